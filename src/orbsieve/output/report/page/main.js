// What the user has chosen, and the page drawn from it.

const KINDS = {
  Passes: (row) => !(column.flags[row] & SLOW),
  Slow: (row) => column.flags[row] & SLOW,
  All: () => true,
};

/** Docked pairs would fill the top, so passes come first, unless the riskiest event is slow. */
function firstKind() {
  const isGrave = (_, row) => KINDS.Slow(row) && ["red", "yellow"].includes(standingLevel(row));
  if (run.fleet && column.flags.some(isGrave)) return "All";
  const highest = Math.fround(totals.best_pc);
  const isRiskiest = (pc, row) => pc === highest && KINDS.Slow(row) && !isMaximum(row);
  return totals.slow && totals.slow < totals.events && !column.best_pc?.some(isRiskiest)
    ? "Passes"
    : "All";
}

const state = {
  search: "",
  withinKm: NaN,
  bins: {},
  past: !column.tca_ms.some((_, row) => isPast(row)), // whether events that are over are listed
  kind: firstKind(),
  sortedBy: COLUMNS.find(({ initial }) => initial),
  descending: false,
  selection: null, // the rows that pass the filters, or null if there is no filter
  rows: null, // those of the chosen kind, in order
  otherKind: 0, // how many more pass the filters
  chosen: 0, // a place in `rows`
};

function update(changes) {
  Object.assign(state, changes);
  const tests = rowTests(state);
  const found = tests.reduce(
    (rows, test) => rows.filter(test),
    sortedRows(state.sortedBy, state.descending),
  );
  state.selection = tests.length ? found : null;
  state.rows = found.filter(KINDS[state.kind]);
  state.otherKind = found.length - state.rows.length;
  drawKinds(found);
  drawChips();
  drawHeadings(state.sortedBy, state.descending, sortBy);
  drawHistograms();
  drawExposed(state.selection, (object) =>
    update({ search: ($("#search").value = `#${column.id[object]}`) }),
  );
  choose(0);
}

function choose(place) {
  state.chosen = Math.max(Math.min(place, state.rows.length - 1), 0);
  drawRows(state, choose);
  showEvent(state.rows[state.chosen]);
  drawFleet(state, state.rows[state.chosen], reveal);
}

/** Choose an event, and drop the filters if they hide it. */
function reveal(row) {
  if (!state.rows.includes(row)) update({ kind: "All", past: state.past || isPast(row) });
  if (!state.rows.includes(row)) {
    $("#search").value = $("#within").value = "";
    update({ search: "", withinKm: NaN, bins: {} });
  }
  choose(state.rows.indexOf(row));
}

function followLink() {
  const row = linkedRow(location.hash);
  $("#lost").hidden = row !== undefined || !location.hash.startsWith("#event=");
  if (row === undefined) return;
  reveal(row);
  $("#detail").scrollIntoView({ block: "nearest" });
}

function sortBy(heading) {
  update({
    sortedBy: heading,
    descending: heading === state.sortedBy ? !state.descending : !!heading.descending,
  });
}

function toggleBin(name, bin) {
  const { [name]: before, ...others } = state.bins;
  update({ bins: before === bin ? others : { ...others, [name]: bin } });
}

function drawHistograms() {
  for (const name in histograms)
    drawHistogram(name, state.selection, state.bins[name], (bin) => toggleBin(name, bin));
}

function drawKinds(found) {
  const slow = found.reduce((count, row) => count + (column.flags[row] & SLOW), 0);
  const counts = { Passes: found.length - slow, Slow: slow, All: found.length };
  for (const button of $("#kinds").children) {
    button.ariaPressed = button.value === state.kind;
    button.lastChild.textContent = whole(counts[button.value]);
  }
}

function drawChips() {
  const chip = ([name, bin]) =>
    html("button", { onclick: () => toggleBin(name, bin) }, `${binName(name, bin)} ×`);
  const chips = Object.entries(state.bins).map(chip);
  if (!state.past) {
    const onclick = () => update({ past: true });
    chips.unshift(html("button", { onclick }, `from ${stamp(run.now_ms, 16)} ×`));
  }
  $("#chips").replaceChildren(...chips);
}

