"""The reach that one pair needs, for many pairs side by side in vector lanes.

An object's reach must serve its worst partner. Most pairs need far less, since their errors add in
quadrature and dilute each other, and many cannot reach the limit at all.
"""

import math
from typing import Any, NamedTuple

import numpy as np

from orbsieve.earth.constants import J2
from orbsieve.kernels.float32 import ONE, ROUNDING, TINY, TWO, ZERO, sincos, single
from orbsieve.kernels.jit import kernel
from orbsieve.kernels.transpose import gather_columns
from orbsieve.paths.model import Arc, Arcs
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
)
from orbsieve.risk.probable.envelope import Extent, Sigmas
from orbsieve.support.arrays import Records, Singles

LINGERING_SIGMAS = single(18)  # in-track, that the planes must part by for a pass to be brief
MISS_SIGMAS = single(8)  # no limit allows more
OBLATE = 3 * J2  # of a slide: how far J2 takes the true path aside from the osculating one
PAIRS = 72
_THREE = single(3)


class _Side(NamedTuple):
    """One object of a pair."""

    most: Sigmas
    least: Sigmas
    cos_i: float
    sin_i: float
    node: float  # at the origin of time
    node_rate: float
    tilt_error: float
    root_p: float  # in √km
    axis_km: float
    slope: float
    radius_km: float  # of the hard body; NaN if the object is blind, so that nothing bounds it
    is_steady: float  # 1 or 0


def _rows(*shape: int) -> tuple[type, tuple[int, ...]]:
    return np.float32, (*shape, PAIRS)


LANES = np.dtype(
    [
        ("arcs", np.uint32, (2, PAIRS)),
        ("stretch_s", *_rows(2)),  # its middle, and how far its ends are from that
        ("a", *_rows(16)),
        ("b", *_rows(16)),
        ("versine", *_rows(2)),  # 1 - cos γ, of the mutual inclination: the least and the greatest
        ("most", *_rows(3)),
        ("size_km", *_rows()),
        ("parting_km", *_rows()),  # the relative speed over the turn rate
        ("lingers", *_rows()),  # 1 or 0
        ("peak", *_rows(2)),  # the most probability, for a miss across the orbit and along it
    ]
)
Lanes = Any  # a record of that type


class PairReach(NamedTuple):
    radial_km: float
    along_km: float
    aside_km: float


def sides_of(arcs: Arcs, bodies: Records) -> Singles:
    """A row for each arc, with its errors for the whole slice."""
    arc = Arc(*arcs.table)
    plane = (
        arc.cos_i,
        arc.sin_i,
        arc.node - arc.node_rate * (arc.start_s + arc.end_s) / 2,
        arc.node_rate,
        arc.tilt_error,
    )
    radius_km = np.where(bodies["is_blind"], np.nan, bodies["radius_km"])
    body = bodies["axis_km"], bodies["slope"], radius_km, bodies["is_steady"]
    rows = np.column_stack([bodies["whole"], *plane, arc.inverse_p**-0.5, *body])
    return rows.astype(np.float32, order="C")


@kernel
def gather(lanes: Lanes, sides: Singles) -> None:
    """The sides of each lane's `arcs`."""
    gather_columns(sides, lanes.arcs[0], lanes.a)
    gather_columns(sides, lanes.arcs[1], lanes.b)


@kernel
def put_extent(side: Singles, lane: int, extent: Extent) -> None:
    """In place of that of the whole slice."""
    side[0, lane], side[1, lane], side[2, lane] = extent.most
    side[3, lane], side[4, lane], side[5, lane] = extent.least


@kernel
def find_peaks(lanes: Lanes) -> None:
    """On every lane."""
    for lane in range(PAIRS):
        (a, b), time_s, within_s = (
            _sides(lanes, lane),
            lanes.stretch_s[0, lane],
            lanes.stretch_s[1, lane],
        )
        lanes.versine[0, lane], lanes.versine[1, lane] = _versines(a, b, time_s, within_s)
    for lane in range(PAIRS):
        a, b = _sides(lanes, lane)
        most = combined(a.most, b.most)
        size_km = min(a.axis_km / (ONE + TWO * a.slope), b.axis_km / (ONE + TWO * b.slope))
        parting_km = size_km * math.sqrt(TWO * lanes.versine[0, lane])
        swing_km = TWO * (size_km * (a.slope + b.slope) + abs(a.axis_km - b.axis_km))
        crossing_km = least_parting_km(MISS_SIGMAS * most.lead_km, swing_km, most.cross_km)
        lanes.lingers[lane] = single(parting_km < min(LINGERING_SIGMAS * most.lead_km, crossing_km))
        lanes.size_km[lane], lanes.parting_km[lane] = size_km, parting_km
        lanes.most[0, lane], lanes.most[1, lane], lanes.most[2, lane] = most
    for lane in range(PAIRS):
        lanes.peak[0, lane] = _crossing_peak(lanes, lane)
    for lane in range(PAIRS):
        (a, b), most, lingers = (
            _sides(lanes, lane),
            _sigmas(lanes.most, 0, lane),
            lanes.lingers[lane],
        )
        least = combined(_least(a, lingers), _least(b, lingers))
        apart_km = abs(a.axis_km - b.axis_km) + _THREE * most.radial_km
        peak, crossing = (
            coplanar_peak(a.radius_km + b.radius_km, least, apart_km),
            lanes.peak[0, lane],
        )
        # Only a pair that really passes has one minimum for many orbits.
        is_coplanar = lanes.parting_km[lane] < NODE_SIGMAS * most.cross_km
        lanes.peak[0, lane] = ORBITS * peak if is_coplanar else crossing
        lanes.peak[1, lane] = peak if is_coplanar else crossing


