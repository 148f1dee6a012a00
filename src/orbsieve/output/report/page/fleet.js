// The view of one satellite or fleet: what comes next, and each event's risk against time.

const MOST_MARKS = 600; // the riskiest; more would only hide each other

/** The clock's time, unless all that the page knows of is over by then. */
function present() {
  const latest = () => histograms.time.start + column.tca_ms.reduce((a, b) => Math.max(a, b), 0);
  const lastMs = run.window_ms?.[1] ?? latest();
  const fromMs = run.now_ms ?? run.window_ms?.[0] ?? histograms.time.start;
  return Date.now() <= lastMs ? { ms: Date.now(), live: true } : { ms: fromMs, live: false };
}

function timeLeft(row, now) {
  const minutes = Math.floor((tcaMs(row) - now.ms) / 60_000);
  if (minutes < 0) return "under way";
  const [days, hours] = [Math.floor(minutes / 1440), Math.floor(minutes / 60) % 24];
  return `in ${days ? `${days} d ${hours} h` : `${hours ? `${hours} h ` : ""}${minutes % 60} min`}`;
}

/** Whose view it is: the one object that the search names, else the primaries, else nobody's. */
function subject(search) {
  const named = search
    .split(/\s+/)
    .filter((term) => /^#-?\d+$/.test(term))
    .map((term) => column.id.indexOf(Number(term.slice(1))));
  const [object] = named;
  if (named.length === 1 && object >= 0) return { title: objectLabel(object), object };
  return run.fleet ? { title: [html("bdi", {}, run.fleet)] } : null;
}

const muted = (words) => html("span", { class: "muted" }, words);

const stackWords = ([first, ...rest]) =>
  `docked with ${objectName(first)}${rest.length ? ` and ${rest.length} more` : ""}`;

function eventCard(title, row, now, who, choose) {
  if (row === undefined)
    return html("div", { class: "next" }, html("small", {}, title), html("b", {}, "None"));
  const pair = pairOf(row);
  const others = pair.filter((object) => object !== who.object);
  const isFirstKnown = run.primaries === 1 && !run.store && who.object === undefined;
  const shown = isFirstKnown ? pair.slice(1) : others;
  return html(
    "button",
    { class: "next", onclick: () => choose(row) },
    html("small", {}, title),
    html("b", {}, levelBadge(row), " ", timeLeft(row, now)),
    ...shown.map((object) => html("span", {}, ...objectLabel(object))),
    ...(members.has(row) ? [muted(stackWords(members.get(row)))] : []),
    muted(`${stamp(tcaMs(row), 16)} UTC`),
    muted(`${distance(column.miss_km[row])} · Pc ${pcWords(pcOf(row), column.level_basis[row])}`),
  );
}

/** The cards speak of all the subject's events, whatever else the table is filtered by. */
function drawFleet({ search, selection }, chosenRow, choose) {
  const who = subject(search);
  $("#fleet").hidden = !who;
  if (!who) return;
  const now = present();
  const own = (row) => who.object === undefined || objectsOf(row).includes(who.object);
  const rows = [...column.tca_ms.keys()].filter((row) => own(row) && !isDocked(row));
  const ahead = rows.filter(
    (row) => standingLevel(row) && tcaMs(row) + 1000 * (column.exit_s[row] || 0) >= now.ms,
  );
  const best = (better) => ahead.reduce((a, b) => (better(b, a) < 0 ? b : a), ahead[0]);
  const rank = (row) => LEVELS.indexOf(standingLevel(row));
  const next = best((a, b) => tcaMs(a) - tcaMs(b));
  const worst = best((a, b) => rank(a) - rank(b) || pcOf(b) - pcOf(a));
  const tally = (level) => {
    const count = ahead.filter((row) => standingLevel(row) === level).length;
    return [badge(count ? level : undefined, `${whole(count)} ${level}`), " "];
  };

  $("#fleet h2").replaceChildren(...who.title);
  $("#ahead").replaceChildren(
    ...LEVELS.flatMap(tally),
    now.live
      ? `ahead, at ${stamp(now.ms, 16)} UTC`
      : `ahead on ${stamp(now.ms, 16)} UTC. All of this is past now; times left count from then.`,
  );
  $("#next-events").replaceChildren(
    eventCard("Next event", next, now, who, choose),
    eventCard("Riskiest ahead", worst, now, who, choose),
  );
  const selected = selection && new Set(selection);
  drawRisk(selected ? rows.filter((row) => selected.has(row)) : rows, now, chosenRow, choose);
}

function drawRisk(rows, now, chosenRow, choose) {
  const picture = $("#risk svg");
  const restoreFocus = holdFocus(picture);
  const box = clear(picture, 46);
  const known = rows.filter((row) => Number.isFinite(pcOf(row)));
  const marked = known
    .sort((a, b) => pcOf(b) - pcOf(a))
    .slice(0, MOST_MARKS)
    .sort((a, b) => tcaMs(a) - tcaMs(b));
  const times = [...(run.window_ms ?? [now.ms]), ...marked.map(tcaMs)];
  const y = probabilityAxis(picture, box, marked.map(pcOf));
  const x = timeAxis(picture, box, Math.min(...times), Math.max(...times));
  if (x(now.ms) >= box.left && x(now.ms) <= box.right)
    picture.append(line("limit", x(now.ms), box.top, x(now.ms), box.bottom));
  for (const row of marked) {
    const [level, pair] = [standingLevel(row), pairOf(row).map(objectName).join(" and ")];
    const when = stamp(tcaMs(row), 16);
    const words = `${level ?? "gone"}: ${pair}, ${when}, Pc ${probability(pcOf(row))}`;
    const attributes = control(words, row, () => choose(row));
    attributes.class = row === chosenRow ? "chosen" : "";
    picture.append(
      levelMark(level, x(tcaMs(row)), y(pcOf(row)), attributes, svg("title", {}, words)),
    );
  }
  restoreFocus();
  const part =
    marked.length < known.length && `the ${MOST_MARKS} riskiest of ${whole(known.length)}`;
  const hollow = marked.some((row) => !standingLevel(row)) && "hollow marks are gone";
  $("#risk small").textContent = ["UTC", part, hollow].filter(Boolean).join("; ");
}
