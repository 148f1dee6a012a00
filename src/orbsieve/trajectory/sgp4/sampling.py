"""Many states at once: the steps of `propagate`, each as a loop that vectorises.

The steps hand their results on through the rows of a scratch array. The rows lie a constant
distance apart, which lets the compiler see that they do not overlap.
"""

import math

import numpy as np

from orbsieve.kernels.jit import kernel, routine
from orbsieve.kernels.vectors import Vector
from orbsieve.support.arrays import Floats, Records
from orbsieve.trajectory.sgp4.lunisolar import perturb
from orbsieve.trajectory.sgp4.near_earth import (
    KEPLER_ROUNDS,
    Ellipse,
    Mean,
    drift,
    ellipse_of,
    kepler_round,
    osculate,
)
from orbsieve.trajectory.sgp4.orbit import Record
from orbsieve.trajectory.sgp4.propagator import (
    LEAST_MEAN_ECCENTRICITY,
    Propagator,
    minutes_from_epoch,
)
from orbsieve.trajectory.sgp4.resonance import resonate

BLOCK = 136  # samples at a time: the rows stay in the first-level cache
_LANES = 4  # doubles in an AVX2 register
_WIDEST = 8  # in any
_MINUTES, _GUESS, _SINE, _COSINE, _ELEMENTS = (row * BLOCK for row in range(5))
_AXIS, _NODE, _PERIGEE, _ANOMALY = (
    _ELEMENTS + Mean._fields.index(name) * BLOCK for name in ("axis", "node", "perigee", "anomaly")
)
_Seven = tuple[float, float, float, float, float, float, float]


def sample_scratch() -> Floats:
    """Working memory for one thread. Its size is the same for any number of samples."""
    return np.empty(_ELEMENTS + len(Mean._fields) * BLOCK)


@routine
def sample_orbit(
    propagator: Propagator, index: int, times_s: Floats, out: Floats, scratch: Floats
) -> None:
    """Fill `out[:3, k]` with the position at `times_s[k]`. No error is looked for."""
    orbit = propagator.orbits[index]
    for first in range(0, len(times_s), BLOCK):
        count = min(len(times_s) - first, BLOCK)
        padded = (count + _LANES - 1) & -_LANES  # whole registers leave no slow tail
        for k in range(padded):
            scratch[_MINUTES + k] = times_s[first + min(k, count - 1)]
        _find_means(propagator, orbit, scratch, padded)
        _find_anomalies(scratch, padded, orbit.deep_row >= 0)
        for k in range(padded):
            x, y, z = _osculating(scratch, k)[1]
            scratch[_GUESS + k], scratch[_SINE + k], scratch[_COSINE + k] = x, y, z
        for k in range(count):
            out[0, first + k] = scratch[_GUESS + k]
            out[1, first + k] = scratch[_SINE + k]
            out[2, first + k] = scratch[_COSINE + k]


@kernel
def sample_orbits(orbits: Records, times_s: Floats, count: int, scratch: Floats) -> None:
    """Find a state for each of some near-Earth orbits, for `sampled_state`. Both hold a `BLOCK`.

    All go through the same instructions, so that no bit of one depends on the others.
    """
    padded = (count + _WIDEST - 1) & -_WIDEST
    for k in range(count, padded):
        orbits[k], times_s[k] = orbits[0], times_s[0]
    for k in range(padded):
        mean = drift(orbits[k], minutes_from_epoch(orbits[k], times_s[k]))
        _store(scratch, k, mean[:])
        is_sound = (mean.eccentricity >= LEAST_MEAN_ECCENTRICITY) & (mean.eccentricity < 1.0)
        scratch[_AXIS + k] = mean.axis if is_sound else math.nan
    _find_anomalies(scratch, padded, False)
    for k in range(padded):
        radius, (x, y, z), (u, v, w) = _osculating(scratch, k)
        _store(scratch, k, (radius, x, y, z, u, v, w))


@kernel
def sampled_state(scratch: Floats, k: int) -> tuple[bool, Vector, Vector]:
    """Whether SGP4 has no error for the k-th orbit, and if so its position and velocity."""
    radius, x, y, z, u, v, w = _load(scratch, k)
    return radius >= 1.0, (x, y, z), (u, v, w)


@kernel
def _find_means(propagator: Propagator, orbit: Record, scratch: Floats, count: int) -> None:
    for k in range(count):
        scratch[_MINUTES + k] = minutes_from_epoch(orbit, scratch[_MINUTES + k])
        _store(scratch, k, drift(orbit, scratch[_MINUTES + k])[:])
    if orbit.deep_row >= 0:
        resonance = propagator.resonances[orbit.deep_row]
        for k in range(count if resonance.revolutions else 0):
            node, perigee, t = scratch[_NODE + k], scratch[_PERIGEE + k], scratch[_MINUTES + k]
            _, axis, anomaly = resonate(orbit, resonance, propagator.knots, node, perigee, t)
            scratch[_AXIS + k], scratch[_ANOMALY + k] = axis, anomaly
        terms = propagator.lunisolar[orbit.deep_row]
        for k in range(count):
            _store(scratch, k, perturb(terms, Mean(*_load(scratch, k)), scratch[_MINUTES + k])[:])


@routine
def _find_anomalies(scratch: Floats, count: int, deep: bool) -> None:
    """From mean elements to their ellipses, each with its solution of Kepler's equation."""
    for k in range(count):
        ellipse = ellipse_of(Mean(*_load(scratch, k)), deep)
        _store(scratch, k, ellipse[:])
        scratch[_GUESS + k] = ellipse.mean_latitude
    for _ in range(min(count * KEPLER_ROUNDS, KEPLER_ROUNDS)):  # not a constant, or it is unrolled
        if _improve_anomalies(scratch, count) == 0:
            break


@kernel
def _improve_anomalies(scratch: Floats, count: int) -> int:
    """One round of Kepler's equation for every sample. Returns how many need another."""
    unsolved = 0
    for k in range(count):
        guess = scratch[_GUESS + k]
        better, sine, cosine, solved = kepler_round(Ellipse(*_load(scratch, k)), guess)
        scratch[_GUESS + k] = guess if solved else better  # so that more rounds change nothing
        scratch[_SINE + k], scratch[_COSINE + k] = sine, cosine
        unsolved += not solved
    return unsolved


@kernel
def _osculating(scratch: Floats, k: int) -> tuple[float, Vector, Vector]:
    return osculate(Ellipse(*_load(scratch, k)), scratch[_SINE + k], scratch[_COSINE + k])


@kernel
def _load(scratch: Floats, k: int) -> _Seven:
    at = _ELEMENTS + k
    return (
        scratch[at],
        scratch[at + BLOCK],
        scratch[at + 2 * BLOCK],
        scratch[at + 3 * BLOCK],
        scratch[at + 4 * BLOCK],
        scratch[at + 5 * BLOCK],
        scratch[at + 6 * BLOCK],
    )


@kernel
def _store(scratch: Floats, k: int, elements: _Seven) -> None:
    for row in range(7):
        scratch[_ELEMENTS + k + row * BLOCK] = elements[row]
