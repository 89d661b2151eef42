// Asks the server for each part of the page whose fields of the view have changed.
// components/live.py describes the requests, and components/leaves.py answers those of leaves.
(function () {
  "use strict";
  const dash = (window.dash_clientside = window.dash_clientside || {});
  const lop = (dash.lop = dash.lop || {});
  const askedFor = new WeakMap(); // a leaf's latest view, by its request, which is new with the part
  let requestIds = [];

  function isOutdated(request, shown, view) {
    if (request.needs && (view[request.needs] ?? null) === null) return false;
    return !shown || request.uses.some((name) => !lop.same(view[name], shown[name]));
  }

  // A selection can be long, so it travels only to the parts that use it.
  function withView(request, view) {
    const { selected, ...rest } = view;
    return { ...request, view: request.uses.includes("selected") ? view : rest };
  }

  function markBusy(request, busy) {
    const id = window.dash_component_api.stringifyId(request.content);
    document.getElementById(id)?.setAttribute("aria-busy", busy);
  }

  async function fetchChanges(request, view) {
    const response = await fetch(lop.address(request.leaf), {
      method: "POST",
      headers: { "Content-Type": "application/json" },
      body: JSON.stringify(withView(request, view)),
    });
    const answer = await response.json();
    if (!response.ok) lop.showToast({ message: answer.error });
    return response.ok ? answer : null;
  }

  async function drawLeaf(id, request, view) {
    const isCurrent = () => askedFor.get(request) === view && lop.propsOf(id)?.data === request;
    askedFor.set(request, view);
    if (request.delay) await new Promise((resume) => setTimeout(resume, request.delay));
    if (!isCurrent()) return;
    markBusy(request, true);
    // actions.js tells the reader of a lost connection.
    const changes = await fetchChanges(request, view).catch(() => null);
    if (!isCurrent()) return;
    if (!changes) askedFor.delete(request); // so that the next change of the view tries again
    for (const [part, props] of changes ?? []) {
      const now = lop.propsOf(part);
      const differs = ([name, value]) => name === "figure" || !lop.same(now[name], value);
      if (now && Object.entries(props).some(differs)) dash.set_props(part, props);
    }
    markBusy(request, false);
  }

  const requests = () =>
    requestIds.map((id) => [id, lop.propsOf(id)?.data]).filter(([, request]) => request);

  lop.updateLeaves = function (view) {
    for (const [id, request] of requests()) {
      if (request.leaf && isOutdated(request, askedFor.get(request), view)) drawLeaf(id, request, view);
    }
  };

  lop.updateParts = function (view) {
    lop.updateLeaves(view);
    for (const [id, request] of requests()) {
      if (request.leaf || !isOutdated(request, request.view, view)) continue;
      dash.set_props(id, { data: withView(request, view) });
    }
  };

  lop.partsPlaced = function (ids) {
    requestIds = ids;
    if (lop.view()) lop.updateParts(lop.view());
    return dash.no_update;
  };
})();
