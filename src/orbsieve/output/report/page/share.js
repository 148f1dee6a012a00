// Taking things away from the page: a link to an event, and the table as CSV.

const FORMULA = /^['\s]*[=+\-@\t\r]/; // what a spreadsheet would run, as in tables.py
const LINK = /^#event=(-?\d+)_(-?\d+)_(\d{4})(\d\d)(\d\d)T(\d\d)(\d\d)(\d\d)$/;
const SAME_EVENT_MS = 20 * 60_000;

const idsOf = (row) => pairOf(row).map((object) => column.id[object]);
const linkTo = (row) =>
  `#event=${idsOf(row).join("_")}_${stamp(tcaMs(row)).replace(" ", "T").replace(/[-:]/g, "")}`;

/** The nearest in time of the pair's events, so that a link still works in tomorrow's report. */
function linkedRow(hash) {
  const [, one, other, year, month, ...rest] = (LINK.exec(hash) ?? []).map(Number);
  if (one === undefined) return undefined;
  const ms = Date.UTC(year, month - 1, ...rest);
  const off = (row) => Math.abs(tcaMs(row) - ms);
  const has = (row, id) => objectsOf(row).some((object) => column.id[object] === id);
  return [...column.tca_ms.keys()]
    .filter((row) => off(row) <= SAME_EVENT_MS && has(row, one) && has(row, other))
    .sort((a, b) => off(a) - off(b))[0];
}

const quoted = (words) => `"${(FORMULA.test(words) ? "'" : "") + words.replaceAll('"', '""')}"`;
const digits = (value) => (Number.isFinite(value) ? String(Number(value.toPrecision(6))) : "");

function asCsv(rows) {
  const fields = {
    id_1: (row) => idsOf(row)[0],
    id_2: (row) => idsOf(row)[1],
    name_1: (row) => quoted(names[column.object_1[row]]),
    name_2: (row) => quoted(names[column.object_2[row]]),
    tca: (row) => new Date(tcaMs(row)).toISOString(),
    miss_km: (row) => digits(column.miss_km[row]),
    speed_km_s: (row) => digits(column.speed_km_s[row]),
    altitude_km: (row) => (column.flags[row] & BARE ? "" : column.altitude_km[row]),
    kind: (row) => (column.flags[row] & SLOW ? "slow" : "pass"),
    pc_max: (row) => digits(column.pc_max?.[row]),
    best_pc: (row) => digits(pcOf(row)),
    level: (row) => LEVELS[column.level[row]] ?? "",
    level_basis: (row) => levels.bases[column.level_basis[row]]?.[0] ?? "",
    docked: (row) => Boolean(isDocked(row)),
    objects: (row) => objectsOf(row).length,
    ...(column.status && {
      status: (row) => statusOf(row) ?? "",
      standing_level: (row) => standingLevel(row) ?? "",
    }),
  };
  const cells = Object.values(fields);
  const lines = Array.from(rows, (row) => cells.map((cell) => cell(row)).join(","));
  return [Object.keys(fields).join(","), ...lines, ""].join("\n");
}

function download(rows) {
  const href = URL.createObjectURL(new Blob([asCsv(rows)], { type: "text/csv;charset=utf-8" }));
  html("a", { href, download: "conjunctions.csv" }).click();
  setTimeout(() => URL.revokeObjectURL(href), 60_000);
}
