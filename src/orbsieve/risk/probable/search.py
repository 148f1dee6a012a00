"""From candidates to the minima of the distance that they belong to, if their bounds allow.

A collision may come well before or after the closest approach, so a candidate need not hold its
minimum. A brief pass is followed there by Newton's method, and any other by sampling.
"""

import math
from typing import NamedTuple

import numpy as np

from orbsieve.earth.constants import MU_KM3_S2
from orbsieve.earth.gravity import tide_km_s2
from orbsieve.kernels.jit import compiled, kernel, routine, signed
from orbsieve.kernels.vectors import dot, norm, subtract
from orbsieve.risk.minima import Pair, distance_km, is_ripple, refined, sampling_step_s
from orbsieve.risk.probable.bound import Orbit, lingers, probability_bound, turn_rate
from orbsieve.risk.probable.dilution import ORBITS
from orbsieve.risk.probable.envelope import Envelope, covers, extent_during
from orbsieve.risk.probable.separations import RUN, Room, fill_run, polished
from orbsieve.screening.search import TOLERANCE_KM
from orbsieve.support.arrays import Floats, Records
from orbsieve.trajectory.motion import Motion, state

ONE_PASS_RAD = 0.7  # of the orbit: a shorter candidate is beside a single node
SCANNED_TURNS = 0.6  # each way from a slow candidate: the minima that are judged with it
NEWTON_ROUNDS, SETTLED_S = 8, 0.05
BRIEF_S = 20.0  # a step of Newton's that is likely to be the last
BESIDE_MINIMUM = 3.0  # by which a bound may be lower at the nearest sample

Minimum = tuple[float, float]  # its time and its distance
_NONE, _UNKNOWN = (math.inf, math.inf), (math.nan, math.nan)


class Task(NamedTuple):
    motion: Motion
    envelope: Envelope
    lives_s: Floats  # by arc: the unbroken stretch of time in which its object exists
    limit: float
    threshold_km: float
    room: Room


class _Arcs(NamedTuple):
    first: int
    second: int
    radius_km: float
    is_blind: bool


class _Stretch(NamedTuple):
    from_s: float
    to_s: float
    resumes: bool  # what lies before has been sampled
    turn_s: float


@compiled
def find_minima(task: Task, candidates: Records, passages: Records, found: Records) -> int:
    """Fill `found` as far as it reaches, and return the room that is needed.

    Where a pair's candidates come in order of time, no stretch is sampled twice.
    """
    count, scanned, last = signed(0), (math.inf, -math.inf), (-1, -1)
    for row in range(len(candidates)):
        candidate, passage = candidates[row], passages[row]
        one, two = signed(passage["first"]), signed(passage["second"])
        a, b = task.envelope.bodies[one], task.envelope.bodies[two]
        radius_km = np.float64(a["radius_km"] + b["radius_km"])
        arcs = _Arcs(one, two, radius_km, a["is_blind"] or b["is_blind"])
        from_s = max(task.lives_s[one, 0], task.lives_s[two, 0])
        to_s = min(task.lives_s[one, 1], task.lives_s[two, 1])
        pair = Pair(signed(candidate["first"]), signed(candidate["second"]), 0.0, from_s, to_s)
        start_s, end_s = candidate["start_s"], candidate["end_s"]
        minimum = _brief_pass(task, arcs, pair, start_s, end_s)
        count = _add(pair, minimum, found, count)
        if math.isnan(minimum[0]):
            turn_s = math.tau * math.sqrt(a["axis_km"] ** 3 / MU_KM3_S2)
            start_s = max(start_s - SCANNED_TURNS * turn_s, from_s)
            end_s = min(end_s + SCANNED_TURNS * turn_s, to_s)
            resumes = (one, two) == last and scanned[0] <= start_s and start_s <= scanned[1]
            if not (resumes and end_s <= scanned[1]):
                stretch = _Stretch(scanned[1] if resumes else start_s, end_s, resumes, turn_s)
                count, end_s = _scan(task, arcs, pair, stretch, found, count)
                scanned, last = (start_s, end_s), (one, two)
    return count


@routine
def _brief_pass(task: Task, arcs: _Arcs, pair: Pair, start_s: float, end_s: float) -> Minimum:
    """None if it cannot reach the limit, and unknown if it takes sampling."""
    middle_s = 0.5 * (start_s + end_s)
    one, two = _orbits(task, arcs, pair, middle_s, False)
    if not (end_s - start_s) * turn_rate(one.position) < ONE_PASS_RAD:
        return _UNKNOWN
    if not arcs.is_blind and probability_bound(one, two, arcs.radius_km, False) < task.limit:
        return _NONE
    return _UNKNOWN if lingers(one, two) else _closest(task, pair, middle_s, one, two)


@routine
def _orbits(
    task: Task, arcs: _Arcs, pair: Pair, time_s: float, at_minimum: bool
) -> tuple[Orbit, Orbit]:
    """With the errors of any time at which the minimum may lie."""
    (p, v), (q, w) = state(task.motion, pair.first, time_s), state(task.motion, pair.second, time_s)
    pad_s = 0.0 if at_minimum else 4 * norm(subtract(q, p)) / norm(subtract(w, v))
    envelope, from_s, to_s = task.envelope, time_s - pad_s, time_s + pad_s
    own = extent_during(envelope, arcs.first, from_s, to_s)
    other = extent_during(envelope, arcs.second, from_s, to_s)
    return (
        Orbit(p, v, own, envelope.bodies[arcs.first]["is_steady"]),
        Orbit(q, w, other, envelope.bodies[arcs.second]["is_steady"]),
    )


