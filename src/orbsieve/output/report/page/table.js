// Searching and sorting. Both work on row numbers; only one page of rows is ever in the document.

const PAGE_ROWS = column.status ? 24 : 15; // as tall as the event beside them

const stackTag = (row) =>
  members.has(row)
    ? [" ", html("small", { class: "tag" }, `+${members.get(row).length} docked`)]
    : [];
const objectColumn = (side) => ({
  title: `Object ${side}`,
  kind: `text object object-${side}`,
  key: () => Uint32Array.from(column[`object_${side}`], rankByName()),
  cell: (row) => objectLabel(column[`object_${side}`][row]).concat(side === 2 ? stackTag(row) : []),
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
const isMaximum = (row) => basisWord(column.level_basis[row]).startsWith("max");
const basisMark = (row) => (isMaximum(row) ? "†" : column.flags[row] & ASSUMED ? "*" : "");
const MARKS = { "*": "from an assumed covariance", "†": "the maximum, for want of a better value" };

const altitude = (km, row) => (column.flags[row] & BARE ? "–" : whole(km));

/** By level, with those that have none last, and then by probability. */
const gravity = (_, row) =>
  1000 * [...LEVELS, undefined].indexOf(standingLevel(row)) - Math.log10(pcOf(row) + 1e-300);

/** A fleet's table starts with the worst; that of a whole catalogue with the closest. */
const COLUMNS = [
  objectColumn(1),
  objectColumn(2),
  numberColumn("TCA (UTC)", "tca_ms", (_, row) => stamp(tcaMs(row)), { kind: "text time" }),
  numberColumn("Miss (km)", "miss_km", (km) => fixed(km, 3), { kind: "miss", initial: !run.fleet }),
  numberColumn("Speed (km/s)", "speed_km_s", (kmS) => fixed(kmS, 3), { kind: "wide" }),
  numberColumn("Altitude (km)", "altitude_km", altitude, {
    kind: "wide",
    present: !column.status, // the status needs its room
  }),
  numberColumn("Max Pc", "pc_max", probability, {
    ...likeliestFirst,
    kind: column.best_pc ? "wide" : "pc",
    present: "pc_max" in column && !(column.best_pc && column.status),
  }),
  numberColumn("Pc", "best_pc", (pc, row) => probability(pc) + basisMark(row), {
    ...likeliestFirst,
    kind: "pc",
  }),
  {
    title: "Level",
    kind: "text level",
    key: () => Float64Array.from(column.tca_ms, gravity),
    cell: (row) => [levelBadge(row)],
    initial: !!run.fleet,
  },
  {
    title: "Status",
    kind: "text status",
    key: () => column.status,
    cell: (row) => [statusOf(row) ? `${STATUS_SIGNS[statusOf(row)]}\u00a0${statusOf(row)}` : ""],
    present: !!column.status,
  },
].filter(({ present }) => present !== false);

/** Of a store's events, whether one was over before its newest data. */
const isPast = (row) =>
  tcaMs(row) + 1000 * Math.max(column.exit_s[row], 0) < (run.now_ms ?? -Infinity);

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

/** Each word of the search must fit one of an event's objects or, after a minus, none of them. */
function rowTests({ search, withinKm, bins, past }) {
  const tests = search
    .toLowerCase()
    .split(/[\s,]+/)
    .filter((term) => term && term !== "-")
    .map((term) => {
      const excludes = term.startsWith("-");
      const matching = objectsMatching(excludes ? term.slice(1) : term);
      const fits = (row) =>
        matching[column.object_1[row]] ||
        matching[column.object_2[row]] ||
        (members.get(row)?.some((object) => matching[object]) ?? false);
      return (row) => fits(row) !== excludes;
    });
  if (!past) tests.push((row) => !isPast(row));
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
  $("#download").disabled = !rows.length;
  $("#previous").disabled = first === 0;
  $("#next").disabled = first + PAGE_ROWS >= rows.length;
}
