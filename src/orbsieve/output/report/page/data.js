// The data that write.py left in the page. An event is a row number into `column`.

const UNIT = 32767;
const [SLOW, ASSUMED, DOUBTFUL, COARSE, DOCKED, BARE] = [1, 2, 4, 8, 16, 32];
const ARRAYS = {
  uint8: Uint8Array,
  int16: Int16Array,
  uint16: Uint16Array,
  uint32: Uint32Array,
  float32: Float32Array,
  float64: Float64Array,
};

const $ = (selector) => document.querySelector(selector);
const content = JSON.parse($("#content").text);
const { run, totals, levels, sources, histograms, straight_angle: STRAIGHT_ANGLE } = content;
const names = JSON.parse($("#names").text);
const column = readColumns();
const curves = indexCurves();
const members = indexMembers();

function readColumns() {
  const columns = {};
  for (const block of document.querySelectorAll("script[data-column]")) {
    columns[block.dataset.column] = new ARRAYS[block.dataset.type](decode(block.text).buffer);
    block.remove();
  }
  return columns;
}

function decode(base64) {
  if (Uint8Array.fromBase64) return Uint8Array.fromBase64(base64);
  const text = atob(base64);
  const bytes = new Uint8Array(text.length);
  for (let i = 0; i < text.length; i++) bytes[i] = text.charCodeAt(i);
  return bytes;
}

function indexCurves() {
  const byRow = new Map();
  let end = 0;
  column.curve_row.forEach((row, curve) => {
    const steps = column.curve_steps[curve];
    const km = column.curve_km.subarray(end, (end += 2 * steps + 1));
    byRow.set(row, { steps, stepS: column.curve_step_s[curve], km });
  });
  return byRow;
}

/** For a row that stands for the pass of a docked stack, the objects besides its own two. */
function indexMembers() {
  const byRow = new Map();
  column.member_row.forEach((row, k) => {
    const object = column.member[k];
    if (object === column.object_1[row] || object === column.object_2[row]) return;
    byRow.set(row, [...(byRow.get(row) ?? []), object]);
  });
  return byRow;
}

const pairOf = (row) => [column.object_1[row], column.object_2[row]];
const objectsOf = (row) => [...pairOf(row), ...(members.get(row) ?? [])];
const objectName = (object) =>
  column.id[object] < 0 && names[object]
    ? names[object]
    : `${column.id[object]} ${names[object]}`.trim();

const tcaMs = (row) => histograms.time.start + column.tca_ms[row];

/** Radial, in-track and cross-track components, from the stored direction and a length. */
const vector = (row, unit, length) =>
  ["radial", "in_track", "cross_track"].map(
    (axis) => (column[`${axis}_${unit}`][row] / UNIT) * length,
  );
const missKm = (row) => vector(row, "km", column.miss_km[row]);
const velocityKmS = (row) => vector(row, "km_s", column.speed_km_s[row]);

/** Bins are counted as in overview.py: the first takes all below, the last all above. */
function binOf({ start, step, last }, value) {
  return Math.min(Math.max(Math.floor((value - start) / step) + 1, 0), last);
}
const BIN = {
  time: (row) => binOf(histograms.time, tcaMs(row)),
  altitude: (row) =>
    column.flags[row] & BARE ? -1 : binOf(histograms.altitude, column.altitude_km[row]),
};
