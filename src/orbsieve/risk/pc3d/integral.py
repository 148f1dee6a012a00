"""The rate of entry into the hard-body sphere, integrated over time.

Wherever a collision is possible, a step moves the Gaussian by under a sigma. Elsewhere it is as
long as it can be without coming within reach of the sphere, and clear stretches are skipped.
"""

import math
from typing import NamedTuple

from orbsieve.kernels.jit import kernel, routine
from orbsieve.risk.pc3d.brief import HOPELESS_SIGMAS
from orbsieve.risk.pc3d.clearance import clear_until_s
from orbsieve.risk.pc3d.orbit import Orbits, period_s
from orbsieve.risk.pc3d.overlap import (
    overlap_at,
    sigmas_per_second,
    sigmas_to_cube,
    sigmas_to_surface,
)
from orbsieve.risk.pc3d.peak import Peak, find_peak
from orbsieve.risk.pc3d.point import as_point, sweeping_rate
from orbsieve.risk.pc3d.sphere import entry_rate, mass_inside

Span = tuple[float, float]

STEPS_PER_ORBIT = 24  # at least: the pace, being local, does not show how the orbits turn
MOST_STEPS = 20_000
STRIDE = 0.8  # in sigmas; a step is taken again if it turns out longer than one
MARGIN_SIGMAS = 5.0  # times whose density is below exp(−5²/2) of the peak are left out
# Of the integral: how much may come from times at which the peak overlap point was not found.
UNSETTLED_SHARE = 0.05


class _Node(NamedTuple):
    time_s: float
    sigmas: float  # to the sphere's surface, at least
    pace: float  # sigmas per second
    limit: float  # how many sigmas are too many, from all that has been seen
    rate: float
    settled: bool


@routine
def _node(orbits: Orbits, time_s: float, radius_km: float, limit: float) -> _Node:
    peak = find_peak(orbits, time_s, radius_km, False)
    point = as_point(orbits, peak, radius_km)
    if point.holds:
        sigmas, pace = peak.sigmas - point.radius_sigmas, point.pace
        limit = _lowered(limit, peak, peak.sigmas)
        rate = sweeping_rate(peak, point, radius_km) if sigmas < limit else 0.0
        return _Node(time_s, sigmas, pace, limit, rate, peak.settled)
    overlap = overlap_at(orbits, peak, radius_km)
    sigmas, attained = sigmas_to_surface(overlap, radius_km)
    pace = sigmas_per_second(overlap, radius_km)
    if not math.isfinite(pace):  # it would take errors so large that an orbit is no ellipse
        return _Node(time_s, math.inf, 0.0, limit, 0.0, False)
    limit = _lowered(limit, peak, attained)
    rate = entry_rate(overlap, radius_km) if sigmas < limit else 0.0
    return _Node(time_s, sigmas, pace, limit, rate, peak.settled)


@kernel
def _lowered(limit: float, peak: Peak, attained: float) -> float:
    return min(limit, math.sqrt(attained**2 + MARGIN_SIGMAS**2)) if peak.settled else limit


@kernel
def _entries(one: _Node, two: _Node, span: Span) -> float:
    """The trapezoid between two nodes, as far as it lies within a span."""
    early, late = (one, two) if one.time_s < two.time_s else (two, one)
    from_s, to_s = max(early.time_s, span[0]), min(late.time_s, span[1])
    if not from_s < to_s:
        return 0.0
    share = ((from_s + to_s) / 2 - early.time_s) / (late.time_s - early.time_s)
    return (to_s - from_s) * (early.rate + share * (late.rate - early.rate))


@kernel
def _is_resolved(one: _Node, two: _Node) -> bool:
    """Within a step the distance cannot fall faster than the pace, from either end."""
    travel = abs(two.time_s - one.time_s) * max(one.pace, two.pace)
    return travel <= 1 or (one.sigmas + two.sigmas - travel) / 2 >= two.limit


@kernel
def _forget_hopeless_errors(orbits: Orbits, node: _Node) -> None:
    """As a start for the next peak they might lead to another node, for good."""
    if node.sigmas > HOPELESS_SIGMAS:
        orbits.errors[:] = 0.0


@routine
def _skipped(orbits: Orbits, node: _Node, end_s: float, radius_km: float) -> _Node:
    """The node at the end of the clear stretch that follows this one; or itself."""
    if not node.sigmas > node.limit + 1:
        return node
    _forget_hopeless_errors(orbits, node)
    clear_s = clear_until_s(orbits, node.time_s, end_s, radius_km, node.limit)
    if clear_s == node.time_s:
        return node
    orbits.errors[:] = 0.0
    return _node(orbits, clear_s, radius_km, node.limit)


@routine
def expected_entries(
    orbits: Orbits, radius_km: float, whole: Span, part: Span
) -> tuple[float, float]:
    """Within each of two spans around time zero; NaN if the integral does not converge.

    The march goes outward from zero, each way in turn, so that each peak starts from the last.
    """
    longest_s = min(period_s(orbits) / STEPS_PER_ORBIT, (whole[1] - whole[0]) / 8)
    in_whole = in_part = unsettled = 0.0
    limit, steps = HOPELESS_SIGMAS, 0
    for end_s in (min(whole[0], part[0]), max(whole[1], part[1])):
        orbits.errors[:] = 0.0
        node = _skipped(orbits, _node(orbits, 0.0, radius_km, limit), end_s, radius_km)
        most_s, quickening = longest_s, 1.0  # the pace is expected to grow as it did last
        while node.time_s != end_s:
            step_s = STRIDE * max(node.sigmas - node.limit, 1.0) / (node.pace * quickening)
            step_s, left_s = min(step_s, most_s), end_s - node.time_s
            time_s = node.time_s + math.copysign(step_s, left_s) if step_s < abs(left_s) else end_s
            _forget_hopeless_errors(orbits, node)
            following = _node(orbits, time_s, radius_km, node.limit)
            if (steps := steps + 1) > MOST_STEPS:
                return math.nan, math.nan
            if _is_resolved(node, following):
                in_whole += _entries(node, following, whole)
                in_part += _entries(node, following, part)
                if not following.settled:
                    unsettled += following.rate * abs(time_s - node.time_s)
                quickening = following.pace / node.pace
                quickening = min(quickening, 2.0) if quickening > 1 else 1.0
                node = _skipped(orbits, following, end_s, radius_km)
                most_s = min(2 * most_s, longest_s)
            else:
                most_s = abs(time_s - node.time_s) / 2
        limit = node.limit
    if unsettled > UNSETTLED_SHARE * max(in_whole, in_part):
        return math.nan, math.nan
    return in_whole, in_part


@routine
def chance_inside(orbits: Orbits, radius_km: float, time_s: float) -> float:
    """The probability that the bodies overlap at this time."""
    orbits.errors[:] = 0.0
    overlap = overlap_at(orbits, find_peak(orbits, time_s, radius_km, False), radius_km)
    is_near = overlap.settled and sigmas_to_cube(overlap, radius_km) < HOPELESS_SIGMAS
    return mass_inside(overlap, radius_km) if is_near else 0.0
