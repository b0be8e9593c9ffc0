// One plan as a matrix, which can be searched, sorted and filtered.
const FIRST_ROWS = 100;

// As core/rounding.py does it, with `more` digits if asked.
function rounded(value, more = 0) {
  const size = Math.abs(value);
  if (!Number.isFinite(value)) return "";
  if (size && (size < 1e-4 || size >= 1e15)) return value.toExponential(3 + more);
  const magnitude = (number) => Math.floor(Math.log10(number || 1));
  const decimals = size > 0.9 && size < 1 - 1e-12 ? 2 - magnitude(1 - size) : 3 - magnitude(size);
  return value.toLocaleString("en", { maximumFractionDigits: Math.max(decimals + more, 0) });
}

// `plans.cell(point, row, column)` and `plans.total(index, point, column)` count from 0.
class Matrix {
  constructor(data, plans) {
    Object.assign(this, { data, plans, point: data.chosen - 1, most: FIRST_ROWS, sorting: [null, false] });
    this.table = byId("grid");
    this.rows = [...data.rows.keys()];
    this.columns = [...data.columns.keys()];
    this.facts = data.facts.filter((fact) => fact.shown);
    this.texts = this.rows.map((row) => data.facts.map((fact) => fact.values[row]).join(" ").toLowerCase());
    this.filters = [];
    this.addHead();
    this.addFilters();
    this.table.createTBody();
    byId("all-rows").onclick = () => ((this.most = Infinity), this.draw());
    addEventListener("beforeprint", () => this.draw(Infinity));
    addEventListener("afterprint", () => this.draw());
  }

  cell(row, column) {
    return this.plans.cell(this.point, row, column);
  }

  jobs(row) {
    return this.columns.reduce((sum, column) => sum + this.cell(row, column), 0);
  }

  differs(row, column) {
    return this.cell(row, column) !== this.plans.cell(this.data.chosen - 1, row, column);
  }

  addHead() {
    const { data, facts } = this, head = this.table.createTHead(), top = head.insertRow();
    this.counted = data.switches && data.repeats;
    this.table.classList.toggle("switches", data.switches);
    this.table.classList.toggle("upright", data.columns.length > 12);
    facts.forEach((fact) => add(top, "th", { textContent: fact.name, className: fact.numeric ? "n" : "" }));
    data.columns.forEach((name) => add(top, "th", { textContent: name, className: "cell n" }));
    if (this.counted) add(top, "th", { textContent: "total", className: "cell" });
    const sort = (...sorting) => ((this.sorting = sorting), this.draw());
    sortOnClick([...top.cells], sort, (column) => data.switches && column >= facts.length);
    this.totals = (data.switches ? ["jobs", ...data.totals] : []).map((name) => {
      const row = add(head, "tr", { className: "total" });
      add(row, "th", { textContent: name, colSpan: facts.length });
      return [...top.cells].slice(facts.length).map(() => add(row, "td", { className: "cell" }));
    });
  }

  addFilters() {
    const { data } = this, bar = byId("filters");
    const select = (id, any, names, keeps) => {
      const menu = add(bar, "select", { id, ariaLabel: any });
      [any, ...names].forEach((textContent) => add(menu, "option", { textContent }));
      const says = () => menu.selectedIndex && names[menu.selectedIndex - 1];
      this.filters.push({ says, keeps: (row) => keeps(row, menu.selectedIndex - 1) });
    };
    const search = byId("search"), found = (row) => words(search.value).every((word) => this.texts[row].includes(word));
    this.filters.push({ says: () => search.value.trim() && `"${search.value.trim()}"`, keeps: found });
    for (const { name, values, filter } of data.facts) {
      const names = [...new Set(values)].filter(Boolean).sort(collator.compare);
      if (filter && names.length > 1) select(`by-${name}`, `Any ${name}`, names, (row, at) => values[row] === names[at]);
    }
    if (data.switches) {
      select("by-column", `Any ${data.column_title}`, data.columns, (row, column) => this.cell(row, column));
      const label = add(bar, "label"), box = add(label, "input", { id: "only-work", type: "checkbox" });
      label.append(" Only rows with work");
      this.filters.push({ says: () => box.checked && "rows with work", keeps: (row) => this.jobs(row) });
    }
    bar.addEventListener("input", () => this.draw());
  }

  order() {
    const [column, descending] = this.sorting, at = column - this.facts.length;
    if (column === null) return this.rows;
    if (at < 0) return ordered(keysOf(this.facts[column].values), descending);
    return ordered(this.rows.map((row) => (at < this.columns.length ? this.cell(row, at) : this.jobs(row))), descending);
  }

  show(point) {
    this.point = point;
    this.totals.forEach((cells, index) => {
      const jobs = (column) => this.rows.reduce((sum, row) => sum + this.cell(row, column), 0);
      const values = this.columns.map((column) => (index ? this.plans.total(index - 1, point, column) : jobs(column)));
      values.push(values.reduce((sum, value) => sum + value, 0));
      cells.forEach((cell, column) => (cell.textContent = rounded(values[column], values[column] >= 100 ? -1 : 0)));
    });
    this.draw();
  }

  draw(most = this.most) {
    const active = this.filters.filter((filter) => filter.says());
    const found = this.order().filter((row) => active.every((filter) => filter.keeps(row)));
    const lines = found.slice(0, most).map((row) => this.line(row));
    this.table.tBodies[0].replaceChildren(...lines);
    const totals = this.totals.length ? " The totals are for the whole plan." : "";
    const filtered = active.length ? ` Filtered by: ${active.map((filter) => filter.says()).join(", ")}.${totals}` : "";
    byId("shown").textContent = `${whole(lines.length)} of ${whole(this.rows.length)} rows shown.${filtered}`;
    byId("all-rows").hidden = found.length <= most;
    const box = this.table.parentElement, spills = box.scrollWidth > box.clientWidth && !box.matches(".scrolls");
    if (!this.fitted || spills || most === Infinity) fit(box);
    this.fitted = true;
  }

  line(row) {
    const line = document.createElement("tr");
    this.facts.forEach(({ values, numeric }, index) => {
      const className = `${index ? "fact" : ""}${numeric ? " n" : ""}`;
      add(line, index ? "td" : "th", { textContent: values[row], title: values[row], className });
    });
    for (const column of this.columns) {
      const value = this.cell(row, column);
      const className = `cell${value ? " on" : ""}${this.differs(row, column) ? " differs" : ""}`;
      add(line, "td", this.data.switches ? { textContent: value ? "●" : "", className } : { textContent: rounded(value), className: "cell n" });
    }
    if (this.counted) add(line, "td", { textContent: this.jobs(row) || "", className: "cell sum" });
    return line;
  }

  differences() {
    return this.rows.reduce((sum, row) => sum + this.columns.filter((column) => this.differs(row, column)).length, 0);
  }
}