@kernel
def may_reach(lanes: Lanes, lane: int, limit: float) -> bool:
    a, b = _sides(lanes, lane)
    return not lanes.peak[0, lane] < limit or math.isnan(a.radius_km + b.radius_km)


@kernel
def reach_of(lanes: Lanes, lane: int, limit: float) -> PairReach:
    """Of a pair that `may_reach` the limit."""
    (a, b), most = _sides(lanes, lane), _sigmas(lanes.most, 0, lane)
    radius_km, across, along = a.radius_km + b.radius_km, lanes.peak[0, lane], lanes.peak[1, lane]
    sigmas = sigmas_within(across, limit)
    sigmas_along = sigmas if along == across else sigmas_within(max(along, limit), limit)
    along_km = sigmas_along * most.lead_km + radius_km
    oblate_km = OBLATE * along_km
    bent = min(along_km / lanes.size_km[lane] + a.slope + b.slope + lanes.lingers[lane], 1.0)
    aside_km = sigmas * most.cross_km + radius_km + oblate_km
    return PairReach(sigmas * most.radial_km + radius_km + bent * oblate_km, along_km, aside_km)


@kernel
def _versines(a: _Side, b: _Side, time_s: float, within_s: float) -> tuple[float, float]:
    """The least and the greatest in a stretch, for any planes within the arcs' bounds."""
    delta_rate = b.node_rate - a.node_rate
    cos_delta = sincos(b.node - a.node + delta_rate * time_s)[1]
    versine = ONE - (a.cos_i * b.cos_i + a.sin_i * b.sin_i * cos_delta)
    turn = abs(delta_rate) * within_s * min(a.sin_i, b.sin_i) + a.tilt_error + b.tilt_error
    change = turn * (math.sqrt(max(versine * (TWO - versine), ZERO)) + turn) + ROUNDING
    return max(versine - change, ZERO), min(versine + change, TWO)


@kernel
def _crossing_peak(lanes: Lanes, lane: int) -> float:
    (a, b), lingers = _sides(lanes, lane), lanes.lingers[lane]
    ratio = b.root_p / a.root_p  # of the horizontal speeds, 2 to 1
    steep = (lanes.size_km[lane] * (a.slope + b.slope)) ** 2
    radial = steep / (steep + lanes.parting_km[lane] ** 2)
    across = min(_across(ratio, lanes.versine[0, lane]), _across(ratio, lanes.versine[1, lane]))
    own = _least_area_km2(_least(a, lingers), radial, across * ratio**2)
    other = _least_area_km2(_least(b, lingers), radial, across)
    peak = crossing_peak(a.radius_km + b.radius_km, own, other)
    return PASSES * peak if lingers else peak


@kernel
def _across(ratio: float, versine: float) -> float:
    """The squared share of the level relative velocity that is across the second object's plane.

    Over the mutual inclinations it has a single maximum, and so is least at an end.
    """
    return versine * (TWO - versine) / ((ONE - ratio) ** 2 + TWO * ratio * versine + TINY)


@kernel
def _least_area_km2(least: Sigmas, radial: float, across: float) -> float:
    """With at most this radial share and at least this one across: its square is linear in each."""
    across = min(across, ONE) if least.lead_km > least.cross_km else ONE
    return min(area_km2(least, ZERO, across), area_km2(least, radial, across))


@kernel
def _least(side: _Side, lingers: float) -> Sigmas:
    """As `steady_least`, if the pair lingers."""
    kept, (radial_km, lead_km, cross_km) = ONE - lingers * (ONE - side.is_steady), side.least
    return Sigmas(kept * radial_km, kept * lead_km, kept * cross_km)


@kernel
def _sides(lanes: Lanes, lane: int) -> tuple[_Side, _Side]:
    return _side(lanes.a, lane), _side(lanes.b, lane)


@kernel
def _side(t: Singles, k: int) -> _Side:
    return _Side(
        _sigmas(t, 0, k), _sigmas(t, 3, k), t[6, k], t[7, k], t[8, k], t[9, k], t[10, k],
        t[11, k], t[12, k], t[13, k], t[14, k], t[15, k],
    )  # fmt: skip


@kernel
def _sigmas(rows: Singles, first: int, lane: int) -> Sigmas:
    return Sigmas(rows[first, lane], rows[first + 1, lane], rows[first + 2, lane])
