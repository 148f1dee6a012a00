"""The 3-D collision number: the probability along curved orbits with uncertain velocities.

Hall, "Expected collision rates for tracked satellites" (2021): the rate at which the relative
state enters the hard-body sphere, integrated over the encounter. The motion is two-body. Where
the objects can enter twice, the number of entries is an upper bound on the probability.
"""

import math
from typing import NamedTuple

import numpy as np

from orbsieve.kernels.jit import compiled, kernel
from orbsieve.kernels.vectors import cross, dot, norm, state_vectors, subtract, unit
from orbsieve.risk.pc2d.plane import body_of, inertial_product
from orbsieve.risk.pc2d.probability import plain_arrays
from orbsieve.risk.pc3d.brief import brief_probability, crossing_share
from orbsieve.risk.pc3d.integral import chance_inside, expected_entries
from orbsieve.risk.pc3d.orbit import ORBITS, period_s, set_orbit
from orbsieve.risk.uncertainty.remediation import remediate
from orbsieve.support.arrays import Bools, Floats, Records

REACH_SIGMAS = 8.0
BRIEF_ORBITS = 0.25  # an encounter that is over by then cannot resume at the opposite node


class Pc3d(NamedTuple):
    """By encounter; NaN if an orbit is no ellipse or the integral does not converge."""

    pc: Floats  # until the objects are out of reach or near the next node; at most half an orbit
    share: Floats  # the expected entries within a given span of time


def probability_3d(
    states: Floats,
    covariances: Floats,
    radii_km: Floats,
    spans_s: Floats | None = None,
    *,
    in_ric: bool = True,
    shortcut: bool = True,
) -> Pc3d:
    """For the arguments of `probability_2d`, and `spans_s[n, 2]` around the states' time.

    Without the `shortcut`, even a brief encounter is integrated over time, which checks it.
    """
    spans_s = np.zeros((len(states), 2)) if spans_s is None else spans_s

    def run(rows: Bools | slice, covariances: Floats) -> tuple[Floats, Bools]:
        pairs, matrices = plain_arrays(states[rows], covariances)
        radii, spans = plain_arrays(radii_km[rows], spans_s[rows])
        out, indefinite = np.full((2, len(covariances)), np.nan), np.zeros(len(covariances), bool)
        if len(covariances):  # or the kernel would be compiled for nothing
            _fill(
                pairs,
                matrices,
                radii,
                spans,
                in_ric,
                shortcut,
                np.zeros(1, ORBITS),
                out,
                indefinite,
            )
        return out, indefinite

    found, indefinite = run(slice(None), covariances)
    if indefinite.any():
        found[:, indefinite] = run(indefinite, remediate(covariances[indefinite]))[0]
    return Pc3d(*np.minimum(found, 1.0))


@kernel
def _within_reach_s(states: Floats, covariances: Floats, radius_km: float) -> float:
    """Twice the time that the objects take to get well out of reach, on straight lines."""
    variance_km2 = 0.0
    for axis in range(3):
        variance_km2 += covariances[0, axis, axis] + covariances[1, axis, axis]
    first, second = state_vectors(states[0]), state_vectors(states[1])
    miss_km, speed = norm(subtract(second[0], first[0])), norm(subtract(second[1], first[1]))
    return 2 * (miss_km + radius_km + REACH_SIGMAS * math.sqrt(variance_km2)) / speed


@kernel
def _cross_at_one_node(states: Floats, covariances: Floats, in_ric: bool) -> bool:
    variance_km2 = 0.0
    for side in range(2):
        body = body_of(states[side], covariances[side], in_ric)
        normal = unit(cross(body.position, body.velocity))
        variance_km2 += dot(normal, inertial_product(body.axes, body.position_position, normal))
    return (
        crossing_share(state_vectors(states[0]), state_vectors(states[1]), math.sqrt(variance_km2))
        > 1
    )


@compiled
def _fill(
    states: Floats,
    covariances: Floats,
    radii_km: Floats,
    spans_s: Floats,
    in_ric: bool,
    shortcut: bool,
    room: Records,
    out: Floats,
    indefinite: Bools,
) -> None:
    orbits = room[0]
    for row in range(len(states)):
        for side in range(2):
            if not set_orbit(orbits, side, states[row, side], covariances[row, side], in_ric):
                indefinite[row] = True
        if indefinite[row] or math.isnan(orbits.elements[0, 0] + orbits.elements[1, 0]):
            continue
        radius_km, orbit_s = radii_km[row], period_s(orbits)
        reach_s = _within_reach_s(states[row], covariances[row], radius_km)
        if _cross_at_one_node(states[row], covariances[row], in_ric):
            reach_s = min(reach_s, BRIEF_ORBITS * orbit_s)
        is_brief = reach_s <= BRIEF_ORBITS * orbit_s
        if shortcut and is_brief:
            out[0, row] = out[1, row] = brief_probability(orbits, radius_km)
        if math.isnan(out[0, row]):
            half_s = min(reach_s, orbit_s / 2)
            part = (-half_s, half_s) if is_brief else (spans_s[row, 0], spans_s[row, 1])
            entries, out[1, row] = expected_entries(orbits, radius_km, (-half_s, half_s), part)
            out[0, row] = entries + chance_inside(orbits, radius_km, -half_s)
