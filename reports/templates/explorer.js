// The plans of a result: choosing one on the front, and downloading its work list.
(async () => {
  const data = JSON.parse(byId("data").textContent);

  const cells = await unpacked(data.packed.cells, data.switches ? Uint8Array : Float64Array);
  const values = await unpacked(data.packed.values, Float64Array);
  const causes = await unpacked(data.packed.causes, Float32Array);
  const totals = await unpacked(data.packed.totals, Float32Array);
  const [height, width] = [data.rows.length, data.columns.length];
  const matrix = new Matrix(data, {
    cell(point, row, column) {
      const index = (point * height + row) * width + column;
      return data.switches ? (cells[Math.floor(index / 8)] >> (7 - (index % 8))) & 1 : cells[index];
    },
    total: (index, point, column) => totals[(index * data.count + point) * width + column],
  });

  byId("download").onclick = async () => {
    const href = URL.createObjectURL(new Blob([await workList(data, matrix)], { type: "text/csv" }));
    const download = data.spec ? `work-list-point-${matrix.point + 1}.csv` : "work-list.csv";
    Object.assign(document.createElement("a"), { href, download }).click();
    setTimeout(() => URL.revokeObjectURL(href), 60_000);
  };
  if (!data.spec) {
    matrix.show(0);
    byId("plan-title").textContent = "The plan in full";
    return;
  }

  const points = Array.from({ length: data.count }, (_, index) => ({ x: values[2 * index], y: values[2 * index + 1] }));
  data.spec.datasets.front = points;
  // The plans can be chosen by number even if the chart fails.
  const drawing = window.vegaEmbed?.("#front", data.spec, { actions: false, renderer: "canvas", tooltip: false });
  const view = (await drawing?.catch(() => null))?.view;

  function fill(table, rows) {
    table.replaceChildren();
    for (const [label, value, more, remark] of rows) {
      const row = table.insertRow();
      add(row, "td", { textContent: label });
      add(row, "td", { textContent: rounded(value, more), className: "n" }).dataset.value = value;
      add(row, "td", { textContent: remark, className: "n" });
    }
  }

  function choose(number) {
    if (!Number.isInteger(number) || number < 1 || number > points.length) return;
    const point = points[number - 1], more = points.length > 100 ? 1 : 0; // so that neighbours read differently
    byId("point").value = byId("slider").value = byId("number").textContent = number;
    const today = (axis) => (data.today ? `today ${rounded(data.today[axis], more)}` : "");
    const figures = ["x", "y"].map((axis, index) => [data.labels[index], point[axis], more, today(axis)]);
    if (data.saved_time && number > 1) figures.push([data.saved_time, (point.x - points[0].x) / (points[0].y - point.y), 0, ""]);
    fill(byId("objectives"), figures);
    byId("own-prices").hidden = !data.saved_time || number === 1;
    const costs = data.causes.map((name, index) => [name, causes[index * data.count + number - 1]]);
    fill(byId("causes"), costs.map(([name, cost]) => [name, cost, 0, point.x ? `${((100 * cost) / point.x).toFixed(0)}%` : ""]));
    matrix.show(number - 1);
    byId("other-point").hidden = byId("back").hidden = number === data.chosen;
    if (data.switches)
      byId("differences").textContent =
        `Orange marks the differences from point ${data.chosen}, ${whole(matrix.differences())} in all: ● is added, and ○ dropped.`;
    byId("plan-title").textContent = `Plan of point ${number}`;
    view?.data("chosen", [{ x: point.x, y: point.y }]).runAsync();
  }

  let pressedAt = null;
  view?.addEventListener("pointerdown", (event) => (pressedAt = [event.offsetX, event.offsetY]));
  view?.addEventListener("click", (event) => {
    if (pressedAt && Math.hypot(event.offsetX - pressedAt[0], event.offsetY - pressedAt[1]) > 4) return; // a drag
    const [left, top] = view.origin();
    const [x, y, padding] = [view.scale("x"), view.scale("y"), view.padding()];
    const away = points.map((point) =>
      Math.hypot(x(point.x) + left + padding.left - event.offsetX, y(point.y) + top + padding.top - event.offsetY),
    );
    choose(1 + away.reduce((nearest, distance, index) => (distance < away[nearest] ? index : nearest), 0));
  });
  for (const id of ["point", "slider"]) byId(id).addEventListener("input", (event) => choose(Number(event.target.value)));
  byId("back").onclick = () => choose(data.chosen);
  choose(data.chosen);
})();
