"""The 3-D collision number: the probability along curved orbits with uncertain velocities.

Hall, "Expected collision rates for tracked satellites" (2021): the rate at which the relative
state enters the hard-body sphere, integrated over the encounter. The motion is two-body. Where
the objects can enter twice, the number of entries is an upper bound on the probability.
"""

import math
from collections.abc import Callable
from functools import partial

import numpy as np

from orbsieve.risk.pc2d.plane import SIGMA_FLOOR
from orbsieve.risk.pc3d.orbit import UncertainOrbit, uncertain_orbit
from orbsieve.risk.pc3d.overlap import Overlap, overlap_at
from orbsieve.risk.pc3d.sphere import entry_rate, mass_inside
from orbsieve.support.arrays import Bools, Floats

FIRST_TIMES = 33
MOST_TIMES = 10_000
MOST_PIECES = 16  # into which one step is cut at once
MARGIN_SIGMAS = 5.0  # times whose density is below exp(−5²/2) of the peak are left out
HOPELESS_SIGMAS = 12.0  # and so are those beyond this, where it is below 1e-31


def probability_3d(
    states: Floats, covariances: Floats, radius_km: float, *, in_ric: bool = True
) -> float:
    """For `states[2, 6]`; NaN if an orbit is no ellipse or the integral does not converge."""
    first, second = (uncertain_orbit(states[i], covariances[i], in_ric=in_ric) for i in (0, 1))
    if first is None or second is None:
        return math.nan
    sample = partial(overlap_at, first, second, floor_km=SIGMA_FLOOR * radius_km)
    reach_km = radius_km + 8 * math.sqrt(np.abs(np.einsum("nii->ni", covariances)[:, :3]).sum())
    times_s = np.linspace(*_encounter_s(first, second, states, reach_km), FIRST_TIMES)
    with np.errstate(all="ignore"):  # errors tried far from any collision may leave the ellipses
        overlap = _resolve(sample, times_s, radius_km)
        if overlap is None:
            return math.nan
        nearest, limit = _surface_sigmas(overlap, radius_km)
        counted = nearest < limit
        if not overlap.settled[counted].all():
            return math.nan
        rate = np.zeros(len(counted))
        rate[counted] = entry_rate(overlap.take(counted), radius_km)
        entries = float(np.trapezoid(rate, overlap.times_s))
        return float(np.minimum(1.0, entries + mass_inside(overlap, radius_km)))


def _encounter_s(
    first: UncertainOrbit, second: UncertainOrbit, states: Floats, reach_km: float
) -> tuple[float, float]:
    """Until the objects are well out of reach, and at most half an orbit each way."""
    miss_km, speed = np.linalg.norm((states[1] - states[0]).reshape(2, 3), axis=1)
    half_orbit_s = min(first.period_s, second.period_s) / 2
    span_s = min(half_orbit_s, 2 * (miss_km + reach_km) / speed) if speed else half_orbit_s
    return -span_s, span_s


def _resolve(
    sample: Callable[[Floats], Overlap], times_s: Floats, radius_km: float
) -> Overlap | None:
    """Add times until, wherever a collision is possible, a step moves by at most one sigma."""
    overlap = sample(times_s)
    while len(times_s := _times_lacking(overlap, radius_km)):
        if len(overlap.times_s) + len(times_s) > MOST_TIMES:
            return None
        overlap = overlap.joined(sample(times_s))
    return overlap


def _times_lacking(overlap: Overlap, radius_km: float) -> Floats:
    nearest, limit = _surface_sigmas(overlap, radius_km)
    pace = _sigmas_per_second(overlap, radius_km)
    steps_s = np.diff(overlap.times_s)
    travel = steps_s * np.maximum(pace[:-1], pace[1:])
    # Within a step the distance cannot fall faster than the pace, from either end.
    coarse: Bools = (travel > 1) & ((nearest[:-1] + nearest[1:] - travel) / 2 < limit)
    pieces = np.minimum(2 ** np.ceil(np.log2(travel[coarse])), MOST_PIECES)
    fractions = np.arange(1, MOST_PIECES) / pieces[:, None]
    times_s: Floats = overlap.times_s[:-1][coarse, None] + steps_s[coarse, None] * fractions
    return np.asarray(times_s[fractions < 1])


def _surface_sigmas(overlap: Overlap, radius_km: float) -> tuple[Floats, float]:
    """A lower bound on the sigmas to the sphere's surface, by time; and how many are too many."""
    position, sigmas = overlap.position_km, overlap.sigmas_km
    distance_km = np.linalg.norm(position, axis=1)
    gap_km = np.abs(distance_km - radius_km)
    to_centre = np.linalg.norm(position / sigmas, axis=1)
    to_cube = np.linalg.norm(np.maximum(np.abs(position) - radius_km, 0) / sigmas, axis=1)
    nearest = np.max([to_centre - radius_km / sigmas[:, 0], to_cube, gap_km / sigmas[:, 2]], axis=0)
    # The point of the surface in line with the mean shows what is attained.
    attained = np.fmin(to_centre / distance_km, 1 / sigmas[:, 0]) * gap_km
    return nearest, min(math.hypot(attained.min(), MARGIN_SIGMAS), HOPELESS_SIGMAS)


def _sigmas_per_second(overlap: Overlap, radius_km: float) -> Floats:
    """How fast the Gaussian moves past the sphere, in its own sigmas."""
    squared = (
        overlap.velocity_km_s**2
        + np.einsum("nii->ni", overlap.velocity_covariance)
        + radius_km**2 * (overlap.velocity_gain**2).sum(axis=2)
    )
    pace: Floats = np.sqrt(np.abs(squared / overlap.sigmas_km**2).sum(axis=1))
    return pace
