// What the charts share, and an item's projected stock. A chart is drawn at the width that it is
// shown at, so its text stays legible.

const MONTHS = "Jan Feb Mar Apr May Jun Jul Aug Sep Oct Nov Dec".split(" ");
const compact = numbers({ notation: "compact", maximumSignificantDigits: 3 });
const brief = (value) => (Math.abs(value) < 1e5 ? formats.quantity(value) : compact(value));

/** One record for each period, from the lists that data.py writes. */
function projection(point) {
  const [scale, median, below, above, chance] = data.series[point];
  const forecast = demandSteps(point).filter((step) => !step.isPast);
  return median.map((middle, index) => ({
    period: data.start + index,
    from: data.start + index,
    to: data.start + index + 1,
    date: data.dates?.[data.start + index],
    low: (middle - below[index]) / scale,
    median: middle / scale,
    high: (middle + above[index]) / scale,
    demand: forecast[data.start + index - data.horizon[0]]?.mean ?? 0,
    chance: chance[index],
  }));
}

function roundTicks(low, high) {
  const rough = (high - low) / 5, power = 10 ** Math.floor(Math.log10(rough));
  const step = power * [1, 2, 5, 10].find((each) => each * power >= rough);
  const first = Math.ceil(low / step);
  return range(Math.floor(high / step) - first + 1).map((n) => (first + n) * step + 0);
}

function axisDate({ date, period }, byMonth) {
  if (!date) return String(period);
  const [year, month, day] = date.split("-");
  return byMonth ? `${MONTHS[month - 1]} ${year}` : `${+day} ${MONTHS[month - 1]}`;
}

/** Each of the `steps` lasts `from` one time `to` another, in periods. A subclass sets `low` and `high`. */
class Chart {
  constructor(steps, width, bottom) {
    Object.assign(this, { steps, width, bottom, left: 62, right: width - 6, top: 16 });
    this.step = (this.right - this.left) / (steps.at(-1).to - steps[0].from);
    // Any rows under the plot are stacked as they are drawn.
    this.end = bottom + 22;
  }

  draw(kind, label, layers) {
    this.cursor = svg("rect", { class: "cursor", y: this.top, height: this.end - this.top, width: 0 });
    const frame = { viewBox: `0 0 ${this.width} ${this.end}`, role: "img", "aria-label": label };
    this.node = svg("svg", { class: `chart ${kind}`, ...frame }, this.cursor, ...layers);
  }

  /** The period's left edge. */
  x(period) {
    return this.left + (period - this.steps[0].from) * this.step;
  }

  y(level) {
    return this.bottom - ((level - this.low) / (this.high - this.low)) * (this.bottom - this.top);
  }

  rule(level, kind) {
    return svg("line", { class: kind, x1: this.left, x2: this.right, y1: this.y(level), y2: this.y(level) });
  }

  margin(y, text) {
    return svg("text", { x: this.left - 6, y: y + 4, "text-anchor": "end" }, text);
  }

  axes() {
    const middle = (step) => this.x((step.from + step.to) / 2);
    const days = (new Date(this.steps.at(-1).date) - new Date(this.steps[0].date)) / 864e5;
    const byMonth = data.unit === "month" || days > 365, monthOf = (step) => step?.date.slice(0, 7);
    const starts = this.steps.filter((step, index) => !byMonth || monthOf(step) !== monthOf(this.steps[index - 1]));
    // The first month may have only its last days in the chart.
    if (byMonth && data.unit !== "month") starts.shift();
    const times = [];
    for (const step of starts.filter((step) => middle(step) < this.width - 26)) {
      if (!times.length || middle(step) - middle(times.at(-1)) >= (data.dates ? 64 : 32)) times.push(step);
    }
    return [
      ...roundTicks(this.low, this.high).flatMap((level) => [
        this.rule(level, level ? "grid" : "zero"),
        this.margin(this.y(level), brief(level)),
      ]),
      ...times.flatMap((step) => [
        svg("path", { class: "zero", d: `M${middle(step)},${this.bottom}v4` }),
        svg("text", { x: middle(step), y: this.bottom + 16, "text-anchor": "middle" }, axisDate(step, byMonth)),
      ]),
    ];
  }

