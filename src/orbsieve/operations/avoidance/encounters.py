"""Encounters of the satellite that may burn, and their probabilities once it has moved."""

from typing import NamedTuple

import numpy as np
import polars as pl

from orbsieve.earth.frames import for_states, ric_axes
from orbsieve.earth.gravity import coast
from orbsieve.operations.avoidance.burns import SECOND_US
from orbsieve.risk.pc2d.probability import Pc2d, probability_2d
from orbsieve.risk.pc3d.probability import probability_3d
from orbsieve.risk.ranking import best_pc
from orbsieve.support.arrays import Bools, Floats, Ints

SAME_EVENT_US = 600 * SECOND_US  # two objects meet at most twice in an orbit

_LONGEST_SHIFT_S = 300.0  # of one step towards a closest approach: straight lines say no more
_SHIFTS, _SETTLED_S = 3, 1e-6
_BEST_PC = best_pc(["pc_max", "pc", "pc_doubtful", "pc_3d"])
_FASTEST_RAD_S = 1.8e-3


class Encounters(NamedTuple):
    """The satellite comes first along the second axis."""

    times_us: Ints
    states_teme: Floats  # [n, 2, 6]
    covariances_ric: Floats  # [n, 2, 6, 6]; all zeros unless both objects have one
    radii_km: Floats
    others: Ints  # the other objects' ids

    @property
    def has_covariance(self) -> Bools:
        return np.asarray(self.covariances_ric.any(axis=(1, 2, 3)))

    @property
    def relative(self) -> tuple[Floats, Floats]:
        """The other object's position and velocity."""
        apart = self.states_teme[:, 1] - self.states_teme[:, 0]
        return apart[:, :3], apart[:, 3:]

    def joined(self, other: "Encounters") -> "Encounters":
        return Encounters._make(map(np.concatenate, zip(self, other, strict=True)))

    def take(self, rows: Ints | Bools) -> "Encounters":
        return Encounters._make(column[rows] for column in self)

    def with_satellite(self, states_teme: Floats) -> "Encounters":
        """With the satellite elsewhere at these times. Its covariance moves with its axes."""
        return self._replace(states_teme=np.stack([states_teme, self.states_teme[:, 1]], axis=1))

    def displaced(self, old_teme: Floats, new_teme: Floats) -> "Encounters":
        """With the satellite moved as a path near it has moved, along the axes of each."""
        own = self.states_teme[:, 0]
        turn = for_states(ric_axes(own).mT @ ric_axes(old_teme))
        return self.with_satellite(own + (turn @ (new_teme - old_teme)[..., None])[..., 0])

    def at_closest(self) -> "Encounters":
        """Both objects coast to their closest approach, by Newton's method."""
        states, shift_s = self.states_teme, np.zeros(len(self.times_us))
        for _ in range(_SHIFTS):
            apart, passing = self._replace(states_teme=states).relative
            step_s = -np.vecdot(apart, passing) / np.maximum(np.vecdot(passing, passing), 1e-18)
            if (np.abs(step_s) < _SETTLED_S).all():
                break
            step_s = step_s.clip(-_LONGEST_SHIFT_S, _LONGEST_SHIFT_S)
            states = coasted_by(states.reshape(-1, 6), step_s.repeat(2)).reshape(-1, 2, 6)
            shift_s += step_s
        times_us = self.times_us + np.rint(shift_s * SECOND_US).astype(np.int64)
        return self._replace(times_us=times_us, states_teme=states)

    def pc_2d(self) -> Pc2d:
        """Blank where there is no covariance."""
        found, known = Pc2d.blank(len(self.others)), self.has_covariance
        _, states, covariances, radii_km, _ = self.take(known)
        found.put(known, probability_2d(states, covariances, radii_km))
        return found

    def assessed(self) -> pl.DataFrame:
        """`miss_km`, `speed_km_s`, `slow`, a screening's probabilities, and `best_pc`."""
        _, states, covariances, radii_km, _ = self
        miss_km, speed_km_s = np.linalg.norm(self.relative, axis=2)
        pc_2d = self.pc_2d()
        pc_3d, rows = np.full(len(states), np.nan), pc_2d.invalid
        if rows.any():
            pc_3d[rows] = probability_3d(states[rows], covariances[rows], radii_km[rows]).pc
        columns = {
            "miss_km": miss_km,
            "speed_km_s": speed_km_s,
            "slow": pc_2d.slow,
            "pc_max": pc_2d.maximum(miss_km, radii_km),
            "pc": pc_2d.pc,
            "pc_doubtful": pc_2d.invalid,
            "pc_3d": pc_3d,
        }
        return pl.DataFrame(columns, nan_to_null=True).with_columns(_BEST_PC)


def are_among(encounters: Encounters, known: Encounters) -> Bools:
    """Whether each is one of the known events: with the same object, at nearly the same time."""
    same = encounters.others[:, None] == known.others
    return np.asarray(
        (same & (abs(encounters.times_us[:, None] - known.times_us) < SAME_EVENT_US)).any(axis=1)
    )


def coasted_by(states: Floats, durations_s: Floats) -> Floats:
    """For some minutes at most. Nothing turns faster than an orbit that grazes the Earth."""
    return coast(states, durations_s, float(np.abs(durations_s).max(initial=0)) * _FASTEST_RAD_S)
