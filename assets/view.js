// The view: one Store with what the reader is looking at. Everything on a page follows it.
(function () {
  "use strict";
  const dash = (window.dash_clientside = window.dash_clientside || {});
  const lop = (dash.lop = dash.lop || {});
  const same = (lop.same = (a, b) => JSON.stringify(a ?? null) === JSON.stringify(b ?? null));

  lop.propsOf = function (id) {
    try {
      return window.dash_component_api.getLayout(id)?.props;
    } catch {
      return undefined; // Dash throws for a component that is not on the page
    }
  };

  const stored = () => lop.propsOf("view")?.data;
  let ahead = null; // changes that the figures show already, and the Store does not have yet

  lop.view = () => {
    const view = stored();
    return ahead && ahead.of === view ? ahead.view : view;
  };

  function store() {
    const view = lop.view();
    ahead = null;
    if (view === stored()) return;
    dash.set_props("view", { data: view });
    lop.updateParts(view);
    writeAddress(view);
  }

  // Whatever the reader does next may set off a callback that reads the Store.
  for (const type of ["pointerdown", "keydown"]) addEventListener(type, store, true);

  // Dash takes a while to pass a change around, so what does not need it is drawn first.
  function showThenStore(view) {
    const leavesDrawn = lop.updateLeaves(view);
    lop.highlightAll(view);
    const needsDash = lop.outdatedCallbacks(view).length || document.querySelector(".ag-root");
    (needsDash ? lop.painted() : leavesDrawn).then(store);
  }

  lop.change = function (fields) {
    const view = lop.view();
    if (!view || Object.keys(fields).every((name) => same(view[name], fields[name]))) return;
    const next = { ...view, ...fields };
    const inspects = (fields.sample ?? null) !== null;
    if (inspects && !next.selected.includes(next.sample)) next.selected = [next.sample];
    ahead = { of: stored(), view: next };
    if (["selected", "sample", "pair", "core"].some((name) => name in fields)) showThenStore(next);
    else store();
  };

  lop.select = function (samples, adding) {
    const before = adding ? (lop.view().selected ?? []) : [];
    lop.change({ selected: [...new Set([...before, ...samples])], sample: samples[0] ?? null });
  };

  // Through the selection if it has several samples, otherwise through all of them.
  lop.step = function (by, total) {
    const { selected, sample } = lop.view();
    const several = selected.length > 1;
    const count = several ? selected.length : total;
    const now = several ? selected.indexOf(sample) : (sample ?? (by > 0 ? -1 : 0));
    const next = (now + by + count) % count;
    lop.change({ sample: several ? selected[next] : next });
  };

  lop.changeFromServer = (message) => lop.change(message.fields);

  const followed = new Map();

  // A control's value is its field as JSON, or a list of such for a multiple choice.
  lop.controlChanged = function () {
    const { triggered, triggered_id: id } = dash.callback_context;
    const value = triggered.length === 1 ? triggered[0].value : null;
    if (!id || value === null || value === undefined) return;
    const isEcho = followed.get(id.field + id.place) === value;
    followed.delete(id.field + id.place);
    if (isEcho) return; // by now the view may have moved on
    const parsed = Array.isArray(value) ? value.map((one) => JSON.parse(one)) : JSON.parse(value);
    lop.change({ [id.field]: parsed });
  };

  lop.followView = function (view, values) {
    return dash.callback_context.states_list[0].map(({ id }, at) => {
      const field = view[id.field];
      if (field === undefined || Array.isArray(values[at])) return dash.no_update;
      if (field === null && id.field !== "sample") return dash.no_update;
      const offered = lop.propsOf(id).options;
      const wanted = offered.find((option) => option.value === JSON.stringify(field))?.value;
      if (same(wanted, values[at])) return dash.no_update;
      followed.set(id.field + id.place, wanted);
      return wanted ?? null;
    });
  };

  // Classes and samples count from 1 in the address, as they do in exported file names.
  function writeAddress(view) {
    if (!view.analysis || !location.pathname.endsWith(view.analysis)) return;
    const query = new URLSearchParams();
    if (view.tab !== "overview") query.set("tab", view.tab);
    if (view.source) query.set("source", view.source);
    if (view.pair) query.set("pair", view.pair.map((code) => code + 1).join("-"));
    if ((view.sample ?? null) !== null) query.set("sample", view.sample + 1);
    history.replaceState(history.state, "", query.size ? `?${query}` : location.pathname);
  }

  lop.currentRoute = function (_path, refresh) {
    lop.showToast({ message: null });
    return { path: location.pathname, query: location.search, refresh };
  };
})();
