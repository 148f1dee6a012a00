// Levels and statuses, always in words as well as in colour.

const LEVELS = ["red", "yellow", "green"];
const STATUSES = ["new", "risen", "fallen", "unchanged", "gone"];
const STATUS_SIGNS = { new: "+", risen: "↑", fallen: "↓", unchanged: "=", gone: "×" };

const isDocked = (row) => column.flags[row] & DOCKED;
const statusOf = (row) => STATUSES[column.status?.[row]];

/** The worst level that any source holds; none if the event is gone, or within a stack. */
const standingLevel = (row) =>
  isDocked(row) ? undefined : LEVELS[(column.standing_level ?? column.level)[row]];

const badge = (level, words = level) => html("span", { class: `badge ${level ?? ""}` }, words);

function levelBadge(row) {
  if (isDocked(row)) return badge(undefined, "docked");
  const level = standingLevel(row);
  return level ? badge(level) : badge(undefined, statusOf(row) ?? "none");
}

/** The probability that ranks an event, and the word for what it rests on. */
const pcOf = (row) => (column.best_pc ?? column.pc_max)?.[row] ?? NaN;
const basisWord = (code) => levels.bases[code]?.[1] ?? "";
const pcWords = (pc, basis) => `${probability(pc)} ${basisWord(basis)}`.trim();

function levelFacts(row) {
  const level = LEVELS[column.level[row]];
  if (isDocked(row)) return [["Level", "none: the two are docked to each other"]];
  if (!level) return [];
  const [, , meaning] = levels.bases[column.level_basis[row]] ?? [];
  const found = [["Level", `${level}; ${meaning ?? "from the covariances that were given."}`]];
  const standing = standingLevel(row);
  if (column.status && standing && (standing !== level || statusOf(row) === "gone"))
    found.push(["Another source", `still ${standing} by ${sources[column.standing_source[row]]}`]);
  return found;
}

/** A mark whose shape tells its level too: a triangle, a diamond or a dot. */
function levelMark(level, x, y, attributes = {}, ...children) {
  const shapes = {
    red: `M${x},${y - 7}l6.5,11.5h-13z`,
    yellow: `M${x},${y - 5.5}l5.5,5.5l-5.5,5.5l-5.5,-5.5z`,
  };
  const d = shapes[level] ?? `M${x - 3.5},${y}a3.5,3.5 0 1 0 7,0a3.5,3.5 0 1 0 -7,0`;
  const kind = `mark ${level ?? ""} ${attributes.class ?? ""}`;
  return svg("path", { ...attributes, class: kind, d }, ...children);
}

/** A logarithmic axis of probability over the levels' bands. What is below it lies on its floor. */
function probabilityAxis(picture, box, values) {
  const powers = values.filter((pc) => pc > 0).map(Math.log10);
  const [red, yellow] = [levels.red, levels.yellow].map(Math.log10);
  const top = Math.min(Math.ceil(powers.reduce((a, b) => Math.max(a, b), red + 0.5)), 0);
  const least = powers.reduce((a, b) => Math.min(a, b), yellow - 0.5);
  const floor = Math.floor(values.includes(0) ? yellow - 3 : Math.max(least, yellow - 3));
  const place = scale(floor, top, box.bottom, box.top);
  const edges = [top, red, yellow, floor].map(place);
  LEVELS.forEach((level, k) =>
    picture.append(rect(`band ${level}`, box.left, edges[k], box.right, edges[k + 1])),
  );
  const step = Math.ceil(((top - floor) * 17) / (box.bottom - box.top));
  for (let power = floor; power <= top; power += step) {
    const below = power === floor && values.some((pc) => pc < 10 ** floor) ? "≤" : "";
    picture.append(text(box.left - 5, place(power) + 4, "end", power ? `${below}1e${power}` : "1"));
  }
  return (pc) => place(Math.max(Math.log10(pc), floor));
}

function drawGlossary() {
  const [red, yellow] = [levels.red, levels.yellow].map(probability);
  $("#limits").replaceChildren(
    badge("red"),
    ` from a Pc of ${red}, `,
    badge("yellow"),
    ` from ${yellow}, and `,
    badge("green"),
    " below that.",
  );
  $("#about-status").hidden = !column.status;
}
