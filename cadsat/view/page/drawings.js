// Three orthographic views in SVG: for paper, and for browsers without WebGL.
"use strict";

// Each view's axes (to the right, up, along the line of sight), and which way the viewer lies.
const VIEWS = [
  { title: "From −y", axes: [0, 2, 1], toward: -1 },
  { title: "From +x", axes: [1, 2, 0], toward: 1 },
  { title: "From +z", axes: [0, 1, 2], toward: 1 },
];
const SHEET = { width: 260, tallest: 420, margin: 36 };

function drawings(report, shapes, state, pick) {
  const all = arrange(report, shapes, state);
  const bounds = boundsOf(all);
  const [size, middle] = [bounds.getSize(vector([])).toArray(), bounds.getCenter(vector([])).toArray()];
  const [widest, tallest] = [Math.max(size[0], size[1]), Math.max(size[1], size[2])];
  const scale = Math.min((SHEET.width - 2 * SHEET.margin) / widest, SHEET.tallest / tallest);
  const height = tallest * scale + 2 * SHEET.margin + 20;

  return VIEWS.map(({ title, axes: [right, up, sight], toward }) => {
    const project = (point) => [
      SHEET.width / 2 + (point.getComponent(right) - middle[right]) * scale,
      height / 2 - 10 - (point.getComponent(up) - middle[up]) * scale,
    ];
    // Far to near, with all that is see-through or picked on top.
    const tier = ({ item, index }) => (index === state.part ? 2 : item.kind === "component" ? 1 : 0);
    const nearness = ({ matrix }) => toward * matrix.elements[12 + sight];
    const outlines = all
      .filter((placed) => placed?.visible)
      .sort((a, b) => tier(a) - tier(b) || nearness(a) - nearness(b))
      .map((placed) => outline(placed, project, pick));
    const directions = [0, 1, 2].map((axis) => [Number(axis === right), -Number(axis === up)]);
    const view = svg(
      "svg",
      { viewBox: `0 0 ${SHEET.width} ${height}`, role: "img", "aria-label": `The satellite. ${title}` },
      outlines,
      massMarks(report, state, project),
      axisMarks([14, height - 12], directions, 22),
    );
    const sides = [right, up].map((axis) => +report.size_mm[axis].toFixed(1)).join(" × ");
    return html("figure", {}, view, html("figcaption", {}, `${title} · modules ${sides} mm`));
  });
}

/** A fixed item may be an open frame, so it is drawn as its edges; the rest as their hulls. */
function outline({ item, index, surfaces, matrix, look }, project, pick) {
  const asEdges = item.kind === "fixed";
  const points = surfaces.flatMap(({ geometry, edges }) => {
    const { position } = (asEdges ? edges : geometry).attributes;
    const at = (_, n) => project(vector([]).fromBufferAttribute(position, n).applyMatrix4(matrix));
    return Array.from({ length: position.count }, at);
  });
  if (!points.length) return null;
  const segments = () => points.flatMap((end, n) => (n % 2 ? [through([points[n - 1], end])] : []));
  const paint = {
    class: item.kind,
    d: asEdges ? [...new Set(segments())].join("") : through(convexHull(points)) + "Z",
    fill: asEdges ? "none" : (look.color ?? item.color),
    "fill-opacity": Math.min(look.opacity, 0.88),
    stroke: look.edge_color,
    "stroke-width": asEdges ? 0.4 : 0.7,
  };
  const action = item.kind === "component" ? { onclick: () => pick(index) } : {};
  return svg("path", { ...paint, ...action }, svg("title", {}, item.name));
}

/** Andrew's monotone chain. */
function convexHull(points) {
  const turnsLeft = (a, b, c) => (b[0] - a[0]) * (c[1] - a[1]) - (b[1] - a[1]) * (c[0] - a[0]) > 1e-6;
  const half = (sorted) => {
    const chain = [];
    for (const point of sorted) {
      while (chain.length > 1 && !turnsLeft(chain.at(-2), chain.at(-1), point)) chain.pop();
      chain.push(point);
    }
    return chain;
  };
  const rounded = points.map((point) => point.map((value) => Math.round(value * 100) / 100));
  rounded.sort((a, b) => a[0] - b[0] || a[1] - b[1]);
  return [...half(rounded), ...half(rounded.reverse())];
}
