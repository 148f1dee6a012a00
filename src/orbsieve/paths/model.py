"""The path model: one object over one stretch of time, with a bound on each of its errors.

Let t count from the middle of an arc, and let θ be the object's angle from the ascending node,
measured in the arc's plane. Throughout the arc, the model claims that

- the object is within the angle `tilt_error` of a plane of fixed inclination, whose node is at
  `node + node_rate t`;
- 1/r is within `inverse_r_error` of `inverse_p + xi cos θ + eta sin θ + oblate cos 2θ`, where the
  first three change at their rates. This is a conic of semi-latus rectum p, plus the short-period
  term of J2. `xi` and `eta` are the paper's eccentricity vector (ξ, η), divided by p;
- the mean argument of latitude of that conic at θ, plus `phase_sin_2u sin 2θ`, is within
  `phase_error` of `phase + phase_rate t + phase_quadratic t²`, up to whole turns.

The errors also carry the rounding of the single-precision kernels that use the model.
"""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from orbsieve.kernels.float32 import HALF, length
from orbsieve.kernels.jit import kernel
from orbsieve.support.arrays import Floats, Ints, Singles

LEAST_RADIUS_KM = 1000.0  # no trajectory comes nearer to the Earth's centre


class Arc(NamedTuple):
    """In radians, seconds from the origin of its `Arcs`, and 1/km."""

    start_s: float
    end_s: float
    cos_i: float
    sin_i: float
    node: float
    node_rate: float
    tilt_error: float
    inverse_p: float
    inverse_p_rate: float
    xi: float
    xi_rate: float
    eta: float
    eta_rate: float
    oblate: float
    inverse_r_error: float
    phase: float
    phase_rate: float
    phase_quadratic: float
    phase_sin_2u: float
    phase_error: float


FIELDS = len(Arc._fields)


class Shape(NamedTuple):
    """1/r as a function of θ alone."""

    inverse_p: float
    xi: float
    eta: float
    oblate: float
    error: float


@dataclass(frozen=True, eq=False)
class Arcs:
    """Many arcs, of one slice or of several. An object may have several in a slice, or none."""

    origins_s: Floats  # by slice: its middle, from which its arcs count time
    slice: Ints
    object: Ints
    bounds_s: Floats  # [arc, (start, end)], exact and from the window's start
    table: Singles  # [field of Arc, arc]

    @classmethod
    def joined(cls, parts: Sequence["Arcs"]) -> "Arcs":
        """Of parts that have the same `origins_s`."""
        return cls(
            parts[0].origins_s,
            np.concatenate([part.slice for part in parts]),
            np.concatenate([part.object for part in parts]),
            np.concatenate([part.bounds_s for part in parts]),
            np.ascontiguousarray(np.concatenate([part.table for part in parts], axis=1)),
        )

    def __len__(self) -> int:
        return len(self.object)

    @property
    def origin_s(self) -> float:
        """Of the only slice."""
        (origin_s,) = self.origins_s
        return float(origin_s)

    def take(self, indices: Ints) -> "Arcs":
        labels = self.slice[indices], self.object[indices], self.bounds_s[indices]
        return Arcs(self.origins_s, *labels, self.table.take(indices, axis=1))


@kernel
def arc_at(t: Singles, k: int) -> Arc:
    """Column k of a table."""
    return Arc(
        t[0, k], t[1, k], t[2, k], t[3, k], t[4, k], t[5, k], t[6, k], t[7, k], t[8, k], t[9, k],
        t[10, k], t[11, k], t[12, k], t[13, k], t[14, k], t[15, k], t[16, k], t[17, k], t[18, k],
        t[19, k],
    )  # fmt: skip


@kernel
def middle_s(arc: Arc) -> float:
    return HALF * (arc.start_s + arc.end_s)


@kernel
def half_length_s(arc: Arc) -> float:
    return HALF * (arc.end_s - arc.start_s)


@kernel
def node_at(arc: Arc, time_s: float) -> float:
    return arc.node + arc.node_rate * (time_s - middle_s(arc))


@kernel
def shape_rate(arc: Arc) -> float:
    """The fastest that 1/r changes at a fixed θ."""
    return abs(arc.inverse_p_rate) + length(arc.xi_rate, arc.eta_rate)


@kernel
def shape_near(arc: Arc, time_s: float, within_s: float) -> Shape:
    """The shape at a time, with an error that holds for `within_s` to either side."""
    t = time_s - middle_s(arc)
    return Shape(
        arc.inverse_p + arc.inverse_p_rate * t,
        arc.xi + arc.xi_rate * t,
        arc.eta + arc.eta_rate * t,
        arc.oblate,
        arc.inverse_r_error + shape_rate(arc) * within_s,
    )


@kernel
def whole_shape(arc: Arc) -> Shape:
    """A shape that holds throughout the arc."""
    return shape_near(arc, middle_s(arc), half_length_s(arc))


@kernel
def amplitude(shape: Shape) -> float:
    """How far 1/r can be from 1/p, at any θ."""
    return length(shape.xi, shape.eta) + abs(shape.oblate) + shape.error
