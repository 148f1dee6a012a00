"""When one object is inside the volume around another, to the first entry and the last exit.

The offset along the volume's axes is followed in pieces, each the quartic through five samples. A
piece that is clear of the volume by more than its error is passed over, one whose error is
negligible is solved, and any other is shortened. So neither the place of the closest point nor the
relative speed matters, and a fast pass takes one piece.
"""

import math
from typing import NamedTuple

import numpy as np

from orbsieve.kernels.jit import compiled, kernel, routine, signed
from orbsieve.kernels.matrices import apply
from orbsieve.kernels.vectors import (
    Vector,
    add,
    norm,
    put_state,
    ric_directions,
    scale,
    state_vectors,
    subtract,
)
from orbsieve.screening.volumes.touching import WALKS, Quartic, Walks, set_path, start, touches
from orbsieve.support.arrays import Floats, Records
from orbsieve.trajectory.motion import Motion, Request, answer, evaluate_pairs

_TOLERANCE = 1e-4  # of the least half-axis, on the bound; smooth motion errs a thousandth of that
_TOLERANCE_KM = 1e-6, 1e-4  # its range: above the rounding of a position, and up to the search's
_LONGEST_S = 320.0  # a sixteenth of the shortest orbit
_SHORTEST_S = 1e-5  # where the shortening ends at a jump
_NODES = 5
_PER_BATCH = 2048  # encounters, whose first samples stay in the processor's cache


class _Pair(NamedTuple):
    objects: tuple[int, int]
    half_axes_km: Floats  # by object; zero for one that has no volume
    is_box: bool
    states: Floats  # [side, node, 6], of the piece at hand
    walks: Walks
    request: Request  # for the states of a later piece


def clip(motion: Motion, half_axes_km: Floats, is_box: bool, encounters: Records) -> Records:
    """The encounters that enter either object's volume, from the first entry to the last exit."""
    clipped, room = encounters.copy(), np.empty(1, WALKS)
    request = Request.of(np.zeros(2 * _NODES, np.int64), np.zeros((2 * _NODES, 1)))
    for first in range(0, max(len(clipped), 1), _PER_BATCH):
        some = clipped[first : first + _PER_BATCH]
        ends_s = np.minimum(some["entry_s"] + _LONGEST_S, some["exit_s"])
        states = evaluate_pairs(motion, some, np.linspace(some["entry_s"], ends_s, _NODES, axis=1))
        _clip(motion, half_axes_km, is_box, some, states, room, request)
    return clipped.compress(~np.isnan(clipped["entry_s"]))


@compiled
def _clip(
    motion: Motion,
    half_axes_km: Floats,
    is_box: bool,
    encounters: Records,
    states: Floats,
    room: Records,
    request: Request,
) -> None:
    """`states` are those of each encounter's first piece, and then serve as working space."""
    for row, encounter in enumerate(encounters):
        objects = signed(encounter["first"]), signed(encounter["second"])
        pair = _Pair(objects, half_axes_km, is_box, states[row], room[0], request)
        entry_s, exit_s = encounter["entry_s"], encounter["exit_s"]
        first_s, last_s = _march(motion, pair, entry_s, exit_s, np.bool_(True))
        if math.isnan(last_s) and not math.isnan(first_s):
            last_s = _march(motion, pair, exit_s, first_s, np.bool_(False))[0]
        encounter["entry_s"] = first_s
        encounter["exit_s"] = last_s if last_s > first_s else first_s


@routine
def _march(
    motion: Motion, pair: _Pair, from_s: float, to_s: float, has_states: np.bool_ | bool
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
        error_km, has_states = _fit(pair, abs(end_s - from_s)), False
        solved = error_km <= tolerance_km
        if math.isnan(error_km):  # close in on a gap between two segments, and step over it
            share = rest = math.inf if is_instant else 0.0
        else:
            for side in range(2):
                start(pair.walks, side, _half_axes_km(pair, side), 0.0 if solved else error_km)
            share, rest = touches(pair.walks, pair.is_box)
        if share <= 1 and solved:
            rest = min(rest, 1.0) if is_last else math.nan
            return from_s + share * (end_s - from_s), end_s - rest * (end_s - from_s)
        if share <= 1:  # the error goes as the fourth power of the step
            shorter = 0.8 * math.sqrt(math.sqrt(tolerance_km / error_km))
            shorter = shorter if shorter < 0.5 else 0.5
            from_s, step_s = from_s + share * (end_s - from_s), shorter * abs(end_s - from_s)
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
    request = pair.request
    for row in range(2 * _NODES):
        side, node = divmod(row, _NODES)
        time_s = to_s if node == _NODES - 1 else from_s + node * (to_s - from_s) / (_NODES - 1)
        request.indices[row], request.times_s[row, 0] = pair.objects[side], time_s
    answer(motion, request)
    for row in range(2 * _NODES):
        side, node = divmod(row, _NODES)
        put_state(pair.states[side, node], *state_vectors(request.states[row, 0]))


@kernel
def _fit(pair: _Pair, length_s: float) -> float:
    """Set the paths of the walks, and bound how far the offsets can be from them.

    Smooth motion strays by a small part of the highest term. A jump of the position strays by less
    than twice the highest term that it makes, and so does a burn, in terms of the velocity's.
    """
    highest_km = 0.0
    for side in range(2):
        path_km = _path_km(pair.states[side], pair.states[1 - side])
        set_path(pair.walks, side, path_km, _half_axes_km(pair, side))
        highest_km = max(norm(path_km[4]), highest_km)
    one, two = pair.states[0], pair.states[1]
    path_km_s = _through(
        _velocity(one, two, 0),
        _velocity(one, two, 1),
        _velocity(one, two, 2),
        _velocity(one, two, 3),
        _velocity(one, two, 4),
    )
    return 2 * highest_km + 0.25 * length_s * norm(path_km_s[4])


@kernel
def _path_km(own: Floats, other: Floats) -> Quartic:
    return _through(
        _offset_km(own, other, 0),
        _offset_km(own, other, 1),
        _offset_km(own, other, 2),
        _offset_km(own, other, 3),
        _offset_km(own, other, 4),
    )


@kernel
def _offset_km(own: Floats, other: Floats, node: int) -> Vector:
    """Along the radial, in-track and cross-track axes."""
    centre_km, velocity_km_s = state_vectors(own[node])
    apart_km = subtract(state_vectors(other[node])[0], centre_km)
    return apply(ric_directions(centre_km, velocity_km_s), apart_km)


@kernel
def _velocity(own: Floats, other: Floats, node: int) -> Vector:
    return subtract(state_vectors(other[node])[1], state_vectors(own[node])[1])


@kernel
def _through(first: Vector, early: Vector, middle: Vector, late: Vector, last: Vector) -> Quartic:
    """The samples stand at τ = -1, -½, 0, ½ and 1."""
    odd, even = scale(subtract(last, first), 0.5), subtract(scale(add(last, first), 0.5), middle)
    inner_even = subtract(scale(add(late, early), 2.0), scale(middle, 4.0))
    cubic = scale(subtract(odd, subtract(late, early)), 4 / 3)
    quartic = scale(subtract(even, inner_even), 4 / 3)
    return middle, subtract(odd, cubic), subtract(even, quartic), cubic, quartic
