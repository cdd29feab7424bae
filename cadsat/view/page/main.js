// The page's state, the controls that change it, and the text that follows it.
"use strict";

const report = JSON.parse(byId("data").textContent);
const shapes = shapesOf(report);
const [chosen] = report.layouts;
const state = { layout: chosen, part: null, explode: 0, layers: {}, coloring: Object.keys(chosen.colorings)[0] };
const viewer = createViewer(byId("stage"), report, shapes, pickPart);
let front = null;

function chooseLayout(index) {
  const layout = (state.layout = report.layouts[index]);
  document.body.classList.toggle("valid", layout.valid);
  document.body.classList.toggle("invalid", !layout.valid);
  for (const element of document.querySelectorAll("[data-text]")) {
    element.textContent = layout[element.dataset.text];
  }
  for (const element of document.querySelectorAll("[data-tables]")) {
    element.replaceChildren(...layout.tables[element.dataset.tables].map(tableOf));
  }
  byId("showing").textContent = `${layout.label}, ${layout.valid ? "valid" : "invalid"}`;
  byId("download").textContent = layout.valid ? "Download layout" : "Download anyway";
  byId("findings").hidden = layout.valid;
  byId("findings").lastElementChild.replaceChildren(...layout.findings.map(({ message }) => html("li", {}, message)));
  const remarks = [...layout.waived.map(({ label, message }) => `${label}. ${message}`), layout.unheld];
  byId("remarks").replaceChildren(...remarks.filter((text) => text).map((text) => html("p", { class: "notice" }, text)));
  byId("figures").replaceChildren(...[...report.objectives, report.mass].map(keyFigure));
  showColors();
  byId("layout").value = index;
  front?.mark(index);
  pickPart(state.part);
}

function keyFigure({ key, name, unit }) {
  const { figures, changes } = state.layout;
  return html(
    "div",
    { "data-figure": key },
    html("dt", {}, name),
    html("dd", {}, html("b", {}, figures[key]), " ", html("small", {}, unit)),
    html("dd", { class: "change" }, changes[key]),
  );
}

function showColors() {
  const { valid, colorings } = state.layout;
  const { legend = [], note } = (valid && colorings[state.coloring]) || {};
  const entry = ([text, color]) => html("li", {}, html("i", { style: `background: ${color}` }), text);
  byId("legend").replaceChildren(...legend.map(entry), ...(note ? [html("li", { class: "muted" }, note)] : []));
  byId("swatches").replaceChildren(...arrange(report, shapes, { ...state, part: null }).flatMap(swatch));
}

function swatch(placed) {
  if (placed?.item.kind !== "component") return [];
  const { item, index, look } = placed;
  const color = html("i", { style: `background: ${look.color ?? item.color}` });
  return [html("li", { onclick: () => pickPart(index) }, color, item.name)];
}

function pickPart(index) {
  state.part = index;
  byId("part").value = index ?? "";
  byId("part-facts").replaceChildren(...(index === null ? [] : partFacts(report.items[index])));
  showViews();
}

function partFacts({ name, kind, facts }) {
  const { file, findings, waived, readings } = state.layout;
  const at = kind === "component" && file.placements.find((placement) => placement.name === name);
  const listed = (values) => values.map((value) => +value.toFixed(2)).join(", ");
  const place = at
    ? [["Module", at.module], ["Position", `${listed(at.position_mm)} mm`], ["Rotation", `${listed(at.rotation_deg)}°`]]
    : [];
  const measured = at && Object.hasOwn(readings, name) ? readings[name] : [];
  const rows = [...place, ...facts, ...measured].flatMap(([term, value]) => [html("dt", {}, term), html("dd", {}, value)]);
  const faults = [...findings, ...waived].filter(({ names }) => names.includes(name));
  return [html("dl", {}, rows), ...faults.map(({ message }) => html("p", { class: "failed" }, message))];
}

function showViews() {
  viewer?.show(state);
  if (document.body.classList.contains("flat")) showDrawings();
}

function showDrawings() {
  const toggle = (index) => pickPart(index === state.part ? null : index);
  byId("drawings").replaceChildren(...drawings(report, shapes, state, toggle));
}

function setFlat(flat) {
  document.body.classList.toggle("flat", flat);
  byId("mode-3d").setAttribute("aria-pressed", !flat);
  byId("mode-drawings").setAttribute("aria-pressed", flat);
  showViews();
}

