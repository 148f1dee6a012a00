// Searching and sorting. Both work on row numbers; only one page of rows is ever in the document.

const PAGE_ROWS = 15;

const objectColumn = (side) => ({
  title: `Object ${side}`,
  kind: "text object",
  key: () => Uint32Array.from(column[`object_${side}`], rankByName()),
  cell: (row) => objectLabel(column[`object_${side}`][row]),
});
const numberColumn = (title, name, write, more) => ({
  title,
  key: () => column[name],
  cell: (row) => [write(column[name][row], row)],
  present: name in column,
  ...more,
});
const likeliestFirst = { descending: true };

/** "Pc" is what ranks the events everywhere, and falls back on the maximum. */
const isMaximum = (row) => column.best_pc?.[row] === column.pc_max?.[row];
const basisMark = (row) => (isMaximum(row) ? "†" : column.flags[row] & ASSUMED ? "*" : "");
const MARKS = { "*": "from an assumed covariance", "†": "the maximum, for want of a better value" };

const COLUMNS = [
  objectColumn(1),
  objectColumn(2),
  numberColumn("TCA (UTC)", "tca_ms", (_, row) => stamp(tcaMs(row)), { kind: "text" }),
  numberColumn("Miss (km)", "miss_km", (km) => fixed(km, 3), { initial: true }),
  numberColumn("Speed (km/s)", "speed_km_s", (kmS) => fixed(kmS, 3)),
  numberColumn("Altitude (km)", "altitude_km", whole),
  numberColumn("Max Pc", "pc_max", probability, likeliestFirst),
  numberColumn("Pc", "best_pc", (pc, row) => probability(pc) + basisMark(row), likeliestFirst),
].filter(({ present }) => present !== false);

function rankByName() {
  const { compare } = new Intl.Collator("en", { numeric: true });
  const rank = new Uint32Array(names.length);
  [...names.keys()]
    .sort((a, b) => compare(names[a], names[b]))
    .forEach((object, place) => (rank[object] = place));
  return (object) => rank[object];
}

/** Every row in a column's order, those without a value last. Each order is made once. */
function sortedRows(heading, descending) {
  heading.orders ??= {};
  if (!heading.orders[descending]) {
    const sign = descending ? -1 : 1;
    const key = new Float64Array(heading.key()).map((value) =>
      Number.isNaN(value) ? Infinity : sign * value,
    );
    const rows = new Uint32Array(key.length).map((_, row) => row);
    heading.orders[descending] = rows.sort((a, b) => key[a] - key[b] || a - b);
  }
  return heading.orders[descending];
}

const lowerNames = names.map((name) => name.toLowerCase());

/** By object, whether the term is its catalogue number or, with * for anything, part of its name. */
function objectsMatching(term) {
  const id = /^#?-?\d+$/.test(term) ? Number(term.replace("#", "")) : NaN;
  const byNumberOnly = term.startsWith("#") && !Number.isNaN(id);
  const parts = term.split("*");
  const named = (name) => {
    let from = 0;
    return parts.every(
      (part) => (from = name.indexOf(part, from)) >= 0 && (from += part.length) >= 0,
    );
  };
  return lowerNames.map(
    (name, object) => column.id[object] === id || (!byNumberOnly && named(name)),
  );
}

/** The tests that a row must pass. Each word of the search must fit one of the two objects. */
function rowTests({ search, withinKm, bins }) {
  const tests = search
    .toLowerCase()
    .split(/[\s,]+/)
    .filter(Boolean)
    .map((term) => {
      const matching = objectsMatching(term);
      return (row) => matching[column.object_1[row]] || matching[column.object_2[row]];
    });
  if (!Number.isNaN(withinKm)) tests.push((row) => column.miss_km[row] <= Math.fround(withinKm));
  for (const [name, bin] of Object.entries(bins)) tests.push((row) => BIN[name](row) === bin);
  return tests;
}

function drawHeadings(sortedBy, descending, choose) {
  const cell = (heading) => {
    const order = heading === sortedBy ? (descending ? "descending" : "ascending") : undefined;
    const button = (heading.button ??= html("button", {}, heading.title));
    return html(
      "th",
      { class: heading.kind, scope: "col", "aria-sort": order, onclick: () => choose(heading) },
      button,
    );
  };
  const focused = document.activeElement;
  $("thead tr").replaceChildren(...COLUMNS.map(cell));
  focused?.focus({ preventScroll: true });
}

/** The page that holds the chosen place in `rows`. */
function drawRows({ rows, chosen, otherKind }, choose) {
  const first = chosen - (chosen % PAGE_ROWS);
  const page = [...rows.subarray(first, first + PAGE_ROWS)];
  const titled = (element) => Object.assign(element, { title: element.textContent });
  const cells = (row) =>
    COLUMNS.map(({ kind, cell }) => titled(html("td", { class: kind }, ...cell(row))));
  const draw = (row, i) =>
    html(
      "tr",
      { "aria-selected": first + i === chosen, onclick: () => choose(first + i) },
      ...cells(row),
    );
  $("tbody").replaceChildren(...page.map(draw));

  const part =
    totals.listed < totals.events
      ? ` · the page lists only ${whole(totals.listed)} of all ${whole(totals.events)}`
      : "";
  const shown = rows.length
    ? `${whole(first + 1)} to ${whole(first + page.length)} of ${whole(rows.length)}`
    : `No conjunction ${otherKind ? "of this kind " : ""}matches`;
  const others = otherKind ? ` · ${whole(otherKind)} of the other kind not shown` : "";
  const marks = Object.entries(column.best_pc ? MARKS : {})
    .filter(([mark]) => page.some((row) => basisMark(row) === mark))
    .map(([mark, meaning]) => ` · ${mark} ${meaning}`);
  $("#count").textContent = totals.events
    ? shown + others + part + marks.join("")
    : "No conjunction was found.";
  $("#previous").disabled = first === 0;
  $("#next").disabled = first + PAGE_ROWS >= rows.length;
}