function drawHeader() {
  const span = run.window_ms?.map((ms) => stamp(ms, 16)).join(" to ");
  const origin = run.store ? `Tracked in ${run.store}` : "From a saved result";
  $("#window").textContent = span ? `${span} UTC · ${run.reach}` : origin;
  document.body.classList.toggle("fleet", !!run.fleet);
  if (run.doubt) $("#doubt").textContent = `But ${run.doubt}.`;
  if (run.fleet) document.title = `${run.fleet}: conjunctions`;
  const figures = [
    ["objects screened", run.objects, whole],
    [run.store ? "events, past and gone included" : "conjunctions", totals.events, whole],
    ["red", run.fleet ? NaN : levels.counts.red, whole],
    ["passes under 1 km", totals.under_1_km, whole],
    ["closest pass", totals.closest_km, distance],
    column.best_pc
      ? ["highest Pc", totals.best_pc, probability]
      : ["highest max Pc of a pass", totals.pc_max, probability],
  ];
  const known = figures.filter(([, value]) => Number.isFinite(value));
  $("#figures").append(...terms(known.map(([name, value, write]) => [name, write(value)])));
  $("footer").textContent =
    `Made by orbsieve ${run.version}. This page holds all that it shows, and makes no request.`;
}

function drawNotices() {
  const notices = [[html("strong", {}, run.caution)], ...run.notices.map((notice) => [notice])];
  if (totals.listed < totals.events) {
    notices.push([
      `The table and its search cover ${whole(totals.listed)} of the ${whole(totals.events)} conjunctions: all that ` +
        `miss by less than ${distance(totals.complete_below_km)}, and the most probable of the rest. ` +
        "The figures, and the charts until you select something, count them all.",
    ]);
  }
  if (totals.events < totals.rows) {
    const merged = `${whole(totals.rows)} rows make ${counted(totals.events, "conjunction")}`;
    notices.push([`A pass of a docked stack counts once, so ${merged}.`]);
  }
  notices.push(...run.warnings.map((warning) => [html("strong", {}, "Warning: "), warning]));
  $("#notices").append(...notices.map((parts) => html("p", {}, ...parts)));
}

function drawRun() {
  for (const id of ["#funnel", "#settings", "#left-out"]) $(id).hidden = !run.funnel;
  if (!run.funnel) return;
  drawFunnel();
  $("#settings dl").append(...terms(run.settings));
  for (const { title, count, lines } of run.lists) {
    const part = lines.length < count ? `; the first ${whole(lines.length)} are listed` : "";
    const items = html("ul", {}, ...lines.map((words) => html("li", {}, words)));
    const open = run.lists.length === 1 ? "" : undefined;
    $("#left-out").append(
      html("details", { open }, html("summary", {}, `${title} (${whole(count)}${part})`), items),
    );
  }
  if (!run.lists.length)
    $("#left-out").append(html("p", { class: "muted" }, "Nothing was left out."));
}

function listen() {
  const page = () => state.chosen - (state.chosen % PAGE_ROWS);
  const kindButton = (kind) =>
    html("button", { value: kind, onclick: () => update({ kind }) }, `${kind} `, html("small", {}));
  $("#kinds").append(...Object.keys(KINDS).map(kindButton));
  $("#search").addEventListener("input", ({ target }) => update({ search: target.value }));
  $("#within").addEventListener("input", ({ target }) =>
    update({ withinKm: target.valueAsNumber }),
  );
  $("#previous").addEventListener("click", () => choose(page() - PAGE_ROWS));
  $("#next").addEventListener("click", () => choose(page() + PAGE_ROWS));
  $("tbody").addEventListener("keydown", (event) => {
    const step = { ArrowUp: -1, ArrowDown: 1, PageUp: -PAGE_ROWS, PageDown: PAGE_ROWS }[event.key];
    if (!step) return;
    event.preventDefault();
    choose(state.chosen + step);
  });
  $("#download").addEventListener("click", () => download(state.rows));
  for (const chart of ["#time", "#altitude", "#risk"]) listenToKeys($(`${chart} svg`));
  addEventListener("hashchange", followLink);
  setInterval(() => drawFleet(state, state.rows[state.chosen], reveal), 60_000); // the time left
  addEventListener("resize", () => {
    drawHistograms();
    choose(state.chosen);
  });
}

drawHeader();
drawNotices();
drawRun();
drawGlossary();
listen();
update({ search: $("#search").value, withinKm: $("#within").valueAsNumber });
followLink();
