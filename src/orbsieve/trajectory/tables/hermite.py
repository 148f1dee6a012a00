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

from orbsieve.earth.gravity import gravity_km_s2
from orbsieve.kernels.jit import compiled, kernel, routine, signed, unsigned
from orbsieve.support.arrays import Bools, Floats, Singles

TERMS = 5
STENCIL = 8  # positions in the polynomial through positions alone
REACH = STENCIL // 2 + 1  # an interval depends on this many states beyond its own
MAX_GAIN = 20  # of rounding errors by that polynomial; with even steps it is at most 7
PROOF = 10  # next to a burn, that polynomial errs by five times the next term of its series
SHORT_STEP_S = 60.0  # up to which one round of following gravity leaves under a millimetre

_POINTS = legendre.leggauss(TERMS)[0]
_SHARES = (1 + _POINTS) / 2  # of an interval, at its Gauss points
_ARCHES = [Polynomial([1, 0, -1]) * Polynomial.basis(power) for power in range(TERMS)]
_OFFSETS_OF_CORRECTIONS = np.array([arch(_POINTS) for arch in _ARCHES])
_CORRECTIONS_OF_OFFSETS = np.linalg.inv(_OFFSETS_OF_CORRECTIONS)
_CORRECTIONS_OF_PULLS = np.linalg.inv([arch.deriv(2)(_POINTS) for arch in _ARCHES])


def fit_corrections(
    times_s: Floats, states: Floats, wanted: Bools, corrections_km: Singles
) -> None:
    """Fill in the corrections [n, 3, TERMS] that follow each wanted state but the last.

    No step may be longer than `divide_steps` leaves it.
    """
    differences = np.empty((STENCIL + 1, 3, len(times_s)))
    work = tuple(np.empty((3, 3, TERMS)))
    _fit(times_s, np.ascontiguousarray(states, float), wanted, corrections_km, differences, work)


@compiled
def _fit(
    times_s: Floats,
    states: Floats,
    wanted: Bools,
    corrections_km: Singles,
    differences: Floats,
    work: tuple[Floats, ...],
) -> None:
    """Each array of `work` holds a number for each axis, and each term or Gauss point."""
    terms_km, offsets_km, smooth_km = work
    has_stencil = len(times_s) > STENCIL + 1
    if has_stencil:
        _divide_differences(times_s, states, differences)
    for row in range(len(times_s) - 1):
        if not wanted[row]:
            continue
        _follow_gravity(times_s, states, row, terms_km, offsets_km)
        if has_stencil:
            next_term_km = _through_positions(times_s, differences, row, smooth_km)
            _multiply(terms_km, _OFFSETS_OF_CORRECTIONS, offsets_km)
            apart_km = _largest_difference(smooth_km, offsets_km)
            if apart_km > PROOF * next_term_km and _is_well_spaced(times_s, row):
                _multiply(smooth_km, _CORRECTIONS_OF_OFFSETS, terms_km)
        for axis in range(3):
            for term in range(TERMS):
                corrections_km[row, axis, term] = terms_km[axis, term]


@kernel
def _follow_gravity(
    times_s: Floats, states: Floats, row: int, terms_km: Floats, points_km: Floats
) -> None:
    """The corrections that meet both states of an interval, and obey gravity in all else."""
    half_s = (times_s[row + 1] - times_s[row]) / 2
    for axis in range(3):
        for term in range(TERMS):
            terms_km[axis, term] = 0.0
    _meet_states(states, row, half_s, terms_km)
    # Each round makes the path, and so the gravity along it, at least 100 times better.
    for _ in range(1 if 2 * half_s <= SHORT_STEP_S else 2):
        _multiply(terms_km, _OFFSETS_OF_CORRECTIONS, points_km)
        for point in range(TERMS):
            x, y, z = gravity_km_s2(
                (
                    points_km[0, point] + _chord(states[row, 0], states[row + 1, 0], point),
                    points_km[1, point] + _chord(states[row, 1], states[row + 1, 1], point),
                    points_km[2, point] + _chord(states[row, 2], states[row + 1, 2], point),
                )
            )
            pull_km = x * half_s**2, y * half_s**2, z * half_s**2
            points_km[0, point], points_km[1, point], points_km[2, point] = pull_km
        _multiply(points_km, _CORRECTIONS_OF_PULLS, terms_km)
        _meet_states(states, row, half_s, terms_km)


