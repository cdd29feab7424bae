// The plot of the front, and the plots of convergence.
"use strict";

const PLOT = { width: 380, right: 12, top: 8, bottom: 40 };
const RAMP = [[16, 47, 112], [132, 200, 214]];

const titled = ({ name, unit }) => (unit ? `${name} (${unit})` : name);

/** Round ticks over the values, and the function from a value to its place. */
function linearScale(values, from, to) {
  const [least, most] = extent(values);
  const pad = Math.max((most - least) * 0.06, Math.abs(most) * 5e-4, 1e-7); // so that rounding looks flat
  const [low, high] = [least - pad, most + pad];
  const power = 10 ** Math.floor(Math.log10((high - low) / 5));
  const step = [1, 2, 5, 10].map((n) => n * power).find((size) => (high - low) / size <= 5);
  const decimals = Math.max(0, -Math.floor(Math.log10(step) + 1e-9));
  const ticks = [];
  for (let n = Math.ceil((least < 0 ? low : Math.max(0, low)) / step) + 0; n * step <= high; n++) {
    ticks.push([n * step, (n * step).toFixed(decimals)]);
  }
  return { ticks, at: (value) => from + ((value - low) / (high - low)) * (to - from) };
}

/** The same over whole powers of ten, for counts: a search gains most at its start. */
function countScale(counts, from, to) {
  const power = (count) => Math.log10(Math.max(count, 1));
  const [least, most] = extent(counts).map(power);
  const low = Math.floor(least);
  const high = Math.max(low + 1, most + 0.1);
  const short = new Intl.NumberFormat("en", { notation: "compact" });
  const powers = Array.from({ length: Math.floor(high) - low + 1 }, (_, n) => 10 ** (low + n));
  const ticks = powers.map((count) => [count, short.format(count)]);
  return { ticks, at: (count) => from + ((power(count) - low) / (high - low)) * (to - from) };
}

function axesFor([xs, xTitle, xScale], [ys, yTitle], height, attributes) {
  const [right, bottom] = [PLOT.width - PLOT.right, height - PLOT.bottom];
  const y = linearScale(ys, bottom, PLOT.top);
  const left = 22 + 6.5 * Math.max(5, ...y.ticks.map(([, text]) => text.length));
  const x = xScale(xs, left, right);
  const label = (text, anchor, place) => svg("text", { "text-anchor": anchor, ...place }, text);
  const scales = svg(
    "g",
    { "aria-hidden": true },
    x.ticks.flatMap(([value, text]) => [
      svg("path", { class: "grid", d: `M${x.at(value)},${PLOT.top}V${bottom}` }),
      label(text, "middle", { x: x.at(value), y: bottom + 15 }),
    ]),
    y.ticks.flatMap(([value, text]) => [
      svg("path", { class: "grid", d: `M${left},${y.at(value)}H${right}` }),
      label(text, "end", { x: left - 6, y: y.at(value) + 4 }),
    ]),
    svg("path", { class: "axis", d: `M${left},${PLOT.top}V${bottom}H${right}` }),
    label(xTitle, "middle", { x: (left + right) / 2, y: height - 6 }),
    label(yTitle, "middle", { transform: `translate(7,${(PLOT.top + bottom) / 2}) rotate(-90)` }),
  );
  const viewBox = `0 0 ${PLOT.width} ${height}`;
  return { x: x.at, y: y.at, left, plot: svg("svg", { class: "plot", viewBox, ...attributes }, scales) };
}

function rampColor(share) {
  return `rgb(${RAMP[0].map((dark, i) => Math.round(dark + (RAMP[1][i] - dark) * share))})`;
}

