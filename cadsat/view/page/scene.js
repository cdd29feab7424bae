// What the 3D view and the drawings share: the shapes, and what is where in the present state.
"use strict";

const CREASE_DEG = 35;
const INK = "#16202c";
const PRINCIPAL_COLOR = "#7a3fb5";
const AXIS_COLORS = ["#c2413a", "#2f8a4c", "#2d64c8"];

const vector = (values) => new THREE.Vector3(...values);

function decoded(base64, ArrayType) {
  return new ArrayType(Uint8Array.from(atob(base64), (letter) => letter.charCodeAt(0)).buffer);
}

/** A shape's surfaces and their creases as three.js geometry, which needs no WebGL. */
function unpackShape({ step_mm, surfaces }) {
  return surfaces.map(({ vertices, triangles, color }) => {
    const positions = Float32Array.from(decoded(vertices, Int16Array), (steps) => steps * step_mm);
    const indices = decoded(triangles, positions.length / 3 > 65535 ? Uint32Array : Uint16Array);
    const geometry = new THREE.BufferGeometry();
    geometry.setAttribute("position", new THREE.BufferAttribute(positions, 3));
    geometry.setIndex(new THREE.BufferAttribute(indices, 1));
    geometry.computeBoundingBox();
    return { geometry, edges: new THREE.EdgesGeometry(geometry, CREASE_DEG), color };
  });
}

/** The function from a shape's number to its surfaces. Most belong to layouts never shown. */
function shapesOf(report) {
  const unpacked = [];
  return (number) => (unpacked[number] ??= unpackShape(report.shapes[number]));
}

/** Where a point is, from its place and its move in the exploded view. */
function pointAt(numbers, explode) {
  return vector(numbers.slice(0, 3)).addScaledVector(vector(numbers.slice(3)), explode);
}

/** For each item, null if the layout lacks it; else its surfaces, its place and its paint. */
function arrange(report, shapes, { layout, explode, layers, part, coloring }) {
  const picking = report.items[part]?.kind === "component";
  const colors = new Map(Object.entries(layout.colorings[coloring]?.colors ?? {}));
  return report.items.map((item, index) => {
    if (!layout.poses[index]) return null;
    const [shape, turn, stretch, ...center] = layout.poses[index];
    const rotation = new THREE.Matrix3().set(...report.rotations[turn]);
    const matrix = new THREE.Matrix4().setFromMatrix3(rotation).scale(vector([1, 1, stretch]));
    matrix.setPosition(pointAt(center, explode));
    const state = layout.valid ? "valid" : layout.faults.includes(index) ? "fault" : "faded";
    const look = { ...item.looks[state] };
    if (layout.valid && item.kind === "component") look.color = colors.get(item.name);
    if (index === part) {
      look.edge_color = INK;
      look.opacity = item.kind === "component" ? 1 : Math.max(look.opacity, 0.3);
    } else if (picking && look.opacity > 0.25) {
      look.opacity = 0.25; // so that a buried part shows
      look.edge_color = "#9aa5b2";
    }
    const layer = { module: "structure", fixed: "structure" }[item.kind] ?? item.kind;
    return { item, index, surfaces: shapes(shape), matrix, look, visible: layers[layer] ?? true };
  });
}

function boundsOf(placed) {
  const bounds = new THREE.Box3();
  for (const { surfaces, matrix } of placed.filter((each) => each)) {
    for (const { geometry } of surfaces) bounds.union(geometry.boundingBox.clone().applyMatrix4(matrix));
  }
  return bounds;
}

/** The centre of mass and principal axes as SVG, over a view that `project`s to [x, y]. */
function massMarks(report, { layout, layers }, project) {
  const center = vector(layout.center_of_mass_mm);
  const [x, y] = project(center);
  const marks = (layers.principal ? layout.principal_axes : []).flatMap((axis, index) => {
    const direction = vector(axis);
    // Far enough to leave the satellite's box.
    const reach = 0.62 * Math.min(...axis.map((along, i) => report.size_mm[i] / Math.abs(along)));
    const [tipX, tipY] = project(center.clone().addScaledVector(direction, reach));
    if (Math.hypot(tipX - x, tipY - y) < 24) return [];
    const stroke = { stroke: PRINCIPAL_COLOR, "stroke-width": 1.4, "stroke-dasharray": "9 3 2 3" };
    return [
      svg("path", { d: through([[x, y], [tipX, tipY]]), ...stroke }),
      svg("text", { class: "mark", x: tipX, y: tipY, fill: PRINCIPAL_COLOR }, `I${"₁₂₃"[index]}`),
    ];
  });
  const symbol = svg(
    "g",
    { class: "center-of-mass", transform: `translate(${x},${y})` },
    svg("circle", { r: 9, fill: "#fff" }),
    svg("circle", { r: 7, fill: "none", stroke: INK, "stroke-width": 1.3 }),
    svg("path", { d: "M0,0H7A7,7 0 0 1 0,7ZM0,0H-7A7,7 0 0 1 0,-7Z", fill: INK }),
  );
  return svg("g", { "pointer-events": "none" }, marks, layers.center && symbol);
}

/** Cables, and a ring on the spot of each finding, as SVG like the above. */
function layoutMarks(report, { layout, layers, explode }, project) {
  const cables = (layers.cables ? layout.cables : []).flatMap((ends) => {
    const points = ends.map((end) => project(pointAt(end, explode)));
    return [
      svg("path", { d: through(points), stroke: "#fff", "stroke-width": 4, opacity: 0.7 }),
      svg("path", { class: "cable", d: through(points), stroke: report.cable_color, "stroke-width": 1.8 }),
      ...points.map(([cx, cy]) => svg("circle", { cx, cy, r: 2.6, fill: report.cable_color })),
    ];
  });
  const spots = layout.spots.map(([label, color, point]) =>
    svg(
      "g",
      { class: "spot", transform: `translate(${project(pointAt(point, explode))})` },
      svg("circle", { r: 6, fill: "none", stroke: "#fff", "stroke-width": 4.5 }),
      svg("circle", { r: 6, fill: "none", stroke: color, "stroke-width": 2 }),
      svg("text", { class: "mark", x: 14, y: -13, fill: color }, label),
    ),
  );
  return svg("g", { "pointer-events": "none" }, cables, spots);
}

/** The satellite's axes at [x, y], given each one's direction on the screen. */
function axisMarks([x, y], directions, length) {
  const arms = directions.flatMap(([right, down], axis) => {
    const seen = Math.hypot(right, down);
    if (seen < 0.05) return [];
    const [color, reach] = [AXIS_COLORS[axis], length + 9 / seen];
    const d = through([[x, y], [x + right * length, y + down * length]]);
    return [
      svg("path", { d, stroke: color, "stroke-width": 2, "stroke-linecap": "round" }),
      svg("text", { class: "mark", x: x + right * reach, y: y + down * reach, fill: color }, "xyz"[axis]),
    ];
  });
  return svg("g", {}, arms);
}
