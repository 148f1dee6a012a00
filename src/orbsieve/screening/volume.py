"""Screening volumes: a box or an ellipsoid that turns with an object's own axes.

The chain screens the sphere around the volume, and this module keeps the encounters that enter it.
In units of the half-axes the volume is the unit cube or ball. The other object's path is followed
in chords, each with a margin that holds the path, and no chord is passed that comes within its
margin of the volume. So neither the place of the closest point nor the relative speed matters.
"""

import math
from concurrent.futures import ThreadPoolExecutor
from dataclasses import dataclass
from numbers import Real
from typing import Literal, NamedTuple

import numpy as np

from orbsieve.kernels.jit import compiled, kernel, routine
from orbsieve.kernels.vectors import (
    Vector,
    add,
    dot,
    norm,
    ric_directions,
    scale,
    subtract,
)
from orbsieve.screening.job import Job
from orbsieve.support.arrays import Bools, Records
from orbsieve.support.errors import OptionError
from orbsieve.trajectory.motion import Motion, position_km, state

Shape = Literal["box", "ellipsoid"]

HALF_AXIS_KM = (0.001, 5000.0)  # operators use 0.4 to 51 km
TOLERANCE = 1e-6  # of a half-axis
_LONGEST_S = 320.0  # a sixteenth of the shortest orbit, over which the path is all but a cubic
_SHORTEST_S = 1e-5  # where the narrowing ends at a jump
_BATCH = 4096


@dataclass(frozen=True)
class Volume:
    """Half-axes: `Volume(2, 25, 25)` reaches 2 km up and down, and 25 km to every side."""

    radial_km: float
    in_track_km: float
    cross_track_km: float
    shape: Shape = "box"

    def __post_init__(self) -> None:
        if self.shape not in ("box", "ellipsoid"):
            raise OptionError(f"a volume is a box or an ellipsoid, not {self.shape!r}")
        least_km, most_km = HALF_AXIS_KM
        for size in (self.radial_km, self.in_track_km, self.cross_track_km):
            if not (isinstance(size, Real) and least_km <= float(size) <= most_km):
                raise OptionError(
                    f"a volume's half-axes must be from {least_km:g} to {most_km:g} km, not {size}"
                )

    @classmethod
    def parse(cls, text: str, shape: Shape = "box") -> "Volume":
        """From `R,I,C` in km."""
        try:
            radial_km, in_track_km, cross_track_km = map(float, text.split(","))
        except ValueError:
            raise OptionError(
                f"{text!r} is not a volume; give its radial, in-track and cross-track half-axes "
                "in km, as in 2,25,25"
            ) from None
        return cls(radial_km, in_track_km, cross_track_km, shape)

    @property
    def half_axes_km(self) -> Vector:
        return float(self.radial_km), float(self.in_track_km), float(self.cross_track_km)

    @property
    def radius_km(self) -> float:
        """The distance to screen at: that of the volume's farthest point."""
        return math.hypot(*self.half_axes_km) if self.shape == "box" else max(self.half_axes_km)

    def __str__(self) -> str:
        return "{} of ±{:g} km radial, ±{:g} in-track, ±{:g} cross-track".format(
            self.shape, *self.half_axes_km
        )


class _View(NamedTuple):
    """One object as the volume around another sees it."""

    centre: int
    other: int
    half_axes_km: Vector
    is_box: bool


def keep_inside(volume: Volume, job: Job, encounters: Records, threads: int = 1) -> Records:
    """The encounters that enter the volume, with their first entry into it and last exit from it.

    The volume is around the primary, or around each object if both are primaries or none is named.
    """
    primary = np.ones(len(job.trajectories), bool) if job.primary is None else job.primary
    centres = np.column_stack([primary[encounters["first"]], primary[encounters["second"]]])
    clipped = encounters.copy()

    def clip(first: int) -> None:
        batch, is_box = slice(first, first + _BATCH), volume.shape == "box"
        _clip(job.trajectories.motion, volume.half_axes_km, is_box, centres[batch], clipped[batch])

    with ThreadPoolExecutor(threads) as pool:
        list(pool.map(clip, range(0, len(encounters), _BATCH)))
    return clipped.compress(clipped["entry_s"] < math.inf)


