"""Path models fitted to the trajectories themselves.

An object gets one arc for a stretch of time if one fits well, and otherwise the stretch is halved
until its parts do. That is all it takes to cover re-entries, manoeuvres and open orbits.
"""

import math
from collections.abc import Sequence
from concurrent.futures import Executor

import numpy as np

from orbsieve.kernels.float32 import length
from orbsieve.kernels.jit import compiled, kernel, with_room
from orbsieve.paths.conic import osculating_conic
from orbsieve.paths.model import FIELDS, LEAST_RADIUS_KM, Arc, Arcs
from orbsieve.paths.regression import Samples, fit_arc, new_samples
from orbsieve.paths.sampling import choose_times
from orbsieve.support.arrays import Floats, Ints, Singles
from orbsieve.support.times import Slice
from orbsieve.trajectory.motion import Motion, is_tabulated, sample_positions, sample_scratch, state
from orbsieve.trajectory.trajectories import Trajectories

# Errors past which two arcs cost less to screen than one. They bear on speed alone.
_LOOSE_RADIUS_KM = 10.0  # at the perigee
_LOOSE_PHASE = 0.015
_LOOSE_TILT = 0.003
_SHORTEST_S = 120.0

_SPANS_PER_TASK = 2048


def fit_arcs(trajectories: Trajectories, slices: Sequence[Slice], pool: Executor) -> Arcs:
    """Arcs that cover every object wherever it exists in these slices, each of at most a day."""
    spans, motion = trajectories.spans, trajectories.motion
    starts_s, ends_s = np.array(slices, float).T
    from_s = np.maximum(spans["start_s"], starts_s[:, None])
    to_s = np.minimum(spans["end_s"], ends_s[:, None])
    numbers, rows = np.nonzero(present := from_s < to_s)
    objects, origins_s = spans["object"][rows].astype(np.int64), 0.5 * (starts_s + ends_s)
    bounds_s = np.column_stack([from_s[present], to_s[present]])

    def fit(first: int) -> Arcs:
        some = slice(first, first + _SPANS_PER_TASK)
        return fit_spans(motion, origins_s, numbers[some], objects[some], bounds_s[some])

    return Arcs.joined(list(pool.map(fit, range(0, max(len(rows), 1), _SPANS_PER_TASK))))


def fit_spans(
    motion: Motion, origins_s: Floats, slices: Ints, objects: Ints, spans_s: Floats
) -> Arcs:
    """For a slice and a row of (start, end) for each object, on this thread."""
    samples, scratch = new_samples(), sample_scratch()

    def allocate(room: int) -> tuple[Ints, Floats, Singles]:
        return np.empty(room, np.int64), np.empty((room, 2)), np.empty((FIELDS, room), np.float32)

    (rows, bounds_s, table), count = with_room(
        2 * len(objects) + 512,
        allocate,
        lambda out: _fit(motion, objects, spans_s, origins_s[slices], samples, scratch, *out),
    )
    rows = rows[:count]
    return Arcs(origins_s, slices[rows], objects[rows], bounds_s[:count], table[:, :count])


@compiled
def _fit(
    motion: Motion,
    objects: Ints,
    spans_s: Floats,
    origins_s: Floats,
    samples: Samples,
    scratch: Floats,
    rows: Ints,
    bounds_s: Floats,
    table: Singles,
) -> int:
    """Fill the last three arrays as far as they reach, and return the number of arcs."""
    count = 0
    for row, index in enumerate(objects):
        part, parts = 0, 1  # a walk through the span's halves, quarters, ...
        while part < parts:
            start_s = _between(spans_s[row, 0], spans_s[row, 1], part / parts)
            end_s = _between(spans_s[row, 0], spans_s[row, 1], (part + 1) / parts)
            guess = osculating_conic(*state(motion, index, 0.5 * (start_s + end_s)))
            taken = choose_times(
                guess, start_s, end_s, is_tabulated(motion, index), samples.times_s
            )
            sample_positions(motion, index, samples.times_s[:taken], samples.positions_km, scratch)
            arc = fit_arc(samples, taken, guess, origins_s[row])
            if not _tight(arc) and end_s - start_s > _SHORTEST_S:
                part, parts = 2 * part, 2 * parts
                continue

            if count < len(rows):
                rows[count], bounds_s[count, 0], bounds_s[count, 1] = row, start_s, end_s
                for field, value in enumerate(arc if _usable(arc) else _anywhere(arc)):
                    table[field, count] = value
            count += 1
            part += 1
            while part % 2 == 0:
                part, parts = part // 2, parts // 2
    return count


@kernel
def _between(start_s: float, end_s: float, fraction: float) -> float:
    return end_s if fraction == 1 else start_s + fraction * (end_s - start_s)


@kernel
def _tight(arc: Arc) -> bool:
    at_perigee = arc.inverse_p + length(arc.xi, arc.eta)
    return (
        arc.inverse_r_error < _LOOSE_RADIUS_KM * at_perigee**2
        and arc.phase_error < _LOOSE_PHASE
        and arc.tilt_error < _LOOSE_TILT
    )


@kernel
def _usable(arc: Arc) -> bool:
    """Whether the errors are numbers, and small enough to be told from their sines."""
    return arc.inverse_r_error < arc.inverse_p and arc.phase_error < 1 and arc.tilt_error < 0.1


@kernel
def _anywhere(arc: Arc) -> Arc:
    """An arc that claims nothing, so that all its pairs reach the search."""
    inverse_p = 0.5 / LEAST_RADIUS_KM
    return Arc(
        arc.start_s, arc.end_s, 1.0, 0.0, 0.0, 0.0, math.pi,
        inverse_p, 0.0, 0.0, 0.0, 0.0, 0.0, 0.0, inverse_p,
        0.0, 0.0, 0.0, 0.0, math.pi,
    )  # fmt: skip
