"""A screening volume: a box or an ellipsoid along radial, in-track and cross-track axes."""

import math
from dataclasses import dataclass
from numbers import Real
from typing import Literal

import numpy as np

from orbsieve.catalog.model import Catalog
from orbsieve.support.arrays import Floats
from orbsieve.support.errors import OptionError
from orbsieve.trajectory.trajectories import Trajectories

Shape = Literal["box", "ellipsoid"]

HALF_AXIS_KM = (0.001, 5000.0)  # operators use 0.4 to 51 km


@dataclass(frozen=True)
class Volume:
    """Half-axes: `Volume(2, 25, 25)` reaches 2 km up and down, and 25 km to every side."""

    radial_km: float
    in_track_km: float
    cross_track_km: float
    shape: Shape = "box"

    def __post_init__(self) -> None:
        check_shape(self.shape)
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
                "in km, as in 2,25,25, or space-force"
            ) from None
        return cls(radial_km, in_track_km, cross_track_km, shape)

    @property
    def half_axes_km(self) -> tuple[float, float, float]:
        return float(self.radial_km), float(self.in_track_km), float(self.cross_track_km)

    @property
    def radius_km(self) -> float:
        """The distance to screen at: that of the volume's farthest point."""
        return math.hypot(*self.half_axes_km) if self.shape == "box" else max(self.half_axes_km)

    def half_axes_by_object(self, catalog: Catalog, trajectories: Trajectories) -> Floats:
        return np.tile(self.half_axes_km, (len(trajectories), 1))

    def __str__(self) -> str:
        return "{} of ±{:g} km radial, ±{:g} in-track, ±{:g} cross-track".format(
            self.shape, *self.half_axes_km
        )


def check_shape(shape: str) -> None:
    if shape not in ("box", "ellipsoid"):
        raise OptionError(f"a volume is a box or an ellipsoid, not {shape!r}")


def farthest_km(half_axes_km: Floats, shape: Shape) -> Floats:
    """How far from its centre each row's volume extends."""
    return np.linalg.norm(half_axes_km, 2 if shape == "box" else np.inf, axis=1)  # type: ignore[no-any-return]