@kernel
def _meet_states(states: Floats, row: int, half_s: float, terms_km: Floats) -> None:
    """Set the first two terms so that the path has the given velocity at both ends."""
    for axis in range(3):
        half_km = (states[row + 1, axis] - states[row, axis]) / 2
        leaving_km = (states[row, axis + 3] * half_s - half_km) / 2  # the polynomial at u = -1
        arriving_km = (half_km - states[row + 1, axis + 3] * half_s) / 2  # and at u = 1
        terms_km[axis, 0] = (arriving_km + leaving_km) / 2 - terms_km[axis, 2] - terms_km[axis, 4]
        terms_km[axis, 1] = (arriving_km - leaving_km) / 2 - terms_km[axis, 3]


@routine
def _divide_differences(times_s: Floats, states: Floats, differences: Floats) -> None:
    """Newton's divided differences of the positions, by order, axis and first row."""
    for axis in range(3):
        for row in range(len(times_s)):
            differences[0, axis, row] = states[row, axis]
        for order in range(1, STENCIL + 1):
            lower, higher, later_s = (
                differences[order - 1, axis],
                differences[order, axis],
                times_s[order:],
            )
            for row in range(len(later_s)):
                higher[row] = (lower[row + 1] - lower[row]) / (later_s[row] - times_s[row])


@kernel
def _through_positions(times_s: Floats, differences: Floats, row: int, offsets_km: Floats) -> float:
    """Newton's polynomial less the chord, at the Gauss points; and the size of its next term."""
    first, widest = _stencil_start(row, len(times_s)), 0.0
    for point in range(TERMS):
        at_s = _chord(times_s[row], times_s[row + 1], point)
        x = y = z = 0.0
        factor = 1.0
        for order in range(STENCIL):
            x += differences[order, 0, first] * factor
            y += differences[order, 1, first] * factor
            z += differences[order, 2, first] * factor
            factor *= at_s - times_s[first + unsigned(order)]
        for axis, path_km in enumerate((x, y, z)):
            ends_km = differences[0, axis, row], differences[0, axis, row + 1]
            offsets_km[axis, point] = path_km - _chord(ends_km[0], ends_km[1], point)
        widest = max(widest, abs(factor))
    # One difference may vanish by chance across a burn; four neighbours do not.
    highest = 0.0
    for near in range(max(signed(first) - 2, 0), min(signed(first) + 2, len(times_s) - STENCIL)):
        for axis in range(3):
            highest = max(highest, abs(differences[STENCIL, axis, unsigned(near)]))
    return highest * widest


@routine
def _is_well_spaced(times_s: Floats, row: int) -> bool:
    """By Lebesgue's function in the middle of an interval, unless the steps are even."""
    first, step_s = signed(_stencil_start(row, len(times_s))), times_s[row + 1] - times_s[row]
    uneven_s = 0.0
    for node in range(first, first + STENCIL - 1):
        uneven_s += abs(times_s[unsigned(node + 1)] - times_s[unsigned(node)] - step_s)
    if uneven_s < 0.01 * step_s:
        return True
    middle_s, gain = (times_s[row] + times_s[row + 1]) / 2, 0.0
    for node in range(first, first + STENCIL):
        above = below = 1.0
        for other in range(first, first + STENCIL):
            if other != node:
                above *= middle_s - times_s[other]
                below *= times_s[node] - times_s[other]
        gain += abs(above / below)
    return gain <= MAX_GAIN


@kernel
def _stencil_start(row: int, count: int) -> int:
    return unsigned(min(max(row + 1 - STENCIL // 2, 0), count - STENCIL))


@kernel
def _chord(start: float, end: float, point: int) -> float:
    return float(start + (end - start) * _SHARES[point])


@kernel
def _multiply(rows: Floats, matrix: Floats, product: Floats) -> None:
    for axis in range(3):
        given = rows[axis, 0], rows[axis, 1], rows[axis, 2], rows[axis, 3], rows[axis, 4]
        for column in range(TERMS):
            total = 0.0
            for term in range(TERMS):
                total += given[term] * matrix[term, column]
            product[axis, column] = total


@kernel
def _largest_difference(one: Floats, other: Floats) -> float:
    largest = 0.0
    for axis in range(3):
        for point in range(TERMS):
            largest = max(largest, abs(one[axis, point] - other[axis, point]))
    return largest
