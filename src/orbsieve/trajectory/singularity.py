"""Deep-space orbits next to an inclination of 180°, where SGP4's position shakes along the track.

The theory shifts the node by a term over sin i, and the argument of perigee with it, so both spin
as the Sun and the Moon carry the orbit through 180°. The J3 term in the longitude follows the
perigee, and has 1 + cos i below the line. The position swings to and fro, ever faster and wider.

Spans are cut into pieces of a quarter swing, so that no search steps over one. What is too fast
for that is left out, to be reported. No real object flies like this.
"""

import math
from typing import Any

import numpy as np

from orbsieve.support.arrays import Floats, Ints, Records
from orbsieve.trajectory.motion import Motion, evaluate
from orbsieve.trajectory.sgp4.jumps import near_singularity
from orbsieve.trajectory.sgp4.lunisolar import periodic_shifts

SINGULAR_KM_S = 100.0  # no orbit is faster than 11.2 km/s
MOST_PIECES = 500  # of one span
_SAMPLES, _SPEED_STEP_S = 33, 1e-3


def split_near_singularity(
    motion: Motion, spans: Records, window_s: float
) -> tuple[Records, Records]:
    """The spans that can be searched, cut as finely as that needs, and those that cannot."""
    suspect = np.isin(spans["object"], near_singularity(motion.propagator, window_s))
    if not suspect.any():
        return spans, spans[:0]
    objects = spans["object"][suspect]
    times_s = np.linspace(spans["start_s"][suspect], spans["end_s"][suspect], _SAMPLES)
    pieces = _quarter_swings(motion, objects, times_s)
    searchable = (pieces <= MOST_PIECES) & (_speed_km_s(motion, objects, times_s) <= SINGULAR_KM_S)
    counts = np.ones(len(spans), np.int64)
    counts[suspect] = np.where(searchable, np.maximum(np.ceil(pieces), 1), 0)
    return _divided(spans, counts), spans[counts == 0]


def _speed_km_s(motion: Motion, objects: Ints, times_s: Floats) -> Floats:
    """The greatest, of the position itself: SGP4's velocity knows nothing of the swings."""
    now, later = evaluate(motion, objects, np.array([times_s, times_s + _SPEED_STEP_S]))[0]
    moved_km: Floats = np.linalg.norm((later - now)[..., :3], axis=-1).max(axis=0)
    return moved_km / _SPEED_STEP_S


def _quarter_swings(motion: Motion, objects: Ints, times_s: Floats) -> Floats:
    """How many each span would hold if the node spun at its fastest throughout."""
    orbits = motion.propagator.orbits[objects]
    terms: Any = motion.propagator.lunisolar[orbits["deep_row"]].view(np.recarray)
    t = (times_s - orbits["epoch_s"]) / 60
    shifts = periodic_shifts(terms, t)
    spin = shifts.node / np.sin(terms.inclination + terms.inclination_rate * t + shifts.inclination)
    fastest: Floats = np.abs(np.diff(spin, axis=0)).max(axis=0)
    return fastest * (_SAMPLES - 1) / (math.pi / 2)


def _divided(spans: Records, counts: Ints) -> Records:
    pieces = np.repeat(spans, counts)
    place = np.arange(len(pieces)) - np.repeat(np.cumsum(counts) - counts, counts)
    pieces["start_s"] += (pieces["end_s"] - pieces["start_s"]) * place / np.repeat(counts, counts)
    inner = np.flatnonzero(place)
    pieces["end_s"][inner - 1] = pieces["start_s"][inner]
    return pieces
