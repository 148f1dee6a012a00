"""The kernel of the paper's path filter (section 4): each object's radii at each mutual node.

A range covers the paper's rectangle: every θ that the node takes, at every time of the window. In
time the model is a chain of straight lines, so its extremes lie at their joints. In θ the interval
is cut into sectors, and `band` bounds each. The result encloses the range of `exact.py`.

Pairs are laid side by side, one in each lane, and every stage is a loop over the lanes.
"""

import math
from typing import NamedTuple

import numpy as np

from orbsieve.filters.nodes import MAX_SPREAD, Planes, Sector
from orbsieve.filters.orbit_path.intervals import (
    Turn,
    cos_gamma,
    nearest_coplanar,
    node_intervals,
    turn_between,
)
from orbsieve.filters.orbit_path.verdicts import Verdict, Verdicts
from orbsieve.filters.radius import Band, band
from orbsieve.kernels.float32 import HALF, ONE, PI, TURN, ZERO, asin_above, sincos, single
from orbsieve.kernels.jit import compiled, kernel, routine, signed, unsigned
from orbsieve.kernels.vectors import Vector
from orbsieve.paths.model import Shape
from orbsieve.paths.zonal.buffers import ANGULAR_SHAPE, MUTUAL_STEP_DEG
from orbsieve.paths.zonal.domain import MIN_MUTUAL_INCLINATION_DEG
from orbsieve.support.arrays import Ints, Records, Singles

LANES = 400  # not a power of two, whose rows would collide in the cache

_COS_COPLANAR = single(math.cos(math.radians(MIN_MUTUAL_INCLINATION_DEG)))
_ROWS_PER_RADIAN = single(math.degrees(1) / MUTUAL_STEP_DEG)
_ROWS_BELOW = single(MIN_MUTUAL_INCLINATION_DEG / MUTUAL_STEP_DEG)
_LAST_ROW, _CELLS_PER_ROW = single(ANGULAR_SHAPE[0] - 1), single(ANGULAR_SHAPE[1])
_INFINITY = single(math.inf)
# Abramowitz and Stegun 4.4.45. It is within 0.004°, which is enough to choose a row of 5°.
_ARCCOSINE = tuple(map(single, (1.5707288, -0.2121144, 0.0742610, -0.0187293)))


class Track(NamedTuple):
    """What holds of an object over the whole window."""

    cos_i: float
    sin_i: float
    reach: float  # as in `Allowance`
    oblate: float  # as in `Shape`
    inverse_r_error: float
    buffer_km: float
    inclination_cell: float


class Tables(NamedTuple):
    tracks: Singles  # [field of Track, object]
    nodes: Singles  # [start or end, field of Turn, object]
    joints: Singles  # [joint, (inverse_p, xi, eta), object]; an odd number of joints
    angular: Singles  # [start or end, cell], in radians
    threshold_km: float
    sectors: int


# With their shapes in their types, the compiler sees that rows never overlap, and vectorises.
_JOINT = np.dtype([("shape", np.float32, (3, LANES))])
_SIDE = np.dtype(
    [
        ("track", np.float32, (len(Track._fields), LANES)),
        ("node", np.float32, (2, len(Turn._fields), LANES)),  # at the start and at the end
        ("cell", np.uint32, (2, LANES)),  # in the angular table, at the start and at the end
        ("buffer", np.float32, (2, LANES)),  # what those cells hold
        ("spread", np.float32, LANES),  # in the first side; infinite for a coplanar pair
        ("theta", np.float32, (2, LANES)),  # least and greatest
        ("sector", np.float32, (len(Sector._fields), LANES)),
        ("step", np.float32, (2, LANES)),  # the sine and cosine of a sector's width
        ("range", np.float32, (2, 2, LANES)),  # of 1/r, then of r: by node, least and greatest
    ]
)


class Lanes(NamedTuple):
    """Working space for one thread. The leading axis is the object of the pair."""

    sides: Records
    joints: Records


class Run(NamedTuple):
    """Successive objects, or one object repeated, bound for successive lanes."""

    first: int
    length: int
    lane: int
    repeated: bool


def new_lanes(tables: Tables) -> Lanes:
    return Lanes(np.zeros(2, _SIDE), np.zeros((2, len(tables.joints)), _JOINT))


