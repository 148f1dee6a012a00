"""The instants at which a deep-space position jumps, by metres or by tens of kilometres.

Lyddane's form of the lunisolar terms (see `perturb`) is discontinuous in three ways: where it takes
over from the direct form, where the node passes a whole turn, and where the shift of the node
passes half a turn. A few real objects meet one of these in any week. No bound on speed or
acceleration holds across a jump, so an object's span is cut there.

At an inclination of 180° the theory divides by zero, and as the Sun and the Moon carry an orbit
towards it the position races along the track. There the span is cut each time that the distance
from 180° doubles or halves, so that no piece hides a spike between its ends.
"""

import math
from typing import Any

import numpy as np

from orbsieve.kernels.trig import TAU
from orbsieve.support.arrays import Bools, Floats, Ints
from orbsieve.trajectory.sgp4.lunisolar import LYDDANE_BELOW, periodic_shifts
from orbsieve.trajectory.sgp4.near_earth import LEAST_ONE_PLUS_COS_I
from orbsieve.trajectory.sgp4.propagator import Propagator

GAP_S = 1e-6  # a jump is cornered in an interval no longer than this
_CUTS_AT_A_TIME = 2048  # shared among the open intervals, since each round has a fixed cost
_BRIEFEST_S = 1.0  # a jump there and back again within this time is not looked for
_FLOORS_S = [GAP_S, _BRIEFEST_S]
_FROM_180 = math.sqrt(2 * LEAST_ONE_PLUS_COS_I) * 2.0 ** np.arange(-5, 13)  # up to 0.4°
_INCLINATIONS = np.sort(
    [-np.inf, LYDDANE_BELOW, *math.pi - _FROM_180, *math.pi + _FROM_180, np.inf]
)


def find_jumps(propagator: Propagator, index: Ints, ends_s: Floats) -> tuple[Ints, Floats]:
    """The objects that jump between `ends_s[0]` and `ends_s[1]`, and the times around each jump."""
    deep = propagator.orbits["deep_row"][index] >= 0
    index, times_s = index[deep], ends_s[:, deep]
    found_index, found_s = [index[:0]], [times_s[:, :0]]
    while len(index):
        changes, may_return = _examine(propagator, index, times_s)
        length_s = np.diff(times_s, axis=0)
        cut, column = np.nonzero(changes & (length_s <= GAP_S))
        found_index.append(index[column])
        found_s.append(times_s[[cut, cut + 1], column])
        cut, column = np.nonzero(length_s > np.select([changes, may_return], _FLOORS_S, np.inf))
        index, (from_s, to_s) = index[column], times_s[[cut, cut + 1], column]
        times_s = np.linspace(from_s, to_s, 5 + _CUTS_AT_A_TIME // (len(index) + 1))
    return np.concatenate(found_index), np.concatenate(found_s, axis=1)


def near_singularity(propagator: Propagator, window_s: float) -> Ints:
    """The objects that may come near enough to 180° within the window to race along the track."""
    deep = np.flatnonzero(propagator.orbits["deep_row"] >= 0)
    terms = propagator.lunisolar
    t = (np.array([[0], [window_s]]) - propagator.orbits["epoch_s"][deep]) / 60
    steepest = terms["inclination"] + np.max(terms["inclination_rate"] * t, axis=0)
    return np.compress(steepest + terms["inclination_swing"] > math.pi - _FROM_180[-1], deep)


def _examine(propagator: Propagator, index: Ints, times_s: Floats) -> tuple[Bools, Bools]:
    """Between successive rows of times: whether the branch changes, or might and change back."""
    orbits = propagator.orbits[index]
    terms = propagator.lunisolar[orbits["deep_row"]]
    t = (times_s - orbits["epoch_s"]) / 60
    sag = np.diff(t, axis=0) ** 2 / 8
    shifts: Any = periodic_shifts(terms.view(np.recarray), t)
    inclination = terms["inclination"] + terms["inclination_rate"] * t + shifts.inclination
    band = np.searchsorted(_INCLINATIONS, inclination, "right")
    to_band = np.minimum(inclination - _INCLINATIONS[band - 1], _INCLINATIONS[band] - inclination)
    node = orbits["node"] + t * (orbits["node_rate"] + t * orbits["node_drag"])
    turns = np.trunc(node / TAU)
    to_next_turn = TAU - np.abs(node - TAU * turns)
    to_turn = np.where(turns == 0, to_next_turn, np.minimum(to_next_turn, TAU - to_next_turn))

    tilt_sag = sag * terms["inclination_bend"]
    lyddane = _lesser(inclination) - tilt_sag < LYDDANE_BELOW
    # The node's shift is the direction of (sin i + δi cos i, sin i δΩ), which is cut on the left.
    right = np.sin(inclination) + shifts.inclination * np.cos(inclination)
    leftward = lyddane & (_lesser(right) < 3 * tilt_sag)
    changes = (
        _differs(band)
        | (lyddane & _differs(turns))
        | (leftward & _differs(shifts.node < 0) & (_lesser(right) < 0))
    )
    swivel_sag = sag * terms["node_bend"]
    may_return = (
        (_lesser(to_band) < tilt_sag)
        | (lyddane & (_lesser(to_turn) < sag * 2 * np.abs(orbits["node_drag"])))
        | (leftward & (_differs(shifts.node < 0) | (_lesser(np.abs(shifts.node)) < swivel_sag)))
    )
    return changes, may_return


def _lesser(values: Floats) -> Floats:
    return np.minimum(values[:-1], values[1:])


def _differs(values: Any) -> Bools:
    return np.asarray(values[:-1] != values[1:])