function showFront() {
  const [across, up] = ["axis-x", "axis-y"].map((id) => report.objectives[byId(id).value]);
  const ranked = report.plot_axes.flatMap((key) => report.objectives.filter((each) => each.key === key));
  const others = ranked.filter((objective) => objective !== across && objective !== up);
  const varies = ({ key }) => report.layouts.some(({ figures }) => figures[key] !== chosen.figures[key]);
  const shade = others.find(varies) ?? others[0];
  front = frontPlot(report.layouts, [across, up, shade], chooseLayout);
  byId("front-plot").replaceChildren(front.plot);
  byId("front-key").replaceChildren(...front.key);
  front.mark(report.layouts.indexOf(state.layout));
}

function setUpFront() {
  const count = report.layouts.length;
  byId("front").hidden = count === 1;
  const labels = report.layouts.map(({ label, valid }) => (valid ? label : `${label} (invalid)`));
  byId("layout").append(...labels.map((label, index) => new Option(label, index)));
  byId("layout").onchange = () => chooseLayout(Number(byId("layout").value));
  for (const [id, step] of [["previous", count - 1], ["next", 1]]) {
    byId(id).onclick = () => chooseLayout((report.layouts.indexOf(state.layout) + step) % count);
  }
  for (const [id, key] of [["axis-x", report.plot_axes[0]], ["axis-y", report.plot_axes[1]]]) {
    const options = report.objectives.map((each, index) => new Option(each.name, index, false, each.key === key));
    byId(id).append(...options);
    byId(id).onchange = showFront;
  }
  showFront();
}

function setUpViews() {
  byId("part").append(new Option("None", ""));
  const groups = { component: "Components", hardware: "Hardware", module: "Modules", fixed: "Fixed items", keep_out: "Keep-outs" };
  for (const [kind, label] of Object.entries(groups)) {
    const options = report.items.flatMap((item, index) => (item.kind === kind ? [new Option(item.name, index)] : []));
    if (options.length) byId("part").append(html("optgroup", { label }, options));
  }
  byId("part").onchange = ({ target }) => pickPart(target.value ? Number(target.value) : null);
  addEventListener("keydown", ({ key }) => key === "Escape" && pickPart(null));

  for (const box of byId("layers").querySelectorAll("input")) {
    const optional = ["keep_out", "cone", "hardware"].includes(box.name);
    const absent = optional && !report.items.some(({ kind }) => kind === box.name);
    box.parentElement.hidden = box.name === "cables" ? !chosen.cables.length : absent;
    state.layers[box.name] = true;
    box.onchange = () => {
      state.layers[box.name] = box.checked;
      showViews();
    };
  }
  const colorings = Object.keys(chosen.colorings);
  byId("coloring").append(...colorings.map((name) => new Option(`by ${name}`, name)));
  byId("coloring").parentElement.hidden = colorings.length === 1;
  byId("coloring").onchange = ({ target }) => {
    state.coloring = target.value;
    showColors();
    showViews();
  };
  byId("explode").oninput = ({ target }) => {
    state.explode = target.valueAsNumber;
    showViews();
  };
  byId("mode-3d").onclick = () => setFlat(false);
  byId("mode-drawings").onclick = () => setFlat(true);
  byId("reset").onclick = () => viewer.reset();
  addEventListener("beforeprint", () => {
    showDrawings();
    viewer?.drawForPaper();
  });
  addEventListener("afterprint", () => viewer?.resize());
  if (!viewer) {
    byId("modes").hidden = true;
    byId("stage-help").textContent = "This browser has no WebGL, so these drawings stand in for the 3D view.";
    document.body.classList.add("flat");
  }
}

byId("download").onclick = () => saveAs(state.layout.file_name, JSON.stringify(state.layout.file, null, 2) + "\n");
byId("warnings").append(...report.warnings.map((text) => html("p", { class: "notice" }, text)));
byId("input-files").append(tableOf(report.inputs));
byId("settings").append(tableOf(report.settings));
byId("convergence").append(...report.convergence.map(convergencePlot));
setUpViews();
setUpFront();
chooseLayout(0);
document.querySelector('nav a[href="#listings"]').hidden = !chosen.tables.listings.length;
