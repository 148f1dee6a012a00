"""A plain time-stepped search that knows nothing of orbits, to check the chain against.

Over one step each object stays within a short *sag* of the straight line between its positions at
the step's ends. A grid finds the lines that lie near each other, and a pair whose lines come within
the threshold plus both sags goes to the search.
"""

import math
from collections import Counter
from concurrent.futures import Executor
from functools import partial
from typing import Any

import numpy as np

from orbsieve.earth.constants import EARTH_RADIUS_KM, MU_KM3_S2
from orbsieve.kernels.jit import compiled, kernel
from orbsieve.kernels.vectors import Vector, add, norm, scale, subtract
from orbsieve.screening.encounters import merge
from orbsieve.screening.grid import LINE, Grid, close_pairs
from orbsieve.screening.job import Job, Pieces, Plan, chained
from orbsieve.screening.search import CANDIDATE, search_each
from orbsieve.support.arrays import Floats, Ints, Records
from orbsieve.support.times import Slice
from orbsieve.trajectory.motion import Motion, sample_positions, sample_scratch

STEP_S = 24.0
GRAVITY_KM_S2 = 1.01 * MU_KM3_S2 / EARTH_RADIUS_KM**2  # at the ground, with J2
_LINES_PER_TASK = 500_000  # 32 MB
_STEPS_PER_TASK = 4, 128


def plan_slice(job: Job, span: Slice, pool: Executor) -> Plan:
    spans = job.trajectories.spans
    spans = spans[(spans["start_s"] < span.end_s) & (spans["end_s"] > span.start_s)]
    step_count = math.ceil((span.end_s - span.start_s) / STEP_S)
    times_s = np.linspace(span.start_s, span.end_s, 2 * step_count + 1)  # ends and middles
    steps = int(np.clip(_LINES_PER_TASK // (len(spans) + 1), *_STEPS_PER_TASK))
    tasks = [times_s[2 * first : 2 * (first + steps) + 1] for first in range(0, step_count, steps)]
    return Plan(
        [partial(_sweep, job, spans, task) for task in tasks],
        Counter(pairs=_count_pairs(job, np.unique(spans["object"]))),
    )


def trace(motion: Motion, spans: Records, times_s: Floats) -> Records:
    """A LINE for each step and span. `times_s` holds the steps' ends and their middles."""
    lines = np.empty((len(times_s) // 2, len(spans)), LINE)
    _trace(motion, spans, times_s, lines, np.empty((4, len(times_s))), sample_scratch())
    return lines


def _sweep(job: Job, spans: Records, times_s: Floats) -> Pieces:
    motion = job.trajectories.motion
    grid = Grid.for_lines(len(spans))
    encounters, searched = [], 0
    batch: list[Ints] = []
    steps = trace(motion, spans, times_s)
    for step, lines in enumerate(steps):
        pairs = close_pairs(grid, lines, job.threshold_km)
        batch.append(np.column_stack([pairs, np.full(len(pairs), step)]))
        if sum(map(len, batch)) > _LINES_PER_TASK or step == len(steps) - 1:
            candidates = _candidates(job, spans, times_s[::2], np.concatenate(batch))
            pieces, _ = search_each(motion, candidates, job.thresholds_km(candidates))
            encounters.append(merge(pieces))
            searched += len(candidates)
            batch.clear()
    return Pieces(chained([]), chained(encounters), Counter(candidates=searched))


def _candidates(job: Job, spans: Records, edges_s: Floats, close: Ints) -> Records:
    """From rows of two spans and a step: the time that all three share, if the pair is wanted."""
    one, other, step = spans[close[:, 0]], spans[close[:, 1]], close[:, 2]
    candidates = np.empty(len(close), CANDIDATE)
    candidates["first"], candidates["second"] = one["object"], other["object"]
    candidates["start_s"] = np.max([edges_s[step], one["start_s"], other["start_s"]], axis=0)
    candidates["end_s"] = np.min([edges_s[step + 1], one["end_s"], other["end_s"]], axis=0)
    wanted = candidates["start_s"] < candidates["end_s"]  # so never an object with itself
    if job.primary is not None:
        first, second = job.primary[one["object"]], job.primary[other["object"]]
        wanted &= (first | second) if job.within_fleet else (first ^ second)
    return candidates[wanted]


def _count_pairs(job: Job, objects: Ints) -> int:
    if job.primary is None:
        return math.comb(len(objects), 2)
    fleet = int(job.primary[objects].sum())
    return fleet * (len(objects) - fleet) + job.within_fleet * math.comb(fleet, 2)


@compiled
def _trace(
    motion: Motion, spans: Records, times_s: Floats, lines: Records, rows: Floats, scratch: Floats
) -> None:
    """`rows` takes one span's positions and, as a fourth row, the times of them."""
    own_s = rows[3]
    for column in range(len(spans)):
        span = spans[column]
        for k in range(0, len(times_s), 2):
            own_s[k] = min(max(times_s[k], span["start_s"]), span["end_s"])
        for k in range(1, len(times_s), 2):
            own_s[k] = 0.5 * (own_s[k - 1] + own_s[k + 1])
        index: Any = np.int64(span["object"])
        sample_positions(motion, index, own_s, rows, scratch)
        for step in range(len(lines)):
            _draw(lines[step, column], rows, 2 * step + 1, times_s)


@kernel
def _draw(line: Any, rows: Floats, middle: int, times_s: Floats) -> None:
    """The line through the part of a step in which the span exists, extended to the whole step.

    A path strays from its chord by at most its acceleration times length² / 8, which bounds
    gravity's share. Any other force shows at the middle as a bend that gravity does not explain,
    and an impulse, the worst case, strays by twice that bend. The sag allows twice as much again.
    """
    length_s = rows[3, middle + 1] - rows[3, middle - 1]
    if not length_s > 0.0:
        line["sag_km"] = math.nan
        return
    start_km, end_km = _column(rows, middle - 1), _column(rows, middle + 1)
    middle_km, centre_km = _column(rows, middle), scale(add(start_km, end_km), 0.5)
    radius_km, reach = norm(middle_km), length_s * length_s / 8
    by_gravity_km = scale(middle_km, reach * MU_KM3_S2 / (radius_km * radius_km * radius_km))
    unexplained_km = norm(subtract(subtract(middle_km, centre_km), by_gravity_km))
    line["sag_km"] = reach * GRAVITY_KM_S2 + 4 * unexplained_km

    velocity_km_s = scale(subtract(end_km, start_km), 1 / length_s)
    centre_km = add(centre_km, scale(velocity_km_s, times_s[middle] - rows[3, middle]))
    half_km = scale(velocity_km_s, times_s[middle + 1] - times_s[middle])
    line["x"], line["y"], line["z"] = centre_km
    line["half_x"], line["half_y"], line["half_z"] = half_km
    line["radius_km"] = norm(half_km) + line["sag_km"]


@kernel
def _column(rows: Floats, k: int) -> Vector:
    return rows[0, k], rows[1, k], rows[2, k]
