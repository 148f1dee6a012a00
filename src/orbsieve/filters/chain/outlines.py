"""Arcs reduced to what holds for a whole slice, and the path and timing tests between two.

A processor works on one pair's test while it waits for the last one's results, but looks only so
far ahead. So the tests are written as many short sums, with no division and no chain of angles.
"""

import math
from typing import NamedTuple

import numpy as np

from orbsieve.filters.chain.timing import greatest_centre
from orbsieve.filters.nodes import MAX_SPREAD
from orbsieve.filters.radius import VERSINE
from orbsieve.kernels.float32 import HALF, ROUNDING
from orbsieve.kernels.jit import compiled, kernel
from orbsieve.kernels.trig import sincos
from orbsieve.kernels.vectors import Vector, cross, dot, subtract
from orbsieve.paths.model import Arc, Arcs, arc_at, half_length_s, middle_s, node_at, whole_shape
from orbsieve.support.arrays import Records, Singles

AT_NODE, OPPOSITE, ANYWHERE, IN_STEP = 1, 2, 4, 8  # the bits of a verdict
BLOCK = 32  # outlines in a tile

_LEAST_SIN_I = 1e-3  # below it the height above the equator does not tell θ


class Outline(NamedTuple):
    """At the origin of time. In the direction u, 1/r is `level + apse · u - sag u_z²`."""

    normal: Vector
    apse: Vector
    level: float
    sag: float
    inverse_r_error: float
    steepest: float  # the most that the last term changes by, for each unit of the sine of a turn
    bend: float  # and the second, beyond its slope, for each unit of that squared
    sin_i: float
    node_turn: float  # from the origin to either end of the slice
    reach: float
    place: tuple[float, float, float, float]  # the quaternion from the x axis to the mean place
    phase_turn: float
    phase_error: float  # of θ itself, against the steady turn


_TILE = np.dtype([("rows", np.float32, (20, BLOCK))])
"""A block of outlines. With its shape in its type, every field is at a fixed distance."""


def outline(arcs: Arcs, half_slice_s: float) -> Records:
    tiles = np.zeros(len(arcs) // BLOCK + 1, _TILE)
    _fill_outlines(arcs.table, half_slice_s, tiles)
    return tiles


@kernel
def outline_at(t: Singles, k: int) -> Outline:
    """Column k of a tile's rows."""
    return Outline(
        (t[0, k], t[1, k], t[2, k]), (t[3, k], t[4, k], t[5, k]),
        t[6, k], t[7, k], t[8, k], t[9, k], t[10, k], t[11, k], t[12, k], t[13, k],
        (t[14, k], t[15, k], t[16, k], t[17, k]), t[18, k], t[19, k],
    )  # fmt: skip


@compiled
def _fill_outlines(table: Singles, half_slice_s: float, tiles: Records) -> None:
    for k in range(table.shape[1]):
        for field, value in enumerate(_column(arc_at(table, k), half_slice_s)):
            tiles[k // BLOCK]["rows"][field, k % BLOCK] = value


@kernel
def _column(arc: Arc, half_slice_s: float) -> tuple[float, ...]:
    """All as doubles, so that a loop can go through them. cos 2θ is 1 - 2 (u_z / sin i)²."""
    shape, node = whole_shape(arc), node_at(arc, 0.0)
    sin_node, cos_node = sincos(node)
    oblate = shape.oblate if arc.sin_i > _LEAST_SIN_I else 0.0
    level_eta = shape.eta * arc.cos_i

    phase = arc.phase - arc.phase_rate * np.float64(middle_s(arc))
    bend = abs(arc.phase_quadratic) * half_length_s(arc) ** 2
    sin_half_i, cos_half_i = sincos(0.5 * math.atan2(arc.sin_i, arc.cos_i))
    sin_sum, cos_sum = sincos(0.5 * (node + phase))
    sin_gap, cos_gap = sincos(0.5 * (node - phase))
    return (
        arc.sin_i * sin_node, -arc.sin_i * cos_node, 1.0 * arc.cos_i,
        shape.xi * cos_node - level_eta * sin_node,
        shape.xi * sin_node + level_eta * cos_node,
        1.0 * shape.eta * arc.sin_i,
        shape.inverse_p + oblate, 2 * oblate / max(arc.sin_i, _LEAST_SIN_I) ** 2,
        shape.error + abs(shape.oblate - oblate), 2 * abs(oblate),
        VERSINE * math.sqrt(1.0 * shape.xi**2 + shape.eta**2),
        1.0 * arc.sin_i, arc.node_rate * half_slice_s, 1.0 * arc.tilt_error,
        cos_half_i * cos_sum, sin_half_i * cos_gap, sin_half_i * sin_gap, cos_half_i * sin_sum,
        arc.phase_rate * half_slice_s,
        1.0 * arc.phase_error + abs(arc.phase_sin_2u) + bend + greatest_centre(arc),
    )  # fmt: skip


@kernel
def verdict(a: Outline, b: Outline) -> int:
    """The path test is that of `nodes` and `radius`, with both sides multiplied by sin²γ."""
    drift, reach = abs(a.node_turn - b.node_turn), a.reach + b.reach
    first, second = reach + b.sin_i * drift, reach + a.sin_i * drift  # the spreads, times sin γ
    node = cross(a.normal, b.normal)
    sin2 = dot(node, node)
    sin = math.sqrt(sin2)

    even = (a.level - b.level) * sin2 - (a.sag - b.sag) * (node[2] * node[2])
    odd = dot(subtract(a.apse, b.apse), node)
    by_first = first * (abs(dot(a.apse, b.normal)) + a.bend * first)
    by_apses = by_first + second * (abs(dot(b.apse, a.normal)) + b.bend * second)
    by_errors = (a.inverse_r_error + b.inverse_r_error) * sin2
    margin = (by_apses + by_errors) + (a.steepest * first + b.steepest * second) * sin
    return (
        _bit(not abs(even + odd * sin) > margin, AT_NODE)
        | _bit(not abs(even - odd * sin) > margin, OPPOSITE)
        | _bit(not reach + drift <= MAX_SPREAD * sin, ANYWHERE)
        | _bit(not _out_of_step(a, b, reach + drift), IN_STEP)
    )


@kernel
def _bit(holds: bool, bit: int) -> int:
    return bit if holds else 0


@kernel
def _out_of_step(a: Outline, b: Outline, reach: float) -> bool:
    """Whether one object stays ahead of the other, counted from their mutual node.

    If they are ψ apart in that sense, the quaternion from one's frame to the other's has
    z = cos(γ/2) sin(ψ/2), and the chord between them is at least 2|z|. This holds for planes that
    coincide too. A turn of the planes moves 2z by at most its angle, which is a part of the reach,
    and a turn of the phases by at most its angle times cos(γ/2).
    """
    (w1, x1, y1, z1), (w2, x2, y2, z2) = a.place, b.place
    z = w1 * z2 - z1 * w2 + y1 * x2 - x1 * y2
    cos2_half_gamma = HALF * dot(a.normal, b.normal) + (HALF + ROUNDING)
    slip = abs(a.phase_turn - b.phase_turn) + (a.phase_error + b.phase_error)
    excess = abs(z + z) - reach
    return excess * abs(excess) > cos2_half_gamma * (slip * slip)
