// The overview: histograms of the whole run, with the table's selection drawn over them.

const MOST_EXPOSED = 8;
const TICK_MINUTES = [1, 2, 5, 10, 30, 60, 180, 360, 720, 1440, 2880, 4320, 10_080, 20_160, 80_640];

const AXES = {
  time: {
    per: (step) => `per ${duration(step / 1000)}, UTC`,
    tickStep: (least) =>
      60_000 * (TICK_MINUTES.find((m) => m * 60_000 >= least) ?? roundUp(least / 60_000)),
    tick: (ms) => (ms % DAY_MS ? stamp(ms).slice(11, 16) : dayAndMonth(ms)),
    edge: (ms) => stamp(ms, 16),
    open: ["before", "from"],
  },
  altitude: {
    per: (step) => `per ${whole(step)} km`,
    tickStep: (least) => Math.max(roundUp(least), 1),
    tick: whole,
    edge: (km) => `${whole(km)} km`,
    open: ["below", "from"],
  },
};

/** Draw a horizontal axis of time with a little room at both ends, and give its scale. */
function timeAxis(picture, box, fromMs, toMs) {
  const room = Math.max((toMs - fromMs) / 30, 60_000);
  const x = scale(fromMs - room, toMs + room, box.left, box.right);
  const labels = Math.max((box.right - box.left) / 44, 1);
  const step = AXES.time.tickStep((toMs - fromMs + 2 * room) / labels);
  for (const ms of multiples(step, fromMs - room, toMs + room))
    horizontalTick(picture, box, x(ms), AXES.time.tick(ms));
  return x;
}

const distanceAxis = (picture, box, mostKm) =>
  verticalAxis(picture, box, mostKm, (km) =>
    mostKm < 1 ? `${plain(km * 1000)} m` : `${plain(km)} km`,
  );

function binName(name, bin) {
  const { start, step, counts } = histograms[name];
  const { edge, open } = AXES[name];
  const [low, high] = [edge(start + (bin - 1) * step), edge(start + bin * step)];
  if (bin === 0) return `${open[0]} ${high}`;
  return bin === counts.length - 1 ? `${open[1]} ${low}` : `${low} to ${high}`;
}

/** `rows` is the selection, or null for everything; `choose` is called with a clicked bin. */
function drawHistogram(name, rows, chosenBin, choose) {
  const { start, step, counts } = histograms[name];
  const picture = $(`#${name} svg`);
  const restoreFocus = holdFocus(picture);
  const box = clear(picture, 34);
  if (!counts.some(Boolean)) return;
  const matching = rows ? counts.map(() => 0) : counts;
  for (const row of rows ?? []) matching[BIN[name](row)]++;

  // One object's events would vanish beside the whole catalogue's, so they get their own scale.
  const alone = Math.max(...matching) < Math.max(...counts) / 10 && rows.length > 0;
  const y = verticalAxis(picture, box, Math.max(...(alone ? matching : counts)), compact, 1);
  const last = counts.length - 1;
  const x = scale(counts[0] ? -1 : 1, counts[last] ? last + 2 : last, box.left, box.right);
  counts.forEach((count, bin) => {
    if (!count) return;
    const place = bin === 0 ? -1 : bin === last ? last + 1 : bin; // the open bins stand apart
    const [left, right] = [x(place), x(place + 1)];
    const bar = (kind, height) =>
      rect(kind, left + 0.5, Math.min(y(height), box.bottom - 1), right - 0.5, box.bottom);
    const target = rect(bin === chosenBin ? "bin chosen" : "bin", left, box.top, right, box.bottom);
    const share = rows ? `${whole(matching[bin])} of ` : "";
    const words = `${binName(name, bin)}: ${share}${counted(count, "conjunction")}`;
    if (!alone) picture.append(bar("all", count));
    if (matching[bin]) picture.append(bar("matching", matching[bin]));
    picture.append(fill(target, control(words, bin, () => choose(bin)), [svg("title", {}, words)]));
  });
  restoreFocus();

  const span = (last - 1) * step;
  const tickStep = AXES[name].tickStep((span * 46) / Math.max(box.right - box.left, 46));
  for (const value of multiples(tickStep, start, start + span)) {
    horizontalTick(picture, box, x(1 + (value - start) / step), AXES[name].tick(value));
  }
  const apart = name === "altitude" && counts[0] + counts[last] ? "; outliers at the ends" : "";
  $(`#${name} small`).textContent = AXES[name].per(step) + (alone ? "; selection only" : apart);
}

function barRow(tag, attributes, label, share, value) {
  const bar = html("i", { style: `width: ${100 * share}%` });
  return html(
    "li",
    {},
    html(tag, attributes, html("span", {}, ...label), bar, html("b", {}, whole(value))),
  );
}

function drawExposed(rows, choose) {
  const counts = rows ? new Uint32Array(names.length) : column.events;
  for (const row of rows ?? []) {
    counts[column.object_1[row]]++;
    counts[column.object_2[row]]++;
  }
  const involved = [...counts.keys()].filter((object) => counts[object]);
  const most = involved.sort((a, b) => counts[b] - counts[a]).slice(0, MOST_EXPOSED);
  const bar = (object) =>
    barRow(
      "button",
      { onclick: () => choose(object) },
      objectLabel(object),
      counts[object] / counts[most[0]],
      counts[object],
    );
  $("#exposed ol").replaceChildren(...most.map(bar));
  $("#exposed small").textContent =
    `${most.length} of ${whole(involved.length)}${rows ? " in the selection" : ""}, by conjunctions`;
}

function drawFunnel() {
  const widest = Math.log1p(Math.max(1, ...run.funnel.map(([, count]) => count)));
  const bar = ([stage, count]) => barRow("div", {}, [stage], Math.log1p(count) / widest, count);
  $("#funnel ol").replaceChildren(...run.funnel.map(bar));
  $("#funnel p").textContent = `Here ${run.funnel_note}.`;
}
