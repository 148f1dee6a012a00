"""When one object is inside the volume around another, to the first entry and the last exit.

The offset along the volume's axes is followed in pieces, each the quartic through five samples. A
piece that is clear of the volume by more than its error is passed over, one whose error is
negligible is solved, and any other is halved. So neither the place of the closest point nor the
relative speed matters, and a fast pass takes one piece.
"""

import math
from typing import NamedTuple

import numpy as np

from orbsieve.kernels.jit import compiled, kernel, routine, signed
from orbsieve.kernels.vectors import (
    Vector,
    add,
    dot,
    norm,
    put_state,
    ric_directions,
    scale,
    state_vectors,
    subtract,
)
from orbsieve.support.arrays import Floats, Records
from orbsieve.trajectory.motion import Motion, evaluate_pairs, state

_TOLERANCE = 1e-4  # of the least half-axis, on the bound; smooth motion errs a thousandth of that
_TOLERANCE_KM = 1e-6, 1e-4  # its range: above the rounding of a position, and up to the search's
_TOUCH = 1e-7  # of a half-axis
_LONGEST_S = 320.0  # a sixteenth of the shortest orbit
_SHORTEST_S = 1e-5  # where the halving ends at a jump
_NODES = 5
_PER_BATCH = 2048  # encounters, whose first samples stay in the processor's cache
_VELOCITY = 2  # the samples hold the offset as each object sees it, and then the relative velocity

_Quartic = tuple[Vector, Vector, Vector, Vector, Vector]  # in τ, from the constant term up


class _Pair(NamedTuple):
    objects: tuple[int, int]
    half_axes_km: Floats  # by object; zero for one that has no volume
    is_box: bool
    states: Floats  # [side, node, 6], of the piece at hand


def clip(motion: Motion, half_axes_km: Floats, is_box: bool, encounters: Records) -> Records:
    """The encounters that enter either object's volume, from the first entry to the last exit."""
    clipped = encounters.copy()
    for first in range(0, max(len(clipped), 1), _PER_BATCH):
        some = clipped[first : first + _PER_BATCH]
        ends_s = np.minimum(some["entry_s"] + _LONGEST_S, some["exit_s"])
        states = evaluate_pairs(motion, some, np.linspace(some["entry_s"], ends_s, _NODES, axis=1))
        _clip(motion, half_axes_km, is_box, some, states, np.empty((3, _NODES, 3)))
    return clipped.compress(~np.isnan(clipped["entry_s"]))


@compiled
def _clip(
    motion: Motion,
    half_axes_km: Floats,
    is_box: bool,
    encounters: Records,
    states: Floats,
    samples: Floats,
) -> None:
    """`states` are those of each encounter's first piece, and then serve as working space."""
    for row, encounter in enumerate(encounters):
        objects = signed(encounter["first"]), signed(encounter["second"])
        pair = _Pair(objects, half_axes_km, is_box, states[row])
        entry_s, exit_s = encounter["entry_s"], encounter["exit_s"]
        first_s, last_s = _march(motion, pair, entry_s, exit_s, samples, np.bool_(True))
        if math.isnan(last_s) and not math.isnan(first_s):
            last_s = _march(motion, pair, exit_s, first_s, samples, np.bool_(False))[0]
        encounter["entry_s"] = first_s
        encounter["exit_s"] = last_s if last_s > first_s else first_s


@routine
def _march(
    motion: Motion,
    pair: _Pair,
    from_s: float,
    to_s: float,
    samples: Floats,
    has_states: np.bool_ | bool,
) -> tuple[float, float]:
    """On the way forward or back: the first time inside, and the last if one piece shows both."""
    least_km = min(_least_half_axis_km(pair, 0), _least_half_axis_km(pair, 1))
    tolerance_km = min(max(_TOLERANCE * least_km, _TOLERANCE_KM[0]), _TOLERANCE_KM[1])
    step_s = _LONGEST_S
    while True:
        is_last = step_s >= abs(to_s - from_s)
        end_s = to_s if is_last else from_s + math.copysign(step_s, to_s - from_s)
        is_instant = step_s <= _SHORTEST_S  # a jump is no motion
        if not has_states:
            _find_states(motion, pair, from_s, from_s if is_instant else end_s)
        error_km, has_states = _sample(pair, abs(end_s - from_s), samples), False
        solved = error_km <= tolerance_km
        if math.isnan(error_km):  # close in on a gap between two segments, and step over it
            share = math.inf if is_instant else 0.0
        else:
            share = _first_touch(samples, pair, 0.0 if solved else error_km, 1.0)
        if share <= 1 and solved:
            rest = min(_first_touch(samples, pair, 0.0, -1.0), 1.0) if is_last else math.nan
            return from_s + share * (end_s - from_s), end_s - rest * (end_s - from_s)
        if share <= 1:
            from_s, step_s = from_s + share * (end_s - from_s), abs(end_s - from_s) / 2
        elif is_last:
            return math.nan, math.nan
        else:
            from_s, step_s = end_s, min(2 * step_s, _LONGEST_S)
        step_s = max(step_s, _SHORTEST_S)


@kernel
def _least_half_axis_km(pair: _Pair, side: int) -> float:
    least_km = min(_half_axes_km(pair, side))
    return least_km if least_km > 0 else math.inf


