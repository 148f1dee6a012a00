"""Passages looked at again, with the reach that their own pair needs.

An object's reach must serve its worst partner. Most pairs need far less, since their errors add in
quadrature and dilute each other, and many cannot reach the limit at all.
"""

import math
from typing import NamedTuple

import numpy as np

from orbsieve.earth.constants import J2
from orbsieve.filters.chain.sieve import put_passage
from orbsieve.filters.chain.step import LANES, STEPS, outcome, step
from orbsieve.kernels.jit import compiled, kernel, routine, signed
from orbsieve.kernels.trig import sincos
from orbsieve.paths.model import FIELDS, Arc
from orbsieve.risk.pc3d.brief import least_parting_km
from orbsieve.risk.probable.dilution import (
    NODE_SIGMAS,
    ORBITS,
    PASSES,
    area_km2,
    combined,
    coplanar_peak,
    crossing_peak,
    sigmas_within,
    steady_least,
)
from orbsieve.risk.probable.envelope import (
    Body,
    Envelope,
    Extent,
    Sigmas,
    extent_during,
    whole_extent,
)
from orbsieve.support.arrays import Records, Singles

LINGERING_SIGMAS = 18.0  # in-track, that the planes must part by for a pass to be brief
MISS_SIGMAS = 8.0  # no limit allows more
PAD_TURNS = 0.125, 0.5  # between a collision and its closest approach, if brief and if not
OBLATE = 3 * J2  # of a slide: how far J2 takes the true path aside from the osculating one

_START, _END, _COS_I, _SIN_I, _NODE, _NODE_RATE, _TILT, _INVERSE_P, _ERROR, _RATE, _PHASE = map(
    Arc._fields.index,
    (
        *("start_s", "end_s", "cos_i", "sin_i", "node", "node_rate", "tilt_error"),
        *("inverse_p", "inverse_r_error", "phase_rate", "phase_error"),
    ),
)


class Tables(NamedTuple):
    by_arc: Singles  # not widened
    origin_s: float
    envelope: Envelope
    limit: float


class _Reach(NamedTuple):
    """Of a pair, in km; NaN if it cannot reach the limit."""

    radial: float
    along: float
    aside: float


def sift(tables: Tables, stack: Records, depth: int) -> int:
    """Keep, at the bottom of the stack, what is left of its passages. Returns their number."""
    pairs = np.zeros((2, LANES, FIELDS), np.float32)
    return _sift(tables, stack, depth, np.zeros(1, STEPS), pairs, np.empty(LANES, stack.dtype))


@compiled
def _sift(
    tables: Tables, stack: Records, depth: int, room: Records, pairs: Singles, waiting: Records
) -> int:
    steps, kept, used = room[0], 0, 0
    known, reach = (-1, -1, math.nan, math.nan), _Reach(math.nan, math.nan, math.nan)
    for at in range(depth):
        passage = stack[at]
        first, second = passage["first"], passage["second"]
        one, two = tables.by_arc[first], tables.by_arc[second]
        start_s = max(passage["start_s"], one[_START], two[_START])
        end_s = min(passage["end_s"], one[_END], two[_END])
        bodies = tables.envelope.bodies[first], tables.envelope.bodies[second]
        if bodies[0]["is_blind"] or bodies[1]["is_blind"]:
            stack[kept], kept = passage, kept + 1
        elif start_s <= end_s:
            asked = signed(first), signed(second), np.float64(start_s), np.float64(end_s)
            if asked != known:  # a pair's two nodes come together
                known, reach = asked, _pair_reach(tables, asked[0], asked[1], asked[2], asked[3])
            if not math.isnan(reach.along):
                share = _lead_share(*bodies)
                _widen(one, bodies[0], reach, share, pairs[0, used])
                _widen(two, bodies[1], reach, 1 - share, pairs[1, used])
                steps.a.row[used] = steps.b.row[used] = used
                steps.side[used], waiting[used] = passage["side"], passage
                steps.stretch_s[0, used], steps.stretch_s[1, used] = start_s, end_s
                used += 1
        if used == LANES or at == depth - 1:
            step(steps, (pairs[0], pairs[1]), False)
            for lane in range(used):
                left, own = outcome(steps, lane), waiting[lane]
                if not left.start_s > left.end_s:
                    put_passage(
                        stack,
                        kept,
                        own["first"],
                        own["second"],
                        left.side,
                        left.start_s,
                        left.end_s,
                    )
                    kept += 1
            used = 0
    return kept


@kernel
def _lead_share(one: Body, two: Body) -> float:
    """The first's, in the likeliest collision. Every stage must look for it at the same time."""
    own, other = whole_extent(one).most.lead_km, whole_extent(two).most.lead_km
    return (own**2 + 1e-12) / (own**2 + other**2 + 2e-12)


@kernel
def _widen(arc: Singles, body: Body, reach: _Reach, share: float, out: Singles) -> None:
    """By its share of the slide, and half of the rest, of which only the sum matters."""
    for field in range(FIELDS):
        out[field] = arc[field]
    inverse_r = (1 + body["slope"]) * arc[_INVERSE_P]  # at most, since the slope exceeds e
    nearer = max(1 - reach.radial * inverse_r, 0.1)
    out[_ERROR] += min(0.5 * reach.radial * inverse_r**2 / nearer, inverse_r)
    out[_TILT] += min(0.5 * reach.aside * inverse_r, math.pi)
    out[_PHASE] += min(share * reach.along / body["axis_km"], math.pi)


