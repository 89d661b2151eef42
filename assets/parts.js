// Asks the server for each part of the page whose fields of the view have changed.
// components/live.py describes the requests, and components/leaves.py answers those of leaves.
(function () {
  "use strict";
  const dash = (window.dash_clientside = window.dash_clientside || {});
  const lop = (dash.lop = dash.lop || {});
  const HEAD_START_MS = 400; // at most, for the leaves that go first
  const askedFor = new WeakMap(); // a leaf's latest view, by its request, which is new with the part
  let requestIds = [];

  const after = (ms) => new Promise((resume) => setTimeout(resume, ms));
  lop.painted = () => (document.hidden ? after(0) : new Promise(requestAnimationFrame).then(() => after(0)));

  const contentOf = (request) =>
    document.getElementById(window.dash_component_api.stringifyId(request.content));

  const isIdle = (request, view) => request.needs && (view[request.needs] ?? null) === null;

  function isOutdated(request, view) {
    if (!request || isIdle(request, view)) return false;
    const shown = request.leaf ? askedFor.get(request) : request.view;
    return !shown || request.uses.some((name) => !lop.same(view[name], shown[name]));
  }

  const requests = () => requestIds.map((id) => [id, lop.propsOf(id)?.data]);
  const outdated = (view) => requests().filter(([, request]) => isOutdated(request, view));

  lop.outdatedCallbacks = (view) => outdated(view).filter(([, request]) => !request.leaf);

  // A selection can be long, so it travels only to the parts that use it.
  function withView(request, view) {
    const { selected, ...rest } = view;
    return { ...request, view: request.uses.includes("selected") ? view : rest };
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

  function apply([id, props]) {
    const now = lop.propsOf(id);
    const differs = ([name, value]) => name === "figure" || !lop.same(now[name], value);
    if (now && Object.entries(props).some(differs)) dash.set_props(id, props);
  }

  const markUnseen = (request, unseen) =>
    request.needs && contentOf(request)?.parentElement.setAttribute("data-unseen", unseen);

  // What it shows is of an earlier sample, and must not come back with the next one.
  function shelve(request) {
    if (!askedFor.delete(request)) return;
    contentOf(request)?.setAttribute("aria-busy", false);
    markUnseen(request, true);
  }

  async function drawLeaf(id, request, view, turn) {
    const isCurrent = () => askedFor.get(request) === view && lop.propsOf(id)?.data === request;
    askedFor.set(request, view);
    if (request.delay) await after(request.delay);
    else contentOf(request)?.setAttribute("aria-busy", true);
    if (turn) await turn;
    // actions.js tells the reader of a lost connection.
    const changes = isCurrent() && (await fetchChanges(request, view).catch(() => null));
    if (!isCurrent()) return;
    if (changes) changes.forEach(apply);
    else askedFor.delete(request); // so that the next change of the view tries again
    contentOf(request)?.setAttribute("aria-busy", false);
    markUnseen(request, !changes);
  }

  const isBelowTheEdge = (request) => contentOf(request)?.getBoundingClientRect().top > innerHeight;

  // Leaves in sight get the processors first. The promise tells when all are drawn, or time is up.
  lop.updateLeaves = function (view) {
    const leaves = requests().filter(([, request]) => request?.leaf);
    const due = leaves.filter(([, request]) => isOutdated(request, view));
    const delayed = due.filter(([, request]) => request.delay);
    const below = due.filter(([, request]) => !request.delay && isBelowTheEdge(request));
    const inSight = due.filter((leaf) => !delayed.includes(leaf) && !below.includes(leaf));
    const deadline = after(HEAD_START_MS);
    const shown = (drawings) => Promise.race([Promise.allSettled(drawings).then(lop.painted), deadline]);
    const first = inSight.map((leaf) => drawLeaf(...leaf, view));
    const turn = shown(first);
    const second = below.map((leaf) => drawLeaf(...leaf, view, turn));
    for (const leaf of delayed) drawLeaf(...leaf, view, turn);
    for (const [, request] of leaves) if (isIdle(request, view)) shelve(request);
    return shown([...first, ...second]);
  };

  lop.updateParts = function (view) {
    lop.updateLeaves(view);
    for (const [id, request] of lop.outdatedCallbacks(view)) {
      dash.set_props(id, { data: withView(request, view) });
    }
  };

  lop.partsPlaced = function (ids) {
    requestIds = ids;
    if (lop.view()) lop.updateParts(lop.view());
    return dash.no_update;
  };
})();