@kernel
def _half_axes_km(pair: _Pair, side: int) -> Vector:
    table, row = pair.half_axes_km, pair.objects[side]
    return table[row, 0], table[row, 1], table[row, 2]


@kernel
def _find_states(motion: Motion, pair: _Pair, from_s: float, to_s: float) -> None:
    for node in range(_NODES):
        time_s = to_s if node == _NODES - 1 else from_s + node * (to_s - from_s) / (_NODES - 1)
        for side, index in enumerate(pair.objects):
            put_state(pair.states[side, node], *state(motion, index, time_s))


@kernel
def _sample(pair: _Pair, length_s: float, samples: Floats) -> float:
    """Fill `samples`, and bound how far the offsets can be from the quartics through them.

    Smooth motion strays by a small part of the highest term. A jump of the position strays by less
    than twice the highest term that it makes, and so does a burn, in terms of the velocity's.
    """
    for node in range(_NODES):
        one_km, one_km_s = state_vectors(pair.states[0, node])
        two_km, two_km_s = state_vectors(pair.states[1, node])
        _put(samples, 0, node, _seen_from(one_km, one_km_s, two_km))
        _put(samples, 1, node, _seen_from(two_km, two_km_s, one_km))
        _put(samples, _VELOCITY, node, subtract(two_km_s, one_km_s))
    by_position_km = 2 * max(norm(_through(samples, 0)[4]), norm(_through(samples, 1)[4]))
    return by_position_km + 0.25 * length_s * norm(_through(samples, _VELOCITY)[4])


@kernel
def _seen_from(centre_km: Vector, velocity_km_s: Vector, other_km: Vector) -> Vector:
    radial, in_track, cross_track = ric_directions(centre_km, velocity_km_s)
    apart_km = subtract(other_km, centre_km)
    return dot(apart_km, radial), dot(apart_km, in_track), dot(apart_km, cross_track)


@kernel
def _put(samples: Floats, row: int, node: int, value: Vector) -> None:
    samples[row, node, 0], samples[row, node, 1], samples[row, node, 2] = value


@kernel
def _get(samples: Floats, row: int, node: int) -> Vector:
    return samples[row, node, 0], samples[row, node, 1], samples[row, node, 2]


@kernel
def _through(samples: Floats, row: int) -> _Quartic:
    """The quartic through a row of samples, which stand at τ = -1, -½, 0, ½ and 1."""
    first, early, middle = _get(samples, row, 0), _get(samples, row, 1), _get(samples, row, 2)
    late, last = _get(samples, row, 3), _get(samples, row, 4)
    odd, even = scale(subtract(last, first), 0.5), subtract(scale(add(last, first), 0.5), middle)
    inner_even = subtract(scale(add(late, early), 2.0), scale(middle, 4.0))
    cubic = scale(subtract(odd, subtract(late, early)), 4 / 3)
    quartic = scale(subtract(even, inner_even), 4 / 3)
    return middle, subtract(odd, cubic), subtract(even, quartic), cubic, quartic


@routine
def _first_touch(samples: Floats, pair: _Pair, margin_km: float, sense: float) -> float:
    """The share of a piece, from its start (+1) or its end (-1), until either volume is touched."""
    share = math.inf
    for side in range(2):
        half_axes_km = _half_axes_km(pair, side)
        if half_axes_km[0] > 0:
            size = 1 + margin_km / min(half_axes_km)
            path_km = _through(samples, side)
            share = min(share, _advance(path_km, half_axes_km, size, pair.is_box, sense, share))
    return share


@kernel
def _advance(
    q: _Quartic, half_axes_km: Vector, size: float, is_box: bool, sense: float, most: float
) -> float:
    """In units of its half-axes the volume is a cube or a ball, and lies behind a tangent plane.

    Each step goes as far as the path, bending all that it can, needs to reach that plane.
    """
    per_km = 1 / half_axes_km[0], 1 / half_axes_km[1], 1 / half_axes_km[2]
    gone = 0.0
    while gone <= 2 * min(most, 1.0):
        tau = sense * (gone - 1)
        high_km = add(q[2], scale(add(q[3], scale(q[4], tau)), tau))
        at = _each(add(q[0], scale(add(q[1], scale(high_km, tau)), tau)), per_km)
        outward = _nearest_face(at) if is_box else scale(at, 1 / norm(at))
        gap = dot(outward, at) - size
        if not gap > _TOUCH:
            return gone / 2
        normal = _each(outward, per_km)
        c1, c2, c3, c4 = dot(normal, q[1]), dot(normal, q[2]), dot(normal, q[3]), dot(normal, q[4])
        closing = -sense * (c1 + tau * (2 * c2 + tau * (3 * c3 + tau * 4 * c4)))
        bend = 2 * abs(c2) + 6 * abs(c3) + 12 * abs(c4)
        gone += 2 * gap / max(closing + math.sqrt(closing * closing + 2 * bend * gap), 0.0)
    return math.inf


@kernel
def _each(a: Vector, b: Vector) -> Vector:
    return a[0] * b[0], a[1] * b[1], a[2] * b[2]


@kernel
def _nearest_face(at: Vector) -> Vector:
    x, y, z = abs(at[0]), abs(at[1]), abs(at[2])
    if x >= max(y, z):
        return math.copysign(1.0, at[0]), 0.0, 0.0
    if y >= z:
        return 0.0, math.copysign(1.0, at[1]), 0.0
    return 0.0, 0.0, math.copysign(1.0, at[2])
