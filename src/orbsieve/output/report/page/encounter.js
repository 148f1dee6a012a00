// One event: its encounter plane, its separation against time, and its numbers.

const EARTH_RADIUS_KM = 6378.135;
const MU_KM3_S2 = 398600.8;
const LINE_STEPS = 100;
const SUBSTEPS = 6;

const dot = (a, b) => a[0] * b[0] + a[1] * b[1] + a[2] * b[2];
const cross = (a, b) => [
  a[1] * b[2] - a[2] * b[1],
  a[2] * b[0] - a[0] * b[2],
  a[0] * b[1] - a[1] * b[0],
];
const unit = (a) => a.map((component) => component / Math.hypot(...a));

function showEvent(row) {
  $("#encounter").hidden = row === undefined;
  if (row === undefined) {
    $("#pair").replaceChildren(html("small", {}, "No conjunction to show."));
    return;
  }
  const pair = [column.object_1[row], column.object_2[row]];
  $("#pair").replaceChildren(...pair.map((object) => html("span", {}, ...objectLabel(object))));
  const remarks = [column.flags[row] & SLOW && "slow pair", statusOf(row)].filter(Boolean);
  $("#when").replaceChildren(
    [`${stamp(tcaMs(row), 23)} UTC`, ...remarks, ""].join(" · "),
    html("a", { href: linkTo(row) }, "link"),
  );
  $("#facts").replaceChildren(...terms([...levelFacts(row), ...facts(row, pair)]));
  drawTrend(row);
  $("#geometry").hidden = column.flags[row] & BARE;
  if ($("#geometry").hidden) return;
  drawPlane(row);
  drawSeparation(row);
}

function facts(row, pair) {
  const age = (object) => {
    const days = (tcaMs(row) - column.epoch_ms[object]) / DAY_MS;
    return Number.isNaN(days) ? "ephemeris" : `${fixed(days, 1)} d`;
  };
  const components = missKm(row).map((km) => fixed(km, 3));
  const found = [
    ["Miss distance", distance(column.miss_km[row])],
    ["Relative speed", speed(column.speed_km_s[row])],
  ];
  if (!(column.flags[row] & BARE)) {
    found.push(
      ["Radial, in-track, cross", `${components.join(", ")} km`],
      ["Altitude", `${whole(column.altitude_km[row])} km`],
      ["Length of the encounter", duration(column.exit_s[row] - column.entry_s[row])],
    );
  }
  if (!run.store) found.push(["Age of the elements", pair.map(age).join(", ")]);
  if (members.has(row)) found.push(["Docked with it", members.get(row).map(objectName).join(", ")]);
  if (Number.isFinite(column.hbr_m?.[row]))
    found.push(["Hard-body radius", `${plain(column.hbr_m[row])} m`]);
  if (Number.isFinite(column.sigma_major_km?.[row])) {
    const sigmas = [column.sigma_major_km[row], column.sigma_minor_km[row]];
    found.push(["Sigmas in the plane", sigmas.map(distance).join(" by ")]);
  }
  if (column.pc_max) found.push(["Maximum probability", probability(column.pc_max[row])]);
  if (Number.isFinite(column.pc?.[row])) {
    const basis = column.flags[row] & ASSUMED ? "assumed covariance" : "given covariances";
    const cause =
      column.flags[row] & COARSE ? "they are too far apart in time" : "the method is not valid here";
    const doubt = column.flags[row] & DOUBTFUL ? `; doubtful: ${cause}` : "";
    found.push(["2-D probability", `${probability(column.pc[row])} (${basis}${doubt})`]);
  }
  if (Number.isFinite(column.pc_3d?.[row]))
    found.push(["3-D probability", probability(column.pc_3d[row])]);
  const long = column.long_row?.indexOf(row) ?? -1;
  if (long >= 0) {
    const minima = `over ${whole(column.long_minima[long])} minima`;
    found.push(["Total probability", `${probability(column.best_pc[row])} ${minima}`]);
    found.push(["Riskiest minimum", `${stamp(column.long_riskiest_ms[long])} UTC`]);
  }
  return found;
}

