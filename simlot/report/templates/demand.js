// An item's past sales, its forecast with the range, and its customer orders.

/** `rate` is for one of the plan's periods, since the sales may be by a longer one. */
function pastSteps({ past, sold = [], aside = [] }) {
  const { unit, dates, edges } = data.demand.pasts[past] ?? {};
  return sold.map((quantity, index) => {
    const [from, to] = [edges[index], edges[index + 1]];
    const rate = to > from ? quantity / (to - from) : 0;
    return { isPast: true, unit, date: dates[index], from, to, sold: quantity, rate, isAside: aside.includes(index) };
  });
}

/** One record for each past and coming period, from the lists that demand.py writes. */
function demandSteps(point) {
  const entry = data.demand.points[point], [first, last] = data.horizon;
  const at = (list, index) => (list?.length ? list[Math.min(index, list.length - 1)] : null);
  const ahead = range(last - first + 1).map((index) => {
    const mean = at(entry.mean, index) ?? 0;
    return {
      period: first + index,
      from: index,
      to: index + 1,
      date: data.dates?.[first + index],
      mean,
      low: at(entry.low, index) ?? mean,
      high: at(entry.high, index) ?? mean,
      booked: at(entry.booked, index),
    };
  });
  return [...pastSteps(entry), ...ahead];
}

function demandInWords(step) {
  const time = step.date ?? `period ${step.period}`, quantity = formats.quantity;
  if (step.isPast) {
    const sold = step.sold === null ? "sales unknown" : `sold ${quantity(step.sold)}`;
    const length = step.unit === data.unit || step.sold === null ? "" : ` in the ${step.unit}`;
    return `${time}: ${sold}${length}${step.isAside ? ", set aside" : ""}`;
  }
  const spread = step.low < step.high ? ` (${quantity(step.low)} to ${quantity(step.high)})` : "";
  const booked = step.booked ? `, with ${quantity(step.booked)} ordered by customers` : "";
  return `${time}: forecast ${quantity(step.mean)}${spread}${booked}`;
}

function demandInShort(point, steps) {
  const ahead = steps.filter((step) => !step.isPast);
  const total = valueOf(columnOf(data.items, "demand"), point) ?? 0, average = total / ahead.length;
  const rate = numbers(average < 10 ? { maximumSignificantDigits: 2 } : { maximumFractionDigits: 0 })(average);
  return `The forecast averages ${rate} a ${data.unit}.`;
}

function demandKeys(steps) {
  return [
    steps.some((step) => step.isPast) && ["sold", "sold"],
    steps.some((step) => step.isAside) && ["aside", "set aside"],
    ["median", "forecast"],
    steps.some((step) => step.low < step.high) && ["band", "9 times in 10"],
    steps.some((step) => step.booked) && ["booked", "customer orders"],
  ];
}

class DemandChart extends Chart {
  constructor(steps, width) {
    super(steps, width, width < 500 ? 120 : 140);
    // A spike that is set aside would flatten all else, so it is cut off.
    const levels = steps.flatMap((step) => (step.isPast ? [step.isAside ? 0 : step.rate] : [step.mean, step.high]));
    [this.low, this.high] = [0, 1.1 * Math.max(0, ...levels) || 1];
    const ahead = steps.filter((step) => !step.isPast);
    const layers = [
      this.axes(),
      this.bars("sold", (step) => step.rate),
      this.bars("aside", (step) => step.isAside && this.high),
      steps.filter((step) => step.rate > this.high).map((step) => this.cutOff(step)),
      this.bars("booked", (step) => step.booked),
      this.band(ahead, "mean"),
    ];
    this.draw("demand", "Past sales and forecast", layers);
  }

  cutOff(step) {
    return svg("text", { class: "cut", x: this.x(step.from + 0.5), y: this.top - 4, "text-anchor": "middle" }, brief(step.sold));
  }

  bars(kind, levelOf) {
    const gap = this.step > 4 && kind !== "aside" ? 0.1 : 0;
    const bar = (step) => {
      const y = this.y(Math.min(levelOf(step), this.high)), width = (step.to - step.from - 2 * gap) * this.step;
      return svg("rect", { class: kind, x: this.x(step.from) + gap * this.step, y, width, height: this.bottom - y });
    };
    return this.steps.filter((step) => levelOf(step) > 0).map(bar);
  }
}
