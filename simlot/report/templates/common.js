// The page's data, and how its values are shown. Users' text only ever goes into text nodes.

const data = JSON.parse(document.getElementById("data").textContent);

function filled(node, attributes, children) {
  for (const [name, value] of Object.entries(attributes)) {
    if (name.startsWith("on")) node.addEventListener(name.slice(2), value);
    else node.setAttribute(name, value);
  }
  for (const child of children.flat(2)) if (child || child === 0) node.append(child);
  return node;
}

const html = (tag, attributes = {}, ...children) =>
  filled(document.createElement(tag), attributes, children);
const svg = (tag, attributes = {}, ...children) =>
  filled(document.createElementNS("http://www.w3.org/2000/svg", tag), attributes, children);

// The same separators as the rest of the page, whatever the browser's language.
const numbers = (options) => new Intl.NumberFormat("en-US", options).format;
const formats = {
  quantity: numbers({ maximumFractionDigits: 4 }),
  price: numbers({ minimumFractionDigits: 2, maximumFractionDigits: 6 }),
  money: numbers({ minimumFractionDigits: 2, maximumFractionDigits: 2 }),
  percent: numbers({ style: "percent", minimumFractionDigits: 1 }),
  time: (period) => (data.dates ? data.dates[period] : String(period)),
};
const timeInWords = (period) => (data.dates ? data.dates[period] : `period ${period}`);

/** A column's value in one row: a number, a text, a list of tags, or null. */
function valueOf(column, row) {
  const value = column?.values[row] ?? null;
  if (value === null) return null;
  return column.kind === "item" ? data.names[value] : column.labels ? column.labels[value] : value;
}

function textOf(column, row) {
  const value = valueOf(column, row);
  if (value === null) return "";
  return column.kind === "tags" ? value.join(", ") : (formats[column.kind] ?? String)(value);
}

const columnOf = (table, key) => table.columns.find((column) => column.key === key);
const titleOf = ({ title }) => (data.dates ? title : title.replace("date", "period"));
const isWords = (column) => !(column.kind in formats);
const range = (length) => Array.from({ length }, (_, index) => index);
const classesOf = (column) =>
  `${isWords(column) ? "text " : ""}${column.shown === "wide" ? "wide " : ""}${column.key}`;

function cell(column, row) {
  let content = textOf(column, row);
  if (column.kind === "item") {
    content = html("button", { class: "item", "data-point": column.values[row] }, content);
  } else if (column.key === "status") {
    const tag = (name) => [html("b", { class: `tag ${name.replace(" ", "-")}` }, name), " "];
    content = (valueOf(column, row) ?? []).map(tag);
  }
  return html("td", { class: classesOf(column) }, content);
}