@compiled
def _clip(
    motion: Motion, half_axes_km: Vector, is_box: bool, centres: Bools, encounters: Records
) -> None:
    """Move the ends of each inward to the volume; the entry to infinity if it never enters."""
    for k in range(len(encounters)):
        encounter = encounters[k]
        pair = int(encounter["first"]), int(encounter["second"])
        entry_s, exit_s = math.inf, -math.inf
        for side in range(2):
            if not centres[k, side]:
                continue
            view = _View(pair[side], pair[1 - side], half_axes_km, is_box)
            first_s = _first_inside(motion, view, encounter["entry_s"], encounter["exit_s"])
            if not math.isnan(first_s):
                last_s = _first_inside(motion, view, encounter["exit_s"], first_s)
                entry_s = min(entry_s, first_s)
                exit_s = max(exit_s, first_s if math.isnan(last_s) else last_s)
        encounter["entry_s"], encounter["exit_s"] = entry_s, exit_s


@routine
def _first_inside(motion: Motion, view: _View, from_s: float, to_s: float) -> float:
    """The first time inside on the way, forward or back, from one time to another; else NaN."""
    step_s = _LONGEST_S
    while True:
        is_last = step_s >= abs(to_s - from_s)
        span_s = to_s - from_s if is_last else math.copysign(step_s, to_s - from_s)
        start, chord, margin = _chord(motion, view, from_s, span_s)
        if abs(span_s) <= _SHORTEST_S:  # a jump is no motion
            chord, margin = (0.0, 0.0, 0.0), 0.0
        share = _touch(start, chord, 1 + margin, view.is_box)
        if math.isnan(margin) and not math.isnan(start[0]):  # close in on a gap between segments
            step_s = abs(span_s) / 2
        elif share <= 1 and margin <= TOLERANCE:
            return from_s + share * span_s
        elif share <= 1:  # safe up to there; the volume itself is about a margin farther on
            from_s += share * span_s
            step_s = abs(span_s) * min(4 * margin / norm(chord), 0.5)
        elif is_last:
            return math.nan
        else:
            from_s += span_s
            step_s = min(2 * step_s, _LONGEST_S)
        step_s = max(step_s, _SHORTEST_S)


@kernel
def _chord(
    motion: Motion, view: _View, from_s: float, span_s: float
) -> tuple[Vector, Vector, float]:
    """The start of a piece of the path, the way to its end, and a bound on how far it strays.

    A cubic, a kink or a jump strays at most three times as far as it does at one of the thirds.
    """
    start = _offset(motion, view, from_s)
    chord = subtract(_offset(motion, view, from_s + span_s), start)
    squares = 0.0
    for share in (1 / 3, 2 / 3):
        on_path = _offset(motion, view, from_s + share * span_s)
        astray = subtract(on_path, add(start, scale(chord, share)))
        squares += dot(astray, astray)
    return start, chord, 4 * math.sqrt(squares)


@routine
def _offset(motion: Motion, view: _View, time_s: float) -> Vector:
    """Where the other object is along the radial, in-track and cross-track axes, in half-axes."""
    centre_km, velocity_km_s = state(motion, view.centre, time_s)
    apart_km = subtract(position_km(motion, view.other, time_s), centre_km)
    radial, in_track, cross_track = ric_directions(centre_km, velocity_km_s)
    return (
        dot(apart_km, radial) / view.half_axes_km[0],
        dot(apart_km, in_track) / view.half_axes_km[1],
        dot(apart_km, cross_track) / view.half_axes_km[2],
    )


@kernel
def _touch(start: Vector, chord: Vector, size: float, is_box: bool) -> float:
    """The least s ≥ 0 at which `start + s chord` is in the cube or ball; else infinity or NaN."""
    if math.isnan(start[0] + size):
        return math.nan
    if not is_box:
        excess, closing = dot(start, start) - size**2, -dot(start, chord)
        if excess <= 0:
            return 0.0
        discriminant = closing**2 - excess * dot(chord, chord)
        return excess / (closing + math.sqrt(discriminant)) if closing > 0 else math.inf
    enters, leaves = 0.0, math.inf
    for axis in range(3):
        one, two = (-size - start[axis]) / chord[axis], (size - start[axis]) / chord[axis]
        enters, leaves = max(enters, min(one, two)), min(leaves, max(one, two))
    return enters if enters <= leaves else math.inf
