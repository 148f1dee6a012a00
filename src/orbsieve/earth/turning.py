"""A table of states, turned by a rotation that changes from row to row."""

import numpy as np

from orbsieve.kernels.jit import compiled
from orbsieve.support.arrays import Floats, Ints


def turn_states(chords: Floats, places: Ints, shares: Floats, states: Floats) -> Floats:
    """Each row is turned by `chords[place, 0] + share * chords[place, 1]`. One may serve all."""
    given = np.ascontiguousarray(states, float).reshape(-1, 6)
    if len(places) != len(given):
        places = np.broadcast_to(places, len(given)).copy()
        shares = np.broadcast_to(shares, len(given)).copy()
    turned = np.empty_like(given)
    _turn(chords, places, shares, given, turned)
    return turned


@compiled
def _turn(chords: Floats, places: Ints, shares: Floats, states: Floats, turned: Floats) -> None:
    for row in range(len(states)):
        chord = chords[places[row]]
        for axis in range(3):
            position = velocity = 0.0
            for other in range(3):
                element = chord[0, axis, other] + shares[row] * chord[1, axis, other]
                position += element * states[row, other]
                velocity += element * states[row, other + 3]
            turned[row, axis], turned[row, axis + 3] = position, velocity
