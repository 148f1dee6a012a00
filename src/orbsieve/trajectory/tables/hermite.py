"""The path between two tabulated states.

Two states fix the mean of the acceleration between them and its trend, whatever caused it: that
is the cubic of Hermite. The rest of the acceleration, its Legendre terms of degree two and up,
moves neither end, and gravity alone gives it. So each interval stands on its own two states:
the ends of a table are as good as its middle, steps may be uneven, and a burn does not ring.

Velocities are not always the derivative of the positions: SGP4's are off by centimetres a second,
and by metres on some orbits. Where the positions around an interval are smooth enough to prove
the path above wrong, the polynomial through them takes its place.

With u from -1 to 1 across an interval, the path is the chord plus (1 - u²) times a polynomial in
u, whose coefficients are the *Hermite corrections*.
"""

import numpy as np
from numpy.polynomial import Polynomial, legendre

from orbsieve.earth.gravity import divide_steps, gravity_km_s2
from orbsieve.support.arrays import Floats, Ints, Singles

TERMS = 5
STENCIL = 8  # positions in the polynomial through positions alone
REACH = STENCIL // 2 + 1  # an interval depends on this many states beyond its own
MAX_GAIN = 20  # of rounding errors by that polynomial; with even steps it is at most 7
PROOF = 10  # next to a burn, that polynomial errs by five times the next term of its series

_POINTS = legendre.leggauss(TERMS)[0]
_ARCHES = [Polynomial([1, 0, -1]) * Polynomial.basis(power) for power in range(TERMS)]
_OFFSETS_OF_CORRECTIONS = np.array([arch(_POINTS) for arch in _ARCHES])
_CORRECTIONS_OF_OFFSETS = np.linalg.inv(_OFFSETS_OF_CORRECTIONS)
_CORRECTIONS_OF_PULLS = np.linalg.inv([arch.deriv(2)(_POINTS) for arch in _ARCHES])


def fit_corrections(times_s: Floats, states: Floats) -> tuple[Floats, Singles]:
    """The knots [n, 4] of a segment, and the corrections [n, 3, TERMS] that follow each."""
    times_s, states = divide_steps(times_s, states)
    positions_km = states[:, :3]
    chords_km = (
        positions_km[:-1, :, None] + np.diff(positions_km, axis=0)[..., None] * (1 + _POINTS) / 2
    )
    corrections_km = _follow_gravity(times_s, states, chords_km)
    if len(times_s) > STENCIL + 1:
        smooth_km, next_term_km = _through_positions(times_s, positions_km)
        offsets_km = smooth_km - chords_km
        apart_km = abs(offsets_km - _product(corrections_km, _OFFSETS_OF_CORRECTIONS)).max(
            axis=(1, 2)
        )
        disproved = np.flatnonzero(apart_km > PROOF * next_term_km)
        disproved = disproved[_gains(times_s, disproved) <= MAX_GAIN]
        corrections_km[disproved] = _product(offsets_km[disproved], _CORRECTIONS_OF_OFFSETS)
    padded_km = np.zeros((len(times_s), 3, TERMS), np.float32)
    padded_km[:-1] = corrections_km
    return np.column_stack([times_s, positions_km]), padded_km


def _follow_gravity(times_s: Floats, states: Floats, chords_km: Floats) -> Floats:
    """The corrections that meet both states of each interval, and obey gravity in all else."""
    half_s = np.diff(times_s)[:, None] / 2
    half_km = np.diff(states[:, :3], axis=0) / 2
    leaving_km = (states[:-1, 3:] * half_s - half_km) / 2  # the polynomial at u = -1
    arriving_km = (half_km - states[1:, 3:] * half_s) / 2  # and at u = 1

    def meeting_states(corrections_km: Floats) -> Floats:
        corrections_km[..., 0] = (arriving_km + leaving_km) / 2 - corrections_km[..., 2::2].sum(
            axis=-1
        )
        corrections_km[..., 1] = (arriving_km - leaving_km) / 2 - corrections_km[..., 3::2].sum(
            axis=-1
        )
        return corrections_km

    corrections_km = meeting_states(np.zeros_like(chords_km))
    for _ in range(2):  # each round makes the path, and so the gravity along it, 100 times better
        path_km = chords_km + _product(corrections_km, _OFFSETS_OF_CORRECTIONS)
        pulls_km = gravity_km_s2(path_km) * half_s[..., None] ** 2
        corrections_km = meeting_states(_product(pulls_km, _CORRECTIONS_OF_PULLS))
    return corrections_km


def _through_positions(times_s: Floats, positions_km: Floats) -> tuple[Floats, Floats]:
    """Newton's polynomial at each interval's Gauss points, and the size of its next term."""
    differences = [positions_km]
    for order in range(1, STENCIL + 1):
        spans_s = times_s[order:] - times_s[:-order]
        differences.append(np.diff(differences[-1], axis=0) / spans_s[:, None])
    first = _stencil_starts(np.arange(len(times_s) - 1), len(times_s))
    at_s = times_s[:-1, None] + np.diff(times_s)[:, None] * (1 + _POINTS) / 2

    path_km, factor = np.zeros((len(first), 3, TERMS)), np.ones_like(at_s)
    for order in range(STENCIL):
        path_km += differences[order][first, :, None] * factor[:, None]
        factor *= at_s - times_s[first + order, None]
    # One difference may vanish by chance across a burn; four neighbours do not.
    highest = abs(differences[STENCIL]).max(axis=1)
    nearby = highest.take(first + np.arange(-2, 2)[:, None], mode="clip").max(axis=0)
    return path_km, nearby * abs(factor).max(axis=1)


def _gains(times_s: Floats, intervals: Ints) -> Floats:
    """Lebesgue's function in the middle of these intervals."""
    nodes_s = times_s[_stencil_starts(intervals, len(times_s)) + np.arange(STENCIL)[:, None]]
    middles_s = (times_s[intervals] + times_s[intervals + 1]) / 2
    gains = np.zeros(len(intervals))
    for node in range(STENCIL):
        others_s = np.delete(nodes_s, node, axis=0)
        gains += abs(np.prod((middles_s - others_s) / (nodes_s[node] - others_s), axis=0))
    return gains


def _stencil_starts(intervals: Ints, count: int) -> Ints:
    return np.clip(intervals + 1 - STENCIL // 2, 0, count - STENCIL)


def _product(rows: Floats, matrix: Floats) -> Floats:
    """`rows @ matrix` as one product, and not one for each interval."""
    return (rows.reshape(-1, TERMS) @ matrix).reshape(rows.shape)
