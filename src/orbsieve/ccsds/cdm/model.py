"""What a Conjunction Data Message says, apart from its syntax."""

from typing import NamedTuple

import numpy as np

from orbsieve.earth.constants import EARTH_RADIUS_KM
from orbsieve.support.arrays import Floats

STATE_UNITS = {"X": "km", "Y": "km", "Z": "km", "X_DOT": "km/s", "Y_DOT": "km/s", "Z_DOT": "km/s"}
LOWER_TRIANGLE = np.tril_indices(6)
M2_PER_KM2 = 1e6
UNKNOWN_SIGMA_KM = 9.9 * EARTH_RADIUS_KM  # providers write ten Earth radii for "no covariance"


def covariance_units(axes: str) -> dict[str, str]:
    """The keywords of the lower triangle along `RTN` or `XYZ`, row by row, and their units."""
    names = [*axes, *(f"{axis}DOT" for axis in axes)]
    return {
        f"C{names[row]}_{names[column]}": ("m**2", "m**2/s", "m**2/s**2")[row // 3 + column // 3]
        for row, column in zip(*LOWER_TRIANGLE, strict=True)
    }


COVARIANCE_UNITS = covariance_units("RTN")


class Radius(NamedTuple):
    metres: float
    source: str  # the part of the message that gives it


class CdmObject(NamedTuple):
    designator: str
    name: str
    kind: str  # PAYLOAD, ROCKET BODY, DEBRIS, ... or empty
    state_teme: Floats
    covariance_ric: Floats | None  # 6 × 6, in km and s
    is_calculated: bool  # as opposed to a default covariance
    radius: Radius | None = None
    international_designator: str = ""
    ephemeris_name: str = ""
    covariance_comment: str = ""


class Screen(NamedTuple):
    """How the conjunction was found: the window, the volume, and when the object was in it."""

    entry_us: int
    exit_us: int
    period_us: tuple[int, int] | None = None
    shape: str = "ELLIPSOID"
    half_axes_km: tuple[float, ...] = ()  # radial, in-track and cross-track


class Cdm(NamedTuple):
    source: str
    message_id: str
    tca_us: int
    objects: tuple[CdmObject, CdmObject]
    radius: Radius | None  # of the pair
    stated_miss_m: float | None
    stated_pc: float | None
    pc_method: str = ""
    comments: tuple[str, ...] = ()
    screen: Screen | None = None
    known_us: int | None = None  # when the conjunction was known, if the message says so
    created_us: int | None = None
    originator: str = ""