/** The plane across the relative velocity, as seen looking along it, with the zenith uppermost. */
function planeAxes(velocity) {
  if (!Math.hypot(...velocity)) {
    return {
      right: [0, 1, 0],
      up: [1, 0, 0],
      upName: "radial",
      note: "No relative motion: the orbit's plane instead.",
    };
  }
  const along = unit(velocity);
  const vertical = Math.abs(along[0]) > 0.99;
  const right = unit(cross(along, vertical ? [0, 1, 0] : [1, 0, 0]));
  const note = "Looking along the relative velocity.";
  return { right, up: cross(right, along), upName: vertical ? "in-track" : "radial", note };
}

function drawPlane(row) {
  const picture = $("#plane svg");
  const box = clear(picture, 8);
  const [cx, cy] = [(box.left + box.right) / 2, box.bottom / 2 + 13];
  const radius = Math.max(Math.min(cx - 4, cy - 18), 1);
  const { right, up, upName, note } = planeAxes(velocityKmS(row));
  const bodyKm = column.hbr_m?.[row] / 1000 || 0;
  const leastKm = Math.max(column.miss_km[row], bodyKm, 0.001);
  // Room for the ellipse, unless the miss would vanish beside it.
  const ringKm = roundUp(leastKm + Math.min(column.sigma_major_km?.[row] || 0, 2 * leastKm));
  const pixels = (km) => (km / ringKm) * radius;
  const [x, y] = [right, up].map((axis) => pixels(dot(missKm(row), axis)));
  const ellipses = covarianceEllipses(row, cx + x, cy - y, Math.atan2(-y, x), pixels);
  picture.append(
    circle("ring", cx, cy, radius),
    circle("ring", cx, cy, radius / 2),
    line("limit", cx - radius, cy, cx + radius, cy),
    line("limit", cx, cy - radius, cx, cy + radius),
    ...ellipses,
    text(cx, cy - radius - 5, "middle", `↑ ${upName}`),
    line("miss", cx, cy, cx + x, cy - y),
    circle("body", cx, cy, pixels(bodyKm)),
    circle("first", cx, cy, Math.min(Math.max(pixels(bodyKm), 2), 3)),
    circle("second", cx + x, cy - y, 3),
  );
  const ring = ringKm < 1 ? `${plain(ringKm * 1000)} m` : `${plain(ringKm)} km`;
  $("#plane figcaption").textContent = [
    `${note} The outer ring is at ${ring.replace(" ", "\u00a0")}.`,
    bodyKm ? `The hard body is ${pixels(bodyKm) < 2 ? "within the blue dot" : "blue"}.` : "",
    ellipses.length ? "The ellipses are 1 and 3\u00a0σ." : "",
  ].join(" ");
}

/** The combined covariance. Seen along the motion, its right-handed angle runs clockwise. */
function covarianceEllipses(row, cx, cy, missAngle, pixels) {
  if (!Number.isFinite(column.sigma_angle_deg?.[row])) return [];
  const degrees = (missAngle * 180) / Math.PI + column.sigma_angle_deg[row];
  return [3, 1].map((sigmas) =>
    svg("ellipse", {
      class: "covariance",
      cx,
      cy,
      rx: pixels(sigmas * column.sigma_major_km[row]),
      ry: pixels(sigmas * column.sigma_minor_km[row]),
      transform: `rotate(${degrees} ${cx} ${cy})`,
    }),
  );
}