  /** The steps' range from `low` to `high`, with a line through their `middle`. */
  band(steps, middle) {
    const stairs = (key) =>
      steps.flatMap((step) => [step.from, step.to].map((time) => `${this.x(time)},${this.y(step[key])}`));
    return [
      svg("polygon", { class: "band", points: [...stairs("high"), ...stairs("low").reverse()].join(" ") }),
      svg("polyline", { class: "median", points: stairs(middle).join(" ") }),
    ];
  }

  /** Marks the period under a pointer, and returns its record. */
  pointAt(clientX) {
    const box = this.node.getBoundingClientRect(), x = ((clientX - box.left) * this.width) / box.width;
    const step = this.steps.find(({ from, to }) => this.x(from) <= x && x < this.x(to));
    if (step) filled(this.cursor, { x: this.x(step.from), width: (step.to - step.from) * this.step }, []);
    return step;
  }
}

class StockChart extends Chart {
  /** `bounds` and `closed` are lists of { name, level } and { name, periods }. */
  constructor({ steps, orders, bounds, closed }, width) {
    super(steps, width, width < 500 ? 180 : 220);
    const levels = [0, ...steps.flatMap((e) => [e.low, e.high]), ...bounds.map((e) => e.level)];
    const [low, high] = [Math.min(...levels), Math.max(...levels)], margin = (high - low || 20) / 20;
    [this.low, this.high] = [low < 0 ? low - margin : 0, high + margin];
    const lanes = [
      this.shortages(),
      this.arrivals("Open", "open", orders.filter((order) => order.isOpen)),
      this.arrivals("New", "new", orders.filter((order) => !order.isOpen)),
    ];
    const layers = [closed.map((e) => this.closure(e)), this.axes(), this.band(steps, "median")];
    this.draw("stock", "Projected stock", [...layers, bounds.map((e) => this.bound(e)), ...lanes]);
  }

  bound({ name, level }) {
    const place = { x: this.right - 2, y: this.y(level) - 4, "text-anchor": "end" };
    return svg("g", { class: "bound" }, this.rule(level, ""), svg("text", place, `${name} ${brief(level)}`));
  }

  closure({ name, periods }) {
    const size = { y: this.top, width: this.step, height: this.bottom - this.top };
    const shade = (period) => svg("rect", { x: this.x(period), ...size }, svg("title", {}, name));
    return svg("g", { class: "closed" }, periods.map(shade));
  }

  shortages() {
    const most = Math.max(...this.steps.map((e) => e.chance)), height = 28;
    if (!most) return [];
    const base = (this.end += height + 4) - 2;
    const bar = ({ period, chance }) => {
      const tall = Math.max(1, (height * chance) / Math.max(most, 30)), width = 0.8 * this.step;
      return svg("rect", { class: "short", x: this.x(period + 0.1), y: base - tall, width, height: tall });
    };
    const label = [this.margin(base - 20, "Short"), this.margin(base - 7, `≤ ${most}%`)];
    return [...label, ...this.steps.filter((e) => e.chance).map(bar)];
  }

  /** A mark at each likely arrival, with a line to when nine in ten have come. */
  arrivals(name, kind, orders) {
    if (!orders.length) return [];
    const y = (this.end += 32) - 22, byPeriod = new Map();
    for (const order of [...orders].sort((a, b) => a.arrival - b.arrival)) {
      byPeriod.set(order.arrival, [...(byPeriod.get(order.arrival) ?? []), order]);
    }
    const size = Math.min(6, Math.max(3, this.step / 2));
    const shape = (x) =>
      kind === "open" ? `M${x},${y - 6}l6,6l-6,6l-6,-6z` : `M${x},${y - size}l${size},${1.7 * size}h${-2 * size}z`;
    let free = 0;
    const marks = [...byPeriod].map(([period, own]) => {
      const x = this.x(period + 0.5), latest = Math.max(...own.map((e) => e.latest));
      const text = brief(own.reduce((sum, e) => sum + e.quantity, 0)), half = 3.5 * text.length + 2;
      const fits = x - half >= free && x + half <= this.width;
      if (fits) free = x + half;
      return svg(
        "g",
        { class: `mark ${kind}${own.some((e) => e.isToday) ? " today" : ""}` },
        svg("title", {}, own.map((e) => e.words).join("\n")),
        svg("line", { x1: x, x2: Math.min(this.x(latest + 0.5), this.right), y1: y, y2: y }),
        svg("path", { d: shape(x) }),
        fits && svg("text", { x, y: y + 18, "text-anchor": "middle" }, text),
      );
    });
    return [this.margin(y, name), ...marks];
  }
}
