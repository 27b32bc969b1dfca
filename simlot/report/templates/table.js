// A table that can be searched, filtered and sorted. Only one page of its rows is in the document.

const PAGE_SIZES = [25, 100, 1000];
const collator = new Intl.Collator("en", { numeric: true });
const folded = (text) => text.normalize("NFD").replace(/\p{M}/gu, "").toLowerCase();

/** What a column's values stand for, so that each distinct text is searched and ranked once. */
function textsOf(column) {
  if (column.kind === "item") return data.names;
  return column.labels.map((label) => (column.kind === "tags" ? label.join(", ") : label));
}

/** Whether a row has the word in any text. A word such as 2027-03 is looked for in dates too. */
function wordTest(columns, word) {
  const tests = columns.flatMap((column) => {
    if (isWords(column)) {
      column.folded ??= textsOf(column).map(folded);
      const found = column.folded.map((text) => text.includes(word));
      return (row) => found[column.values[row]];
    }
    const isDate = column.kind === "time" && data.dates && /^\d{4}-/.test(word);
    return isDate ? (row) => data.dates[column.values[row]]?.startsWith(word) : [];
  });
  return (row) => tests.some((test) => test(row));
}

/** Empty cells come last either way. */
function sortedRows(rows, column, direction) {
  let keys = column.values;
  if (isWords(column)) {
    const texts = textsOf(column), ranks = [];
    const order = range(texts.length).sort((a, b) => collator.compare(texts[a], texts[b]));
    order.forEach((code, rank) => (ranks[code] = rank));
    keys = keys.map((code) => ranks[code] ?? null);
  }
  const isEmpty = (row) => keys[row] === null;
  return [...rows].sort((a, b) => isEmpty(a) - isEmpty(b) || direction * (keys[a] - keys[b]));
}

class Table {
  constructor(place, name) {
    this.table = data[name];
    this.columns = this.table.columns.filter((column) => column.shown !== "item");
    this.ordered = range(this.table.rows);
    this.pageSize = PAGE_SIZES[0];
    this.filters = new Map();
    if (!this.table.rows) {
      place.replaceChildren(html("p", {}, "There are none."));
      return;
    }
    const label = `Search ${name === "erp" ? "settings" : name}`;
    const search = { type: "search", placeholder: label, "aria-label": label };
    this.search = html("input", { ...search, oninput: () => this.select() });
    this.headings = this.columns.map((column) => this.heading(column));
    this.body = html("tbody");
    this.count = html("span", { class: "count soft", role: "status" });
    const filters = this.columns.filter((e) => e.has_filter).map((e) => this.filter(e));
    const head = html("thead", {}, html("tr", {}, this.headings));
    place.replaceChildren(
      html("div", { class: "tools" }, this.search, filters),
      html("div", { class: "scroll" }, html("table", {}, head, this.body)),
      html("div", { class: "pages" }, this.count, this.pager()),
    );
    this.select();
  }

  heading(column) {
    const button = html("button", { onclick: () => this.sort(column) }, titleOf(column));
    return html("th", { class: classesOf(column), scope: "col" }, button);
  }

  filter(column) {
    const choices = [...new Set(column.labels.flat())].sort(collator.compare);
    const onchange = ({ target }) => {
      const choice = choices[target.selectedIndex - 1];
      const found = column.labels.map((label) => [label].flat().includes(choice));
      if (choice === undefined) this.filters.delete(column);
      else this.filters.set(column, (row) => found[column.values[row]]);
      this.select();
    };
    const options = [`${column.title}: all`, ...choices].map((text) => html("option", {}, text));
    return html("select", { "aria-label": column.title, onchange }, options);
  }

  pager() {
    const turn = (text, by) => html("button", { onclick: () => this.show(this.page + by) }, text);
    const onchange = ({ target }) => {
      this.pageSize = PAGE_SIZES[target.selectedIndex];
      this.show(0);
    };
    const sizes = PAGE_SIZES.map((size) => html("option", {}, `${formats.quantity(size)} rows`));
    [this.back, this.next] = [turn("Previous", -1), turn("Next", 1)];
    const size = html("select", { "aria-label": "Rows on a page", onchange }, sizes);
    return this.table.rows > this.pageSize && [size, this.back, this.next];
  }

  sort(column) {
    const heading = this.headings[this.columns.indexOf(column)];
    const isUp = heading.getAttribute("aria-sort") !== "ascending";
    for (const each of this.headings) each.removeAttribute("aria-sort");
    heading.setAttribute("aria-sort", isUp ? "ascending" : "descending");
    this.ordered = sortedRows(this.ordered, column, isUp ? 1 : -1);
    this.select();
  }

  select() {
    const words = folded(this.search.value).split(/\s+/).filter(Boolean);
    const tests = [...this.filters.values(), ...words.map((word) => wordTest(this.columns, word))];
    this.rows = this.ordered.filter((row) => tests.every((test) => test(row)));
    this.show(0);
  }

  show(page) {
    const first = page * this.pageSize, shown = this.rows.slice(first, first + this.pageSize);
    const line = (row) => html("tr", {}, this.columns.map((column) => cell(column, row)));
    this.page = page;
    this.body.replaceChildren(...shown.map(line));
    this.back.disabled = page === 0;
    this.next.disabled = first + shown.length >= this.rows.length;
    const [from, to, all] = [first + 1, first + shown.length, this.rows.length].map(formats.quantity);
    this.count.textContent = shown.length ? `${from} to ${to} of ${all}${this.worth()}` : "Nothing matches";
  }

  worth() {
    const values = columnOf(this.table, "value")?.values;
    const sum = values && this.rows.reduce((total, row) => total + values[row], 0);
    return sum ? `; new orders are worth ${formats.money(sum)} ${data.currency ?? ""}`.trimEnd() : "";
  }
}
