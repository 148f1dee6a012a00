"""Path models fitted to the trajectories themselves.

An object gets one arc for a stretch of time if one fits well, and otherwise the stretch is halved
until its parts do. That is all it takes to cover re-entries, manoeuvres and open orbits.
"""

import math
from concurrent.futures import Executor
from functools import partial

import numpy as np

from orbsieve.kernels.float32 import length
from orbsieve.kernels.jit import compiled, kernel, with_room
from orbsieve.paths.conic import osculating_conic
from orbsieve.paths.model import FIELDS, LEAST_RADIUS_KM, Arc, Arcs
from orbsieve.paths.regression import Samples, fit_arc, new_samples
from orbsieve.paths.sampling import choose_times
from orbsieve.support.arrays import Floats, Ints, Singles
from orbsieve.trajectory.motion import Motion, is_tabulated, sample_positions, sample_scratch, state
from orbsieve.trajectory.trajectories import Trajectories

# Errors past which two arcs cost less to screen than one. They bear on speed alone.
_LOOSE_RADIUS_KM = 10.0  # at the perigee
_LOOSE_PHASE = 0.015
_LOOSE_TILT = 0.003
_SHORTEST_S = 120.0

_SPANS_PER_TASK = 2048


def fit_arcs(trajectories: Trajectories, start_s: float, end_s: float, pool: Executor) -> Arcs:
    """Arcs that cover every object wherever it exists in a stretch of at most a day."""
    spans = trajectories.spans
    bounds_s = np.column_stack([spans["start_s"], spans["end_s"]]).clip(start_s, end_s)
    present = bounds_s[:, 0] < bounds_s[:, 1]
    objects, bounds_s = spans["object"][present].astype(np.int64), bounds_s[present]

    origin_s = 0.5 * (start_s + end_s)
    tasks = [slice(k, k + _SPANS_PER_TASK) for k in range(0, max(len(objects), 1), _SPANS_PER_TASK)]
    fit = partial(fit_spans, trajectories.motion, origin_s)
    parts = list(pool.map(lambda rows: fit(objects[rows], bounds_s[rows]), tasks))
    return Arcs(
        origin_s,
        np.concatenate([part.object for part in parts]),
        np.concatenate([part.bounds_s for part in parts]),
        np.ascontiguousarray(np.concatenate([part.table for part in parts], axis=1)),
    )


def fit_spans(motion: Motion, origin_s: float, objects: Ints, spans_s: Floats) -> Arcs:
    """For a row of (start, end) for each object, on this thread."""
    samples, scratch = new_samples(), sample_scratch()

    def allocate(room: int) -> tuple[Ints, Floats, Singles]:
        return np.empty(room, np.int64), np.empty((room, 2)), np.empty((FIELDS, room), np.float32)

    (owners, bounds_s, table), count = with_room(
        2 * len(objects) + 512,
        allocate,
        lambda out: _fit(motion, objects, spans_s, origin_s, samples, scratch, *out),
    )
    return Arcs(origin_s, owners[:count], bounds_s[:count], table[:, :count])


@compiled
def _fit(
    motion: Motion,
    objects: Ints,
    spans_s: Floats,
    origin_s: float,
    samples: Samples,
    scratch: Floats,
    owners: Ints,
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
            arc = fit_arc(samples, taken, guess, origin_s)
            if not _tight(arc) and end_s - start_s > _SHORTEST_S:
                part, parts = 2 * part, 2 * parts
                continue

            if count < len(owners):
                owners[count], bounds_s[count, 0], bounds_s[count, 1] = index, start_s, end_s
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
