// A tracked event's probability and miss distance, update by update.

function updatesOf(row) {
  const [first, end] = [column.first_update[row], column.first_update[row + 1]];
  return Array.from({ length: end - first }, (_, k) => ({
    ms: column.update_updated[first + k],
    clearedMs: column.update_cleared[first + k],
    pc: column.update_best_pc[first + k],
    missKm: column.update_miss_km[first + k],
    level: LEVELS[column.update_level[first + k]],
    basis: column.update_level_basis[first + k],
    source: sources[column.update_source[first + k]],
  }));
}

function drawTrend(row) {
  const updates = column.first_update ? updatesOf(row) : [];
  $("#trend").hidden = !updates.length;
  if (!updates.length) return;
  const clearings = [...new Set(updates.map(({ clearedMs }) => clearedMs))].filter(Number.isFinite);
  const dated = updates.filter(({ ms }) => ms > 0);
  const times = [...dated.map(({ ms }) => ms), ...clearings, tcaMs(row)];
  const plot = (figure, value, axis) => {
    const picture = $(`${figure} svg`);
    const box = clear(picture, 46);
    const y = axis(picture, box, updates.map(value));
    const x = timeAxis(picture, box, Math.min(...times), Math.max(...times));
    const place = (update) => [x(update.ms), y(value(update))];
    const upright = (ms, words) =>
      picture.append(
        line("limit", x(ms), box.top, x(ms), box.bottom),
        text(x(ms) - 3, box.top + (words === "TCA" ? 10 : 22), "end", words),
      );
    upright(tcaMs(row), "TCA");
    for (const ms of clearings) upright(ms, "gone");
    for (const source of new Set(dated.map(({ source }) => source))) {
      const own = dated.filter((update) => update.source === source);
      const step = (update, k) =>
        `${k && !(own[k - 1].clearedMs <= update.ms) ? "L" : "M"}${place(update)}`;
      picture.append(svg("path", { class: "curve", d: own.map(step).join("") }));
    }
    picture.append(...dated.map((update) => levelMark(update.level, ...place(update))));
  };
  plot("#pc-trend", ({ pc }) => pc, probabilityAxis);
  plot(
    "#miss-trend",
    ({ missKm }) => missKm,
    (picture, box, values) => distanceAxis(picture, box, Math.max(...values, 0.001)),
  );

  const lines = [
    ...updates.map(({ ms, pc, basis, missKm, level, source }) => [
      ms,
      [badge(level), ` Pc ${pcWords(pc, basis)} at ${distance(missKm)} · `],
      html("bdi", {}, source),
    ]),
    ...clearings.map((ms) => [ms, [badge(undefined, "gone"), " screened, and not found"]]),
  ];
  const item = ([ms, ...parts]) =>
    html("li", {}, html("small", {}, ms ? stamp(ms, 16) : "undated"), " ", ...parts.flat());
  $("#trend summary").textContent =
    `${counted(updates.length, "update")}, by the time of their data`;
  $("#trend ul").replaceChildren(...lines.sort(([a], [b]) => a - b).reverse().map(item));
}
