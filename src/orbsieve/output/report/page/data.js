// The data that write.py left in the page. An event is a row number into `column`.

const UNIT = 32767;
const [SLOW, ASSUMED, DOUBTFUL, COARSE] = [1, 2, 4, 8];
const ARRAYS = {
  uint8: Uint8Array,
  int16: Int16Array,
  uint16: Uint16Array,
  uint32: Uint32Array,
  float32: Float32Array,
  float64: Float64Array,
};

const $ = (selector) => document.querySelector(selector);
const { run, totals, histograms, straight_angle: STRAIGHT_ANGLE } = JSON.parse($("#content").text);
const names = JSON.parse($("#names").text);
const column = readColumns();
const curves = indexCurves();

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
  altitude: (row) => binOf(histograms.altitude, column.altitude_km[row]),
};