@routine
def _pair_reach(tables: Tables, first: int, second: int, start_s: float, end_s: float) -> _Reach:
    one, two, envelope = tables.by_arc[first], tables.by_arc[second], tables.envelope
    a, b = envelope.bodies[first], envelope.bodies[second]
    most_cos, least_cos = _cos_mutual_inclination(one, two, start_s, end_s)
    size_km = min(a["axis_km"] / (1 + 2 * a["slope"]), b["axis_km"] / (1 + 2 * b["slope"]))
    parting_km = size_km * math.sqrt(2 - 2 * most_cos)  # the relative speed over the turn rate
    swing_km = 2 * size_km * (a["slope"] + b["slope"]) + 2 * abs(a["axis_km"] - b["axis_km"])
    lingers = _may_linger(
        parting_km, swing_km, combined(whole_extent(a).most, whole_extent(b).most)
    )
    pad_s = math.tau * PAD_TURNS[1 if lingers else 0] / min(abs(one[_RATE]), abs(two[_RATE]))
    from_s, to_s = tables.origin_s + start_s - pad_s, tables.origin_s + end_s + pad_s
    own, other = (
        extent_during(envelope, first, from_s, to_s),
        extent_during(envelope, second, from_s, to_s),
    )
    most, radius_km = combined(own.most, other.most), a["radius_km"] + b["radius_km"]
    lingers = lingers and _may_linger(parting_km, swing_km, most)
    if lingers:
        own = Extent(own.most, steady_least(own, a["is_steady"]))
        other = Extent(other.most, steady_least(other, b["is_steady"]))

    if parting_km < NODE_SIGMAS * most.cross_km:
        apart_km = abs(a["axis_km"] - b["axis_km"]) + 3 * most.radial_km
        peak = coplanar_peak(radius_km, combined(own.least, other.least), apart_km)
        sigmas = sigmas_within(ORBITS * peak, tables.limit)
        # Only a pair that really passes has one minimum for many orbits.
        sigmas_along = sigmas_within(max(peak, tables.limit), tables.limit) + 0 * sigmas
    else:
        ratio = math.sqrt(one[_INVERSE_P] / two[_INVERSE_P])  # of the horizontal speeds, 2 to 1
        steep = (size_km * (a["slope"] + b["slope"])) ** 2
        radial = steep / (steep + parting_km**2)
        areas = (
            _least_area_km2(own.least, radial, ratio, most_cos, least_cos),
            _least_area_km2(other.least, radial, 1 / ratio, most_cos, least_cos),
        )
        peak = crossing_peak(radius_km, *areas) * (PASSES if lingers else 1.0)
        sigmas = sigmas_along = sigmas_within(peak, tables.limit)
    along_km = sigmas_along * most.lead_km + radius_km
    oblate_km = OBLATE * along_km
    bent = 1.0 if lingers else min(along_km / size_km + a["slope"] + b["slope"], 1.0)
    aside_km = sigmas * most.cross_km + radius_km + oblate_km
    return _Reach(sigmas * most.radial_km + radius_km + bent * oblate_km, along_km, aside_km)


@kernel
def _may_linger(parting_km: float, swing_km: float, most: Sigmas) -> bool:
    crossing_km = least_parting_km(MISS_SIGMAS * most.lead_km, swing_km, most.cross_km)
    return parting_km < min(LINGERING_SIGMAS * most.lead_km, crossing_km)


@kernel
def _cos_mutual_inclination(
    one: Singles, two: Singles, start_s: float, end_s: float
) -> tuple[float, float]:
    """The greatest and the least in a stretch, for any planes within the arcs' bounds."""
    time_s = 0.5 * (start_s + end_s)
    cos = sincos(_node(two, time_s) - _node(one, time_s))[1]
    cos_gamma = np.float64(one[_COS_I]) * two[_COS_I] + np.float64(one[_SIN_I]) * two[_SIN_I] * cos
    turn = abs(two[_NODE_RATE] - one[_NODE_RATE]) * 0.5 * (end_s - start_s)
    turn = turn * min(one[_SIN_I], two[_SIN_I]) + one[_TILT] + two[_TILT]
    change = turn * (math.sqrt(max(1 - cos_gamma**2, 0.0)) + turn) + 2e-7  # single precision
    return min(cos_gamma + change, 1.0), max(cos_gamma - change, -1.0)


@kernel
def _node(arc: Singles, time_s: float) -> float:
    return float(arc[_NODE] + arc[_NODE_RATE] * (time_s - 0.5 * (arc[_START] + arc[_END])))


@kernel
def _least_area_km2(
    least: Sigmas, radial: float, ratio: float, most_cos: float, least_cos: float
) -> float:
    """Over the mutual inclinations and the radial shares that the pair may have.

    The share across the plane has a single maximum, and the squared area is linear in each share.
    """
    across = 1.0
    for cos in (most_cos, least_cos):
        across = min(across, ratio**2 * (1 - cos**2) / (1 + ratio**2 - 2 * ratio * cos + 1e-30))
    across = across if least.lead_km > least.cross_km else 1.0
    return min(area_km2(least, 0.0, across), area_km2(least, radial, across))
