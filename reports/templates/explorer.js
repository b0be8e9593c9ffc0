// The interactive front. Users' text goes into the page through textContent alone.
(async () => {
  const byId = (id) => document.getElementById(id);
  const data = JSON.parse(byId("data").textContent);
  const points = data.spec.datasets.front;
  const digits = (value) => (value > 0.5 && value < 1 - 1e-12 ? Math.max(7, 4 - Math.ceil(Math.log10(1 - value))) : 7);
  const format = (value) =>
    value !== 0 && Math.abs(value) < 1e-4
      ? value.toExponential(4)
      : value.toLocaleString("en", Math.abs(value) >= 1e6 ? { maximumFractionDigits: 0 } : { maximumSignificantDigits: digits(value) });

  function addCell(row, tag, text, className = "") {
    return row.appendChild(Object.assign(document.createElement(tag), { textContent: text, className }));
  }

  function fill(table, rows) {
    table.replaceChildren();
    for (const [label, ...values] of rows) {
      const row = table.insertRow();
      addCell(row, "td", label);
      values.forEach((value) => addCell(row, "td", value, "number"));
    }
  }

  // All plans, deflated: one bit or one 32-bit float for each point, row and column.
  const packed = Uint8Array.from(atob(data.cells), (letter) => letter.charCodeAt(0));
  const buffer = await new Response(new Blob([packed]).stream().pipeThrough(new DecompressionStream("deflate"))).arrayBuffer();
  const store = data.switches ? new Uint8Array(buffer) : new Float32Array(buffer);
  const cellAt = (index) => (data.switches ? (store[Math.floor(index / 8)] >> (7 - (index % 8))) & 1 : store[index]);

  const grid = byId("grid");
  grid.classList.toggle("switches", data.switches);
  const head = grid.createTHead().insertRow();
  [data.row_title, ...data.columns].forEach((heading, index) => addCell(head, "th", heading, index ? "number" : ""));
  const body = grid.createTBody();
  const lines = data.rows.map((name) => {
    const row = body.appendChild(document.createElement("tr"));
    addCell(row, "th", name);
    return { row, cells: data.columns.map(() => addCell(row, "td", "", "number")), shown: [] };
  });

  function showPlan(point) {
    lines.forEach(({ row, cells, shown }, line) => {
      cells.forEach((cell, column) => {
        const value = cellAt((point * lines.length + line) * cells.length + column);
        if (value === shown[column]) return;
        shown[column] = value;
        cell.textContent = data.switches ? (value ? "●" : "") : Number.isNaN(value) ? "" : format(Number(value.toPrecision(6)));
        cell.classList.toggle("on", data.switches && value === 1);
      });
      row.classList.toggle("idle", !shown.some(Boolean));
    });
  }

  const { view } = await vegaEmbed("#front", data.spec, { actions: false, renderer: "canvas", tooltip: false });

  function choose(number) {
    if (!Number.isInteger(number) || number < 1 || number > points.length) return;
    const point = points[number - 1];
    byId("point").value = byId("slider").value = number;
    byId("plan-title").textContent = `Plan of point ${number}`;
    const against = (axis) => (data.today ? [`today ${format(data.today[axis])}`] : []);
    fill(byId("objectives"), ["x", "y"].map((axis, index) => [data.labels[index], format(point[axis]), ...against(axis)]));
    const share = (cost) => (point.x ? `${((100 * cost) / point.x).toFixed(1)}%` : "");
    fill(byId("causes"), data.causes.map(([name, costs]) => [name, format(costs[number - 1]), share(costs[number - 1])]));
    showPlan(number - 1);
    view.data("chosen", [{ x: point.x, y: point.y, role: "chosen" }]).runAsync();
  }

  let pressedAt = null;
  view.addEventListener("pointerdown", (event) => (pressedAt = [event.offsetX, event.offsetY]));
  view.addEventListener("click", (event) => {
    if (pressedAt && Math.hypot(event.offsetX - pressedAt[0], event.offsetY - pressedAt[1]) > 4) return; // a drag
    const [left, top] = view.origin();
    const [x, y, padding] = [view.scale("x"), view.scale("y"), view.padding()];
    const away = points.map((point) =>
      Math.hypot(x(point.x) + left + padding.left - event.offsetX, y(point.y) + top + padding.top - event.offsetY),
    );
    choose(1 + away.reduce((nearest, distance, index) => (distance < away[nearest] ? index : nearest), 0));
  });
  for (const id of ["point", "slider"]) byId(id).addEventListener("input", (event) => choose(Number(event.target.value)));
  byId("only-changed")?.addEventListener("change", (event) => grid.classList.toggle("only-changed", event.target.checked));
  choose(data.chosen);
})();
