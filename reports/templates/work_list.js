// The work list of any plan, as the text of a CSV file. Its fields come quoted, and guarded against being taken for formulas.
async function unpacked(text, Type) {
  const bytes = Uint8Array.from(atob(text), (letter) => letter.charCodeAt(0));
  return new Type(await new Response(new Blob([bytes]).stream().pipeThrough(new DecompressionStream("deflate"))).arrayBuffer());
}

// A function that gives a column's field for a row and a column of the matrix.
async function fieldsOf({ shape: [height, width], texts, codes }) {
  const numbers = await unpacked(codes, Uint32Array);
  return (row, column) => texts[numbers[(height > 1 ? row : 0) * width + (width > 1 ? column : 0)]];
}

async function jobLines({ jobs }, matrix) {
  const [before, after] = await Promise.all([jobs.before, jobs.after].map((facts) => Promise.all(facts.map(fieldsOf))));
  const [waiting, time] = await Promise.all([jobs.waiting, jobs.time].map((text) => unpacked(text, Float64Array)));
  const section = await unpacked(jobs.section, Uint32Array);
  const starts = new Map();
  for (let at = jobs.first[matrix.point]; at < jobs.first[matrix.point + 1]; at++) starts.set(waiting[2 * at], waiting[2 * at + 1]);
  const shown = (moment) => (jobs.timed.includes(matrix.point) ? Number((moment * jobs.factor).toFixed(jobs.digits)) : "");
  const done = matrix.rows.flatMap((row) =>
    matrix.columns
      .filter((column) => matrix.cell(row, column))
      .map((column) => ({ row, column, cell: row * matrix.columns.length + column }))
      .map((job) => ({ ...job, start: starts.get(job.cell) ?? 0 })),
  );
  done.sort((one, other) => section[one.cell] - section[other.cell] || one.start - other.start || one.row - other.row);
  const lines = done.map(({ row, column, cell, start }) => [
    ...before.map((field) => field(row, column)),
    shown(start),
    shown(start + time[cell]),
    ...after.map((field) => field(row, column)),
  ]);
  return [jobs.heading, ...lines];
}

// The whole plan, whatever the filters.
async function workList(data, matrix) {
  const lines = data.jobs
    ? await jobLines(data, matrix)
    : [data.heading, ...matrix.rows.map((row) => [data.rows[row], ...matrix.columns.map((column) => matrix.cell(row, column))])];
  const text = [...lines, ""].join("\r\n");
  return /^[\0-\x7f]*$/.test(text) ? text : `\ufeff${text}`;
}
