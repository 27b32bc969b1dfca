// One item's view: its figures, its projected stock and its orders.

const dialog = document.getElementById("item");
const orderValue = (key, row) => valueOf(columnOf(data.orders, key), row);

function orderAt(row) {
  const [status, quantity, supplier, number, release, arrival, latest] =
    ["status", "quantity", "supplier", "number", "release", "arrival", "latest"].map((key) => orderValue(key, row));
  const isOpen = status.includes("open");
  const words =
    `${number ? `${number}: ` : ""}${formats.quantity(quantity)} from ${supplier}, ` +
    `${isOpen ? "ordered" : "to order"} ${timeInWords(release)}, likely to arrive ${timeInWords(arrival)}`;
  return { row, quantity, arrival, latest, isOpen, words, isToday: !isOpen && !status.includes("planned") };
}

function itemAt(point) {
  const own = (key) => valueOf(columnOf(data.items, key), point);
  const points = columnOf(data.orders, "point")?.values ?? [];
  const orders = range(points.length).filter((row) => points[row] === point).map(orderAt);
  orders.sort((a, b) => b.isOpen - a.isOpen);
  const last = Math.max(data.horizon[1], ...orders.map((order) => order.arrival));
  const closures = [
    ...data.closed
      .filter((each) => own("suppliers").includes(each.supplier))
      .map((each) => ({ ...each, name: `${each.supplier} is closed ${each.words}` })),
    ...(data.holidays ? [{ ...data.holidays, name: `Holidays: ${data.holidays.words}` }] : []),
  ];
  const bounds = [{ name: "minimum", level: own("min_stock") }, { name: "maximum", level: own("max_stock") }];
  return {
    orders,
    steps: projection(point).filter((step) => step.period <= last),
    bounds: bounds.filter((bound) => bound.level !== null),
    closed: closures.map((each) => ({ ...each, periods: each.periods.filter((period) => period <= last) })),
  };
}

function facts(point) {
  const isFact = (column) => !["point", "description", "status"].includes(column.key) && textOf(column, point);
  const fact = (column) => html("div", {}, html("dt", {}, column.title), html("dd", {}, textOf(column, point)));
  return html("dl", { class: "facts" }, data.items.columns.filter(isFact).map(fact));
}

function legend({ steps, orders, closed }) {
  const keys = [
    ["median", "likely stock; below 0 is backlog"],
    ["band", "9 times in 10"],
    steps.some((step) => step.chance) && ["short", "chance of a shortage"],
    orders.some((order) => order.isOpen) && ["open", "open order arrives"],
    orders.some((order) => order.isToday) && ["today", `${data.today === null ? "first" : "today's"} order arrives`],
    orders.some((order) => !order.isOpen && !order.isToday) && ["new", "later order arrives"],
    ...closed.map((each) => [each.periods.length ? "closed" : "none", each.name]),
  ];
  const key = ([kind, words]) => html("li", {}, html("span", { class: `key ${kind}` }), words);
  return html("ul", { class: "legend soft" }, keys.filter(Boolean).map(key));
}

function stepInWords({ period, low, median, high, demand, chance }) {
  const spread = low < high ? ` (${formats.quantity(low)} to ${formats.quantity(high)})` : "";
  const risk = chance ? `, ${chance}% chance of a shortage` : "";
  return `${timeInWords(period)}: forecast ${formats.quantity(demand)}, closing stock ${formats.quantity(median)}${spread}${risk}`;
}

function ordersOf(orders) {
  if (!orders.length) return html("p", {}, "It has no open or planned order.");
  const isUsed = (column) =>
    !["point", "description", "note"].includes(column.key) && orders.some(({ row }) => textOf(column, row));
  const columns = data.orders.columns.filter(isUsed).map((column) => ({ ...column, shown: "always" }));
  // A phone shows these without scrolling sideways.
  const isFirst = (column) => ["status", "quantity", "release", "arrival"].includes(column.key);
  columns.sort((a, b) => isFirst(b) - isFirst(a));
  const head = columns.map((column) => html("th", { class: classesOf(column) }, titleOf(column)));
  const remark = (note) => note && html("tr", { class: "remark" }, html("td", { colspan: columns.length }, note));
  const rows = orders.flatMap(({ row }) => [
    html("tr", {}, columns.map((column) => cell(column, row))),
    remark(orderValue("note", row)),
  ]);
  const table = html("table", {}, html("thead", {}, html("tr", {}, head)), html("tbody", {}, rows));
  return html("div", { class: "scroll" }, table);
}

function openItem(point) {
  const item = itemAt(point), figure = html("figure");
  const description = textOf(columnOf(data.items, "description"), point);
  const readout = html("p", { class: "readout" }, `Point at a ${data.unit} for its figures.`);
  const title = html("h2", { id: "item-name" }, data.names[point], description && html("span", {}, ` ${description}`));
  const close = html("button", { onclick: () => dialog.close() }, "Close");
  const parts = [html("div", { class: "heading" }, title, close), facts(point), figure, readout, legend(item)];
  dialog.replaceChildren(html("div", {}, parts, ordersOf(item.orders)));
  if (!dialog.open) dialog.showModal();
  dialog.scrollTop = 0;
  const draw = () => {
    const chart = new StockChart(item, figure.clientWidth);
    figure.replaceChildren(chart.node);
    figure.onpointermove = figure.onpointerdown = ({ clientX }) => {
      const step = chart.pointAt(clientX);
      if (step) readout.textContent = stepInWords(step);
    };
  };
  window.onresize = () => dialog.open && draw();
  draw();
}
