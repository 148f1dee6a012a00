"""Where each element set stops making sense: its first bad state, counted from its own epoch.

A state is bad if SGP4 gives an error code, or a radius that no force could have brought about.
SGP4 recovers from both, at the next apogee or weeks after a re-entry, so the state at one time
says nothing: the whole way from the epoch has to be good.

An interval is *cleared* when bounds prove that it holds no bad state. Nearly every object is
cleared from its epoch through the window at once. The rest are followed from their epochs, with a
step that doubles where it is cleared and halves where it is not.
"""

import math
from typing import NamedTuple

import numpy as np
import polars as pl

from orbsieve.earth.constants import EARTH_RADIUS_KM
from orbsieve.kernels.jit import compiled, kernel, routine
from orbsieve.kernels.vectors import norm
from orbsieve.support.arrays import Floats, Ints
from orbsieve.support.times import Window
from orbsieve.trajectory.sgp4.envelope import Pair, envelope_of
from orbsieve.trajectory.sgp4.orbit import Record
from orbsieve.trajectory.sgp4.propagator import (
    BAD_MEAN_ECCENTRICITY,
    BAD_MEAN_MOTION,
    BAD_PERTURBED_ECCENTRICITY,
    BAD_SEMI_LATUS,
    DECAYED,
    GOOD,
    LEAST_MEAN_ECCENTRICITY,
    Propagator,
    build_propagator,
    minutes_from_epoch,
    propagate,
)

# Negative drag inflates an orbit without limit. Up to twice its size, SGP4's position still moves
# at about the speed of an orbit; soon after, it outruns any.
ABSURD_APOGEES = 2.0
ABSURD_RADIUS, NOT_A_NUMBER, _UNDECIDED = -1, -2, -3  # beside SGP4's own codes
CAUSES = {
    BAD_MEAN_ECCENTRICITY: "drag takes its eccentricity out of range (SGP4 error 1)",
    BAD_MEAN_MOTION: "its mean motion falls to zero (SGP4 error 2)",
    BAD_PERTURBED_ECCENTRICITY: "Sun and Moon take its eccentricity out of range (SGP4 error 3)",
    BAD_SEMI_LATUS: "its orbit is no longer an ellipse (SGP4 error 4)",
    DECAYED: "it re-enters (SGP4 error 6)",
    ABSURD_RADIUS: "SGP4 takes it to an absurd distance, twice its apogee",
    NOT_A_NUMBER: "SGP4 gives no number for its elements",
}

RESOLUTION_S = 1e-3
# Next to a parabola the bounds prove nothing, and good states this close are taken as proof. The
# perigee is then deep in the Earth, and the object has less than a revolution to live.
PARABOLIC_STEP = 1e-3  # radians of mean anomaly


class Lifetimes(NamedTuple):
    """A row for each element set: before its epoch, and after.

    Where all is good up to the window's far edge, the time is that edge's and the code `GOOD`.
    """

    last_good_s: Floats
    codes: Ints  # of the state that comes next


def find_lifetimes(propagator: Propagator, elements: pl.DataFrame, window: Window) -> Lifetimes:
    epoch_s = propagator.orbits["epoch_s"]
    edges_s = np.column_stack([np.minimum(epoch_s, 0.0), np.maximum(epoch_s, window.duration_s)])
    codes = np.empty(edges_s.shape, np.int64)
    _find_limits(propagator, False, edges_s, codes)

    doubtful = np.flatnonzero(codes[:, 0] == _UNDECIDED)
    if len(doubtful):
        rest = Lifetimes(edges_s[doubtful], codes[doubtful])
        # A propagator of their own, which is fast all the way from the epochs.
        own = build_propagator(elements[doubtful], window.start_us, *rest.last_good_s.T)
        _find_limits(own, True, *rest)
        edges_s[doubtful], codes[doubtful] = rest
    return Lifetimes(edges_s, codes)


@compiled
def _find_limits(propagator: Propagator, follow: bool, edges_s: Floats, codes: Ints) -> None:
    """Move the edges in to the last good states; without `follow`, only clear what is easy."""
    for index in range(len(edges_s)):
        if not follow:
            cleared = _cleared(
                propagator, index, (edges_s[index, 0], edges_s[index, 1]), (0.0, math.inf)
            )
            codes[index, 0] = codes[index, 1] = GOOD if cleared else _UNDECIDED
            continue
        for side in range(2):
            limit = _follow(propagator, index, edges_s[index, side])
            edges_s[index, side], codes[index, side] = limit


@kernel
def _follow(propagator: Propagator, index: int, edge_s: float) -> tuple[float, int]:
    """The last good time from the epoch towards `edge_s`, and the code after it."""
    near_s = propagator.orbits[index].epoch_s
    code, near_radius = _judge(propagator, index, near_s)
    if code != GOOD:
        return near_s, code
    step_s = edge_s - near_s
    while near_s != edge_s:
        far_s = near_s + step_s if abs(step_s) < abs(edge_s - near_s) else edge_s
        step_s = far_s - near_s
        code, far_radius = _judge(propagator, index, far_s)
        finest = abs(step_s) <= RESOLUTION_S
        if code == GOOD and (
            finest or _cleared(propagator, index, (near_s, far_s), (near_radius, far_radius))
        ):
            near_s, near_radius, step_s = far_s, far_radius, 2.0 * step_s
        elif finest:
            break
        else:
            step_s *= 0.5
    return near_s, code


@routine
def _judge(propagator: Propagator, index: int, time_s: float) -> tuple[int, float]:
    """What is wrong with a state, if anything, and its radius in Earth radii."""
    code, position_km, velocity_km_s = propagate(propagator, index, time_s)
    radius = norm(position_km) / EARTH_RADIUS_KM
    if code == GOOD and not radius + norm(velocity_km_s) < math.inf:
        code = NOT_A_NUMBER
    elif code == GOOD and radius > _absurd_radius(propagator.orbits[index]):
        code = ABSURD_RADIUS
    return code, radius


@routine
def _cleared(propagator: Propagator, index: int, ends_s: Pair, radii: Pair) -> bool:
    orbit = propagator.orbits[index]
    ends = minutes_from_epoch(orbit, ends_s[0]), minutes_from_epoch(orbit, ends_s[1])
    envelope = envelope_of(propagator, index, ends, radii)
    return (
        envelope.least_mean_eccentricity >= LEAST_MEAN_ECCENTRICITY
        and envelope.least_eccentricity >= 0.0
        and (envelope.elliptic or abs(ends[1] - ends[0]) * orbit.motion <= PARABOLIC_STEP)
        and envelope.least_radius >= 1.0
        and envelope.greatest_radius <= _absurd_radius(orbit)
        and math.isfinite(orbit.node + orbit.perigee)  # the bounds never look at these two
    )


@kernel
def _absurd_radius(orbit: Record) -> float:
    apogee: float = orbit.axis * (1.0 + orbit.eccentricity)
    return ABSURD_APOGEES * apogee
