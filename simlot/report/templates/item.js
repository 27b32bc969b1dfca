// One item's view: its figures, its projected stock, its sales and forecast, and its orders.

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
    isLost: data.lost_sales.includes(point),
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

function stockKeys({ steps, orders, closed, isLost }) {
  return [
    ["median", isLost ? "likely stock; at 0, sales are lost" : "likely stock; below 0 is backlog"],
    ["band", "9 times in 10"],
    steps.some((step) => step.chance) && ["short", isLost ? "chance of lost sales" : "chance of a shortage"],
    orders.some((order) => order.isOpen) && ["open", "open order arrives"],
    orders.some((order) => order.isToday) && ["today", `${data.today === null ? "first" : "today's"} order arrives`],
    orders.some((order) => !order.isOpen && !order.isToday) && ["new", "later order arrives"],
    ...closed.map((each) => [each.periods.length ? "closed" : "none", each.name]),
  ];
}

function legend(keys) {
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

/** A chart with its readout and legend. `draw` fits it to the width that it has then. */
function chartPart({ kind, title, summary = "", keys, chartAt, inWords }) {
  const figure = html("figure");
  const readout = html("p", { class: "readout" }, `${summary} Point at a ${data.unit} for its figures.`);
  const draw = () => {
    const chart = chartAt(figure.clientWidth);
    figure.replaceChildren(chart.node);
    figure.onpointermove = figure.onpointerdown = ({ clientX }) => {
      const step = chart.pointAt(clientX);
      if (step) readout.textContent = inWords(step);
    };
  };
  return { draw, node: html("section", { id: `item-${kind}` }, html("h3", {}, title), figure, readout, legend(keys)) };
}

function demandPart(point) {
  const steps = demandSteps(point);
  if (!steps.some((step) => step.sold || step.mean)) return null;
  return chartPart({
    kind: "demand",
    title: `${steps[0].isPast ? "Sales and forecast" : "Forecast"}, by ${data.unit}`,
    summary: demandInShort(point, steps),
    keys: demandKeys(steps),
    chartAt: (width) => new DemandChart(steps, width),
    inWords: demandInWords,
  });
}

function stockPart(item) {
  if (!item.orders.length && !item.steps.some((step) => step.low || step.high || step.demand)) return null;
  const chartAt = (width) => new StockChart(item, width);
  return chartPart({ kind: "stock", title: "Projected stock", keys: stockKeys(item), chartAt, inWords: stepInWords });
}

function demandNotes(point) {
  const { pattern, notes = [] } = data.demand.points[point];
  const sentences = pattern ? [data.demand.patterns[pattern], ...notes] : notes;
  return sentences.length > 0 && html("ul", { class: "notes" }, sentences.map((text) => html("li", {}, text)));
}

function openItem(point) {
  const item = itemAt(point);
  const description = textOf(columnOf(data.items, "description"), point);
  const title = html("h2", { id: "item-name" }, data.names[point], description && html("span", {}, ` ${description}`));
  const close = html("button", { onclick: () => dialog.close() }, "Close");
  const charts = [demandPart(point), stockPart(item)].filter(Boolean);
  const parts = [html("div", { class: "heading" }, title, close), facts(point), demandNotes(point)];
  dialog.replaceChildren(html("div", {}, parts, charts.map((chart) => chart.node), ordersOf(item.orders)));
  if (!dialog.open) dialog.showModal();
  dialog.scrollTop = 0;
  const draw = () => charts.forEach((chart) => chart.draw());
  window.onresize = () => dialog.open && draw();
  draw();
}
