// Tables, as `cadsat.view.tables` describes them.
"use strict";

function tableOf({ caption, columns, rows, failed, note }) {
  if (!rows.length) return html("p", { class: "table muted" }, caption, note && ` ${note}`);
  const heads = columns.map(([title, kind]) => html("th", { class: kind, scope: "col" }, title));
  const lines = rows.map((row, index) =>
    html(
      "tr",
      failed.includes(index) ? { class: "failed" } : {},
      row.map((text, column) => cellOf(text, columns[column][1])),
    ),
  );
  return html(
    "div",
    { class: rows.length < 15 ? "table short" : "table" },
    html(
      "table",
      {},
      caption && html("caption", {}, caption),
      columns.some(([title]) => title) && html("thead", {}, html("tr", {}, heads)),
      html("tbody", {}, lines),
    ),
    note && html("p", { class: "note" }, note),
  );
}

function cellOf(content, kind) {
  const [text, note] = [content].flat();
  const fill = kind === "share" && html("span", { style: `width: ${parseFloat(text)}%` });
  const meter = fill && html("span", { class: "meter" }, fill);
  return html("td", { class: kind }, meter, text, note && html("small", {}, note));
}