@compiled
def judge_rows(
    tables: Tables, rows: Ints, lanes: Lanes, verdicts: Verdicts, theta: Singles, radius_km: Singles
) -> None:
    """Judge rows of (object, first partner, end of partners); give the bounds if there is room."""
    done = used = signed(0)
    held = signed(-1)  # the object that is in all the lanes of the first side, if one is
    for row in range(len(rows)):
        own, first, end = rows[row, 0], rows[row, 1], rows[row, 2]
        while first < end:
            count = min(end - first, LANES - used)
            if own != held:
                _load(tables, Run(own, count, used, True), lanes.sides[0], lanes.joints[0])
                held = own if count == LANES else -1
            _load(tables, Run(first, count, used, False), lanes.sides[1], lanes.joints[1])
            first, used = first + count, used + count
            if used == LANES or done + used == len(verdicts):
                _judge_lanes(tables, lanes, verdicts[done : done + used])
                _report(lanes.sides, theta[done : done + used], radius_km[done : done + used])
                done, used = done + used, 0


@kernel
def _load(tables: Tables, run: Run, side: np.void, joints: Records) -> None:
    _copy(tables.tracks, run, side["track"])
    for when in range(2):
        _copy(tables.nodes[when], run, side["node"][when])
    for k in range(len(joints)):
        _copy(tables.joints[k], run, joints[k]["shape"])


@kernel
def _copy(table: Singles, run: Run, rows: Singles) -> None:
    for field in range(len(table)):
        first = table[field, run.first]
        for k in range(run.length):
            value = first if run.repeated else table[field, unsigned(run.first + k)]
            rows[field, unsigned(run.lane + k)] = value


@routine
def _judge_lanes(tables: Tables, lanes: Lanes, verdicts: Verdicts) -> None:
    a, b = lanes.sides[0], lanes.sides[1]
    for lane in range(LANES):
        _mutual_inclination(a, b, lane)
    for side in lanes.sides:
        for when in range(2):
            cells, buffers = side["cell"][when], side["buffer"][when]
            for lane in range(LANES):
                buffers[lane] = tables.angular[when, cells[lane]]
    for lane in range(LANES):
        _intervals(a, b, lane)
    for k in range(2):
        _ranges(lanes.sides[k], lanes.joints[k], tables.sectors)
    for lane in range(len(verdicts)):
        verdicts[lane] = _verdict(a, b, lane, single(tables.threshold_km))


@kernel
def _track(side: np.void, lane: int) -> Track:
    t = side["track"]
    return Track(t[0, lane], t[1, lane], t[2, lane], t[3, lane], t[4, lane], t[5, lane], t[6, lane])


@kernel
def _three(rows: Singles, lane: int) -> Vector:
    return rows[0, lane], rows[1, lane], rows[2, lane]


@kernel
def _put_three(rows: Singles, lane: int, values: Vector) -> None:
    rows[0, lane], rows[1, lane], rows[2, lane] = values


@kernel
def _planes(a: np.void, b: np.void, lane: int) -> tuple[Planes, Turn, Turn]:
    """The planes at the start, and ΔΩ at the start and at the end."""
    one, other = _track(a, lane), _track(b, lane)
    start = turn_between(Turn(*_three(a["node"][0], lane)), Turn(*_three(b["node"][0], lane)))
    end = turn_between(Turn(*_three(a["node"][1], lane)), Turn(*_three(b["node"][1], lane)))
    return Planes(one.cos_i, one.sin_i, other.cos_i, other.sin_i, start.cos, start.sin), start, end


@kernel
def _mutual_inclination(a: np.void, b: np.void, lane: int) -> None:
    """At an angle φ from the node an object is sin γ sin φ from the other's plane.

    So objects within the threshold of each other have sin φ ≤ reach / sin γ, which is the spread.
    """
    one, other = _track(a, lane), _track(b, lane)
    planes, start, end = _planes(a, b, lane)
    rows = _first_cell(cos_gamma(planes, start.cos)), _first_cell(cos_gamma(planes, end.cos))
    for when in range(2):
        a["cell"][when, lane] = np.int32(rows[when] + one.inclination_cell)
        b["cell"][when, lane] = np.int32(rows[when] + other.inclination_cell)
    cos = nearest_coplanar(planes, start, end)
    spread = (one.reach + other.reach) / math.sqrt(abs(ONE - cos * cos))
    a["spread"][lane] = _INFINITY if cos > _COS_COPLANAR else spread


@kernel
def _first_cell(cos: float) -> float:
    """Where the row of this mutual inclination starts in the flattened table."""
    x, (c0, c1, c2, c3) = abs(cos), _ARCCOSINE
    acute = math.sqrt(abs(ONE - x)) * (c0 + x * (c1 + x * (c2 + x * c3)))
    row = np.floor((PI - acute if cos < ZERO else acute) * _ROWS_PER_RADIAN - _ROWS_BELOW)
    return min(max(single(row), ZERO), _LAST_ROW) * _CELLS_PER_ROW


