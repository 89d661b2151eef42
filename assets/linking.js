// Figures and tables: what is picked in one goes to the view, and the view lights up all of them.
(function () {
  "use strict";
  const dash = (window.dash_clientside = window.dash_clientside || {});
  const lop = (dash.lop = dash.lop || {});
  const painted = new WeakMap();
  let shiftHeld = false;
  let revision = 0;
  document.addEventListener("pointerdown", (event) => (shiftHeld = event.shiftKey), true);

  const token = (name) => getComputedStyle(document.documentElement).getPropertyValue(name).trim();
  const hasSamples = (trace) => trace.meta?.kind === "sample" && trace.mode === "markers";
  const between = (value, [a, b]) => value >= Math.min(a, b) && value <= Math.max(a, b);

  function outline(region, width) {
    const [[x0, x1], [y0, y1]] = [region.x, region.y];
    return { type: "rect", x0, x1, y0, y1, line: { color: token("--highlight"), width } };
  }

  // Rings mark the inspected sample among the selected ones.
  function rings(trace, sample) {
    const radius = trace.marker.size / 2 + 5;
    return trace.meta.keys.flatMap((key, at) =>
      key === sample
        ? {
            type: "circle",
            xsizemode: "pixel",
            ysizemode: "pixel",
            xanchor: trace.x[at],
            yanchor: trace.y[at],
            ...{ x0: -radius, x1: radius, y0: -radius, y1: radius },
            line: { color: token("--ink"), width: 1.5 },
          }
        : [],
    );
  }

  function marks(figure, view, selected) {
    const { regions } = figure.layout.meta;
    const shapes = regions.flatMap((region) => {
      if (region.samples.some((sample) => selected.has(sample))) return outline(region, 3);
      const isShown = view.pair && String(region.view.pair) === String(view.pair);
      return isShown ? outline(region, 1.5) : [];
    });
    const core = figure.data.find((trace) => trace.meta?.kind === "core");
    const column = core ? core.meta.keys.indexOf(view.core) : -1;
    if (column >= 0) {
      shapes.push(outline({ x: [column - 0.5, column + 0.5], y: [-0.5, core.z.length - 0.5] }, 2));
    }
    const flat = figure.layout.scene ? [] : figure.data.filter(hasSamples);
    return shapes.concat(flat.flatMap((trace) => rings(trace, view.sample)));
  }

  function highlighted(trace, selected) {
    if (!hasSamples(trace) || !selected.size) return { ...trace, selectedpoints: null };
    const { size } = trace.marker;
    if (trace.z) {
      const sizes = trace.meta.keys.map((key) => size * (selected.has(key) ? 3.5 : 1.2));
      return { ...trace, marker: { ...trace.marker, size: sizes } };
    }
    return {
      ...trace,
      selectedpoints: trace.meta.keys.flatMap((key, at) => (selected.has(key) ? at : [])),
      selected: { marker: { opacity: 1 } },
      // One sample has its ring, and is best seen among the others.
      unselected: { marker: { opacity: selected.size > 1 ? 0.15 : 0.5 } },
    };
  }

  lop.paintSelection = function (figure, view) {
    if (!figure) return dash.no_update;
    const selected = new Set(view.selected);
    const shapes = marks(figure, view, selected);
    const state = JSON.stringify([shapes, figure.data.some(hasSamples) && view.selected]);
    const before = painted.get(figure);
    if (before?.state === state) return dash.no_update;
    // The same uirevision keeps the reader's zoom; a new figure starts afresh.
    const uirevision = before?.uirevision ?? ++revision;
    painted.set(figure, { state, uirevision });
    const data = figure.data.map((trace) => highlighted(trace, selected));
    const layout = { shapes, uirevision, selections: [], selectionrevision: ++revision };
    return { data, layout: { ...figure.layout, ...layout } };
  };

  function keyOf(point, figure) {
    const trace = figure.data[point.curveNumber];
    const at = trace.type === "heatmap" ? Math.round(point.x) : point.pointNumber;
    return trace.meta && { kind: trace.meta.kind, key: trace.meta.keys[at] };
  }

  function reveal(chart) {
    const card = document.querySelector(`[data-chart="${chart}"]`);
    card?.scrollIntoView({ block: "nearest", behavior: "smooth" });
  }

  function clicked(click, figure) {
    const point = click.points[0];
    const [x, y] = [click.xvals?.[0] ?? point?.x, click.yvals?.[0] ?? point?.y];
    const region = figure.layout.meta.regions.find((it) => between(x, it.x) && between(y, it.y));
    const { kind, key } = (point && keyOf(point, figure)) ?? {};
    if (region) lop.change(region.view);
    if (region?.view.pair) reveal("pair");
    if (kind === "sample") lop.select([key], shiftHeld);
    else if (kind === "core") lop.change({ core: key, core_click: ++revision });
    else if (kind === "variable") lop.change({ variable: key, tab: "variables" });
    else if (region?.samples.length) lop.select(region.samples, shiftHeld);
    if (kind === "variable") reveal("variable");
  }

  // Both are reset, so that the same click or lasso counts again after Clear.
  lop.pickFromChart = function (click, lasso, figure) {
    if (!figure?.layout || !lop.view().analysis) return [null, null];
    const picked = (lasso?.points ?? []).map((point) => keyOf(point, figure));
    const samples = picked.filter((it) => it?.kind === "sample").map((it) => it.key);
    if (samples.length) lop.select(samples, shiftHeld);
    else if (click) clicked(click, figure);
    return [click ? null : dash.no_update, lasso ? null : dash.no_update];
  };

  lop.selectRows = (view) => ({ ids: view.selected.map(String) });
  lop.pickFromGrid = (cell) => void (cell && lop.select([Number(cell.rowId)], shiftHeld));

  (window.dashAgGridFunctions = window.dashAgGridFunctions || {}).pickRowOnEnter = (params) => {
    if (params.event.key === "Enter") lop.select([Number(params.node.id)], params.event.shiftKey);
  };
})();