/** The layouts as radio buttons over two objectives, shaded by a third. */
function frontPlot(layouts, [across, up, shade], choose) {
  const [xs, ys, shades] = [across, up, shade].map(({ key }) => layouts.map((l) => l.values[key]));
  const group = { role: "radiogroup", "aria-label": "Layouts of the front" };
  const { x, y, plot } = axesFor([xs, titled(across), linearScale], [ys, titled(up)], 270, group);
  const [least, most] = extent(shades);
  const points = layouts.map((layout, index) => {
    const fill = rampColor(most > least ? (shades[index] - least) / (most - least) : 0);
    const figures = [across, up].map(({ name, key, unit }) => `${name} ${layout.figures[key]} ${unit}`);
    return svg(
      "g",
      {
        class: "point",
        role: "radio",
        "data-layout": index,
        transform: `translate(${x(xs[index])},${y(ys[index])})`,
      },
      svg("title", {}, `${layout.label}${layout.valid ? "" : ", invalid"}: ${figures.join(", ")}`),
      svg("circle", { class: "ring", r: 9.5 }),
      !layout.valid
        ? svg("path", { d: "M-4,-4L4,4M-4,4L4,-4", stroke: "var(--fault)", "stroke-width": 2 })
        : layout.label === "Start"
          ? svg("rect", { x: -4.5, y: -4.5, width: 9, height: 9, fill: "#fff", stroke: fill, "stroke-width": 2 })
          : index
          ? svg("circle", { r: 4.5, fill })
          : svg("path", { d: "M0,-7.5L7.5,0L0,7.5L-7.5,0Z", fill, stroke: "#fff" }),
    );
  });
  plot.append(...points.slice(1), points[0]);

  // A finger is wider than a point, so a click beside the points takes the nearest.
  plot.addEventListener("click", (event) => {
    const distances = points.map((point) => {
      const { left, top, width, height } = point.getBoundingClientRect();
      return Math.hypot(left + width / 2 - event.clientX, top + height / 2 - event.clientY);
    });
    const hit = points.indexOf(event.target.closest(".point"));
    const nearest = extent(distances)[0];
    if (hit >= 0 || nearest < 30) choose(hit >= 0 ? hit : distances.indexOf(nearest));
  });
  plot.addEventListener("keydown", (event) => {
    const steps = { ArrowLeft: [xs, -1], ArrowRight: [xs, 1], ArrowDown: [ys, -1], ArrowUp: [ys, 1] };
    if (!steps[event.key]) return;
    event.preventDefault();
    const [values, step] = steps[event.key];
    const order = [...values.keys()].sort((a, b) => values[a] - values[b]);
    const next = order[order.indexOf(points.indexOf(event.target)) + step];
    if (next === undefined) return;
    choose(next);
    points[next].focus();
  });

  const figure = (value) => layouts[shades.indexOf(value)].figures[shade.key];
  const last = layouts.at(-1);
  const key = [
    html("span", {}, `${shade.name} ${figure(least)}`),
    html("i", { style: `background: linear-gradient(90deg, ${rampColor(0)}, ${rampColor(1)})` }),
    html("span", {}, `${figure(most)} ${shade.unit}`),
    html("span", {}, (layouts[0].valid ? "◆ chosen " : "") + (last.valid && last.label === "Start" ? "□ start " : "") + (layouts.every((l) => l.valid) ? "" : "× invalid")),
  ];
  function mark(current) {
    points.forEach((point, index) => {
      point.setAttribute("aria-checked", index === current);
      point.setAttribute("tabindex", index === current ? 0 : -1);
    });
  }
  return { plot, key, mark };
}

function convergencePlot({ stage, objective, evaluations, best, mean, lower }) {
  const title = `${objective.name}: the best so far`;
  const values = [...best, ...mean, ...(lower === null ? [] : [lower])];
  const role = { role: "img", "aria-label": `${title}, from ${best[0]} to ${best.at(-1)}` };
  const across = [evaluations, "Evaluations", countScale];
  const { x, y, left, plot } = axesFor(across, [values, titled(objective)], 210, role);
  const line = (kind, series) => {
    const steps = series.map((value, i) => `H${x(evaluations[i])}V${y(value)}`);
    return svg("path", { class: kind, d: through([[x(evaluations[0]), y(series[0])]]) + steps.join("") });
  };
  if (mean.length) plot.append(line("mean", mean));
  if (lower !== null) {
    plot.append(
      svg("path", { class: "bound", d: `M${left},${y(lower)}H${PLOT.width - PLOT.right}` }),
      svg("text", { x: left + 6, y: y(lower) - 4 }, "lower bound"),
    );
  }
  const end = { cx: x(evaluations.at(-1)), cy: y(best.at(-1)), r: 3, fill: "var(--accent)" };
  plot.append(line("best", best), svg("circle", end));
  const note = html("small", {}, mean.length ? `${stage}; the population’s mean is grey` : stage);
  return html("figure", {}, html("figcaption", {}, title, note), plot);
}