@kernel
def _intervals(a: np.void, b: np.void, lane: int) -> None:
    planes, start, end = _planes(a, b, lane)
    buffers_a = a["buffer"][0, lane], a["buffer"][1, lane]
    buffers_b = b["buffer"][0, lane], b["buffer"][1, lane]
    first, second = node_intervals(planes, start, end, buffers_a, buffers_b)
    widening = asin_above(min(a["spread"][lane], ONE))
    a["theta"][0, lane], a["theta"][1, lane] = first[0] - widening, first[1] + widening
    b["theta"][0, lane], b["theta"][1, lane] = second[0] - widening, second[1] + widening


@kernel
def _ranges(side: np.void, joints: Records, sectors: int) -> None:
    """One object's ranges at both nodes."""
    found = side["range"]
    for lane in range(LANES):
        found[0, 0, lane] = found[1, 0, lane] = _INFINITY
        found[0, 1, lane] = found[1, 1, lane] = ZERO
        _first_sector(side, ONE / single(sectors), lane)
    for sector in range(sectors):
        for lane in range(LANES if sector else 0):
            _next_sector(side, lane)
        for k in range(0, len(joints) - 1, 2):
            three = joints[k:]
            for lane in range(LANES):
                _take_in(side, three, lane)
    for lane in range(LANES):
        buffer_km = _track(side, lane).buffer_km
        for node in range(2):
            least, greatest = found[node, 0, lane], found[node, 1, lane]
            found[node, 0, lane] = ONE / greatest - buffer_km
            found[node, 1, lane] = ONE / least + buffer_km


@kernel
def _first_sector(side: np.void, share: float, lane: int) -> None:
    """Half its width stands in for the sine of that: `band` then holds at any width."""
    low, high = side["theta"][0, lane], side["theta"][1, lane]
    width = share * min(high - low, TURN)
    sin, cos = sincos(low + HALF * width)
    _put_three(side["sector"], lane, (cos, sin, HALF * width))
    side["step"][0, lane], side["step"][1, lane] = sincos(width)


@kernel
def _next_sector(side: np.void, lane: int) -> None:
    cos, sin, spread = _three(side["sector"], lane)
    by_sin, by_cos = side["step"][0, lane], side["step"][1, lane]
    turned = cos * by_cos - sin * by_sin, sin * by_cos + cos * by_sin
    _put_three(side["sector"], lane, (turned[0], turned[1], spread))


@kernel
def _take_in(side: np.void, joints: Records, lane: int) -> None:
    """Widen the ranges by one sector at three joints, which share most of the work."""
    first = _band(side, joints[0], lane)
    second = _band(side, joints[1], lane)
    third = _band(side, joints[2], lane)
    for node in range(2):
        sign, found = -ONE if node else ONE, side["range"][node]
        a, b, c = _edges(first, sign), _edges(second, sign), _edges(third, sign)
        # Adding zero keeps these from being compiled to masked stores, which are slow.
        found[0, lane] = min(found[0, lane], a[0], b[0], c[0]) + ZERO
        found[1, lane] = max(found[1, lane], a[1], b[1], c[1]) + ZERO


@kernel
def _band(side: np.void, joint: np.void, lane: int) -> Band:
    track, (inverse_p, xi, eta) = _track(side, lane), _three(joint["shape"], lane)
    shape = Shape(inverse_p, xi, eta, track.oblate, track.inverse_r_error)
    return band(shape, Sector(*_three(side["sector"], lane)))


@kernel
def _edges(band: Band, sign: float) -> tuple[float, float]:
    centre = band.even + sign * band.odd
    return centre - band.margin, centre + band.margin


@kernel
def _verdict(a: np.void, b: np.void, lane: int, threshold_km: float) -> int:
    gap_km = min(_gap_km(a["range"], b["range"], 0, lane), _gap_km(a["range"], b["range"], 1, lane))
    tested = Verdict.REMOVED.value if gap_km > threshold_km else Verdict.KEPT.value
    return tested if a["spread"][lane] <= MAX_SPREAD else Verdict.COPLANAR.value


@kernel
def _gap_km(a: Singles, b: Singles, node: int, lane: int) -> float:
    return single(max(a[node, 0, lane] - b[node, 1, lane], b[node, 0, lane] - a[node, 1, lane]))


@kernel
def _report(sides: Records, theta: Singles, radius_km: Singles) -> None:
    for lane in range(len(theta)):
        for k in range(2):
            for end in range(2):
                theta[lane, k, end] = sides[k]["theta"][end, lane]
                for node in range(2):
                    radius_km[lane, k, node, end] = sides[k]["range"][node, end, lane]