@routine
def _closest(task: Task, pair: Pair, time_s: float, one: Orbit, two: Orbit) -> Minimum:
    """Unknown if Newton's method does not settle."""
    motion = task.motion
    p, v, q, w = one.position, one.velocity, two.position, two.velocity
    for _ in range(NEWTON_ROUNDS):
        apart, moving, tide = subtract(q, p), subtract(w, v), tide_km_s2(p, q)
        wanted_s = time_s - dot(apart, moving) / (dot(moving, moving) + dot(apart, tide))
        before_s, time_s = time_s, min(max(wanted_s, pair.from_s), pair.to_s)
        step_s = abs(time_s - before_s)
        if not step_s > BRIEF_S:
            minimum = polished(motion, pair, time_s, task.room)
            if not step_s > SETTLED_S or 0 < abs(minimum[0] - time_s) < SETTLED_S:
                return minimum if minimum[1] < math.inf else _UNKNOWN
        (p, v), (q, w) = state(motion, pair.first, time_s), state(motion, pair.second, time_s)
    return _UNKNOWN


@routine
def _scan(
    task: Task, arcs: _Arcs, pair: Pair, stretch: _Stretch, found: Records, count: int
) -> tuple[int, float]:
    """The minima in a stretch, and those to which the distance falls from its ends; and its end.

    A pair that stays within the threshold is kept whatever its bounds, as its minima are added up.
    """
    motion = task.motion
    step_s = min(sampling_step_s(motion, pair.first, pair.second, stretch.from_s), pair.to_s)
    pair = Pair(pair.first, pair.second, step_s, pair.from_s, pair.to_s)
    sample, last = math.ceil(stretch.from_s / step_s), math.floor(stretch.to_s / step_s)
    here_km = distance_km(motion, pair, sample * step_s)
    before_km = distance_km(motion, pair, (sample - 1) * step_s)
    while before_km < here_km and not stretch.resumes:
        sample, here_km = sample - 1, before_km
        before_km = distance_km(motion, pair, (sample - 1) * step_s)
    was_near, first = False, sample
    while sample <= last or here_km < before_km:
        if (sample - first) % RUN == 0:
            fill_run(motion, pair, sample + 1, task.room)
        after_km = task.room.run_km[(sample - first) % RUN]
        is_near = max(here_km, after_km) <= task.threshold_km
        if is_near and not was_near:
            count = _add(pair, (sample * step_s, here_km), found, count)
        elif not (is_near or was_near) and here_km < before_km and here_km <= after_km:
            count = _add(pair, _judged(task, arcs, pair, sample, stretch.turn_s), found, count)
        sample, before_km, here_km, was_near = sample + 1, here_km, after_km, is_near
    return count, min(sample * step_s, pair.to_s)


@routine
def _judged(task: Task, arcs: _Arcs, pair: Pair, sample: int, turn_s: float) -> Minimum:
    """The minimum beside a sample; none if it is only a ripple, or cannot reach the limit."""
    motion, time_s = task.motion, sample * pair.step_s
    is_bounded = covers(task.envelope, time_s) and not arcs.is_blind
    limit = task.limit if is_bounded else 0.0
    bound = _bound_at(task, arcs, pair, time_s) * BESIDE_MINIMUM
    if bound * ORBITS < limit or is_ripple(motion, pair, sample):
        return _NONE
    if _rises_for_long(motion, pair, time_s, turn_s) or _rises_for_long(
        motion, pair, time_s, -turn_s
    ):
        limit /= ORBITS
    if bound < limit:
        return _NONE
    minimum = polished(motion, pair, refined(motion, pair, time_s)[0], task.room)
    return _NONE if _bound_at(task, arcs, pair, minimum[0]) < limit else minimum


@routine
def _bound_at(task: Task, arcs: _Arcs, pair: Pair, minimum_s: float) -> float:
    one, two = _orbits(task, arcs, pair, minimum_s, True)
    return probability_bound(one, two, arcs.radius_km, True)


@kernel
def _rises_for_long(motion: Motion, pair: Pair, time_s: float, turn_s: float) -> bool:
    """Whether a minimum may hold for over half an orbit this way, and so gather more."""
    reached_km = 0.0
    for turns in (0.25, 0.5, 0.65):
        apart_km = distance_km(motion, pair, time_s + turns * turn_s)
        if apart_km < reached_km - TOLERANCE_KM:
            return False
        reached_km = apart_km
    return True


@kernel
def _add(pair: Pair, minimum: Minimum, found: Records, count: int) -> int:
    """As an encounter of no length, if it is one."""
    time_s, miss_km = minimum
    if count < len(found):
        record = found[count]
        record["first"], record["second"] = min(pair[0], pair[1]), max(pair[0], pair[1])
        record["entry_s"] = record["exit_s"] = record["tca_s"] = time_s
        record["miss_km"] = miss_km
    return count + (miss_km < math.inf)