/** Points of [seconds from the closest approach, km], and what they rest on. */
function separation(row) {
  const [entryS, exitS] = [column.entry_s[row], column.exit_s[row]];
  const encounterS = Math.max(-entryS, exitS);
  const curve = curves.get(row);
  const reachS = curve ? curve.steps * curve.stepS : straightReachS(row, encounterS);
  const points = curve ? interpolate(curve) : straightLine(row, reachS);
  const basis = curve
    ? "Sampled from both trajectories."
    : "From the relative state, as a straight line.";
  if (reachS >= encounterS) return { points, note: `${basis} The encounter is shaded.` };
  const why = curve ? "" : " Beyond this the motion curves, and the page has no samples of it.";
  return { points, note: `${basis} Only a part of an encounter of ${duration(exitS - entryS)}.${why}` };
}

/** Past the encounter's ends, but no further than the straight line holds (see separation.py). */
function straightReachS(row, encounterS) {
  const straightS =
    STRAIGHT_ANGLE * Math.sqrt((EARTH_RADIUS_KM + column.altitude_km[row]) ** 3 / MU_KM3_S2);
  const passS = column.miss_km[row] / column.speed_km_s[row] || 0;
  return Math.min(Math.max(1.5 * encounterS, passS, 1e-3), straightS);
}

function straightLine(row, reachS) {
  const [miss, velocity] = [missKm(row), velocityKmS(row)];
  return multiples(1, -LINE_STEPS, LINE_STEPS).map((step) => {
    const seconds = (step / LINE_STEPS) * reachS;
    return [seconds, Math.hypot(...miss.map((km, axis) => km + velocity[axis] * seconds))];
  });
}

/** Cubics through the squared distance, which is smooth even where the distance has a sharp dip. */
function interpolate({ steps, stepS, km }) {
  const points = [];
  for (let i = 0; i < km.length; i++) {
    points.push([(i - steps) * stepS, km[i]]);
    const [a, b, c, d] = [-1, 0, 1, 2].map((k) => km[i + k] ** 2);
    if (Number.isNaN(a + b + c + d)) continue;
    for (let k = 1; k < SUBSTEPS; k++) {
      const t = k / SUBSTEPS;
      const square =
        b +
        t * (c - b) +
        ((t * (t - 1)) / 6) * ((2 - t) * (a - 2 * b + c) + (1 + t) * (b - 2 * c + d));
      points.push([(i - steps + t) * stepS, Math.sqrt(Math.max(square, 0))]);
    }
  }
  return points;
}

function drawSeparation(row) {
  const picture = $("#separation svg");
  const box = clear(picture, 44);
  const { points, note } = separation(row);
  const known = points.filter(([, km]) => !Number.isNaN(km));
  const [firstS, lastS] = [Math.min(known[0][0], -1e-3), Math.max(known.at(-1)[0], 1e-3)];
  const x = scale(firstS, lastS, box.left, box.right);
  const [entryS, exitS] = [
    Math.max(column.entry_s[row], firstS),
    Math.min(column.exit_s[row], lastS),
  ];
  picture.append(rect("encounter", x(entryS), box.top, x(exitS), box.bottom));

  const mostKm = Math.max(0.001, ...known.map(([, km]) => km));
  const y = distanceAxis(picture, box, mostKm);
  const [name, unitS] = timeUnit(lastS - firstS);
  const round = roundUp((lastS - firstS) / unitS / 3.5);
  const tickStep = round * unitS > Math.max(lastS, -firstS) ? round / 2 : round;
  for (const value of multiples(tickStep, firstS / unitS, lastS / unitS)) {
    horizontalTick(picture, box, x(value * unitS), value ? `${plain(value)} ${name}` : "TCA");
  }
  if (run.threshold_km && run.threshold_km <= mostKm) {
    picture.append(line("limit", box.left, y(run.threshold_km), box.right, y(run.threshold_km)));
  }
  const step = ([seconds, km], i) =>
    Number.isNaN(km)
      ? ""
      : `${Number.isFinite(points[i - 1]?.[1]) ? "L" : "M"}${x(seconds)},${y(km)}`;
  picture.append(
    Object.assign(svg("path", { class: "curve", d: points.map(step).join("") }), { points: known }),
    circle("second", x(0), y(column.miss_km[row]), 3.5),
  );
  $("#separation figcaption").textContent = note;
}
