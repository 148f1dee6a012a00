"""Many positions of one object: the steps of `propagate`, each as a loop that vectorises.

The steps hand their results on through the rows of a scratch array. The rows lie a constant
distance apart, which lets the compiler see that they do not overlap.
"""

import numpy as np

from orbsieve.kernels.jit import kernel, routine
from orbsieve.support.arrays import Floats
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
from orbsieve.trajectory.sgp4.propagator import Propagator, minutes_from_epoch
from orbsieve.trajectory.sgp4.resonance import resonate

_BLOCK = 136  # samples at a time: the rows stay in the first-level cache
_LANES = 4  # doubles in an AVX2 register
_MINUTES, _GUESS, _SINE, _COSINE, _X, _Y, _Z, _ELEMENTS = (row * _BLOCK for row in range(8))
_AXIS, _NODE, _PERIGEE, _ANOMALY = (
    _ELEMENTS + Mean._fields.index(name) * _BLOCK for name in ("axis", "node", "perigee", "anomaly")
)
_Seven = tuple[float, float, float, float, float, float, float]


def sample_scratch() -> Floats:
    """Working memory for one thread. Its size is the same for any number of samples."""
    return np.empty(_ELEMENTS + len(Mean._fields) * _BLOCK)


@routine
def sample_orbit(
    propagator: Propagator, index: int, times_s: Floats, out: Floats, scratch: Floats
) -> None:
    """Fill `out[:3, k]` with the position at `times_s[k]`. No error is looked for."""
    orbit = propagator.orbits[index]
    for first in range(0, len(times_s), _BLOCK):
        count = min(len(times_s) - first, _BLOCK)
        padded = (count + _LANES - 1) & -_LANES  # whole registers leave no slow tail
        for k in range(padded):
            scratch[_MINUTES + k] = times_s[first + min(k, count - 1)]
        _find_ellipses(propagator, orbit, scratch, padded)
        for _ in range(KEPLER_ROUNDS):
            if _improve_anomalies(scratch, padded) == 0:
                break
        for k in range(padded):
            ellipse = Ellipse(*_load(scratch, k))
            position = osculate(ellipse, scratch[_SINE + k], scratch[_COSINE + k])[1]
            scratch[_X + k], scratch[_Y + k], scratch[_Z + k] = position
        for k in range(count):
            out[0, first + k] = scratch[_X + k]
            out[1, first + k] = scratch[_Y + k]
            out[2, first + k] = scratch[_Z + k]


@kernel
def _find_ellipses(propagator: Propagator, orbit: Record, scratch: Floats, count: int) -> None:
    for k in range(count):
        scratch[_MINUTES + k] = minutes_from_epoch(orbit, scratch[_MINUTES + k])
        _store(scratch, k, drift(orbit, scratch[_MINUTES + k])[:])
    deep = orbit.deep_row >= 0
    if deep:
        resonance = propagator.resonances[orbit.deep_row]
        for k in range(count if resonance.revolutions else 0):
            node, perigee, t = scratch[_NODE + k], scratch[_PERIGEE + k], scratch[_MINUTES + k]
            _, axis, anomaly = resonate(orbit, resonance, propagator.knots, node, perigee, t)
            scratch[_AXIS + k], scratch[_ANOMALY + k] = axis, anomaly
        terms = propagator.lunisolar[orbit.deep_row]
        for k in range(count):
            _store(scratch, k, perturb(terms, Mean(*_load(scratch, k)), scratch[_MINUTES + k])[:])
    for k in range(count):
        ellipse = ellipse_of(Mean(*_load(scratch, k)), deep)
        _store(scratch, k, ellipse[:])
        scratch[_GUESS + k] = ellipse.mean_latitude


@kernel
def _improve_anomalies(scratch: Floats, count: int) -> int:
    """One round of Kepler's equation for every sample. Returns how many need another."""
    unsolved = 0
    for k in range(count):
        guess, sine, cosine, solved = kepler_round(Ellipse(*_load(scratch, k)), scratch[_GUESS + k])
        scratch[_GUESS + k], scratch[_SINE + k], scratch[_COSINE + k] = guess, sine, cosine
        unsolved += not solved
    return unsolved


@kernel
def _load(scratch: Floats, k: int) -> _Seven:
    at = _ELEMENTS + k
    return (
        scratch[at],
        scratch[at + _BLOCK],
        scratch[at + 2 * _BLOCK],
        scratch[at + 3 * _BLOCK],
        scratch[at + 4 * _BLOCK],
        scratch[at + 5 * _BLOCK],
        scratch[at + 6 * _BLOCK],
    )


@kernel
def _store(scratch: Floats, k: int, elements: _Seven) -> None:
    for row in range(7):
        scratch[_ELEMENTS + k + row * _BLOCK] = elements[row]
