"""Reference frames. Everything in orbsieve is TEME; this module leads to it and away from it.

TEME is tied to the Earth by the mean sidereal time of 1982 (Vallado, Crawford, Hujsak and Kelso,
"Revisiting Spacetrack Report #3", 2006), and the Earth to GCRF by IAU 2006/2000A. EME2000 is GCRF
turned by the constant frame bias. TOD and MOD have the equinoxes of IAU 1976/1980. Only ITRF
depends on UT1 and polar motion, which `orientation` supplies.

Times are UTC; states are rows of position and velocity, in any one unit of length.
"""

import re
from functools import lru_cache

import numpy as np
from numpy.typing import ArrayLike

from orbsieve.earth.leap_seconds import TT_MINUS_TAI_US, utc_to_tai_us
from orbsieve.earth.orientation import earth_orientation
from orbsieve.support.arrays import Floats, Ints
from orbsieve.support.errors import OptionError
from orbsieve.support.times import DAY_US, HOUR_US, UNIX_EPOCH_JD

FRAMES = ("TEME", "EME2000", "GCRF", "TOD", "MOD", "ITRF")
EARTH_SPIN_RAD_S = 7.292115146706979e-5

_ALIASES = {
    "EME2000": r"EME2000|M?EME ?J?2000|J2000|J2K",
    "GCRF": r"[GI]CR[FS]\d?",
    "TEME": r"TEME|TEMEOFDATE",
    "TOD": r"TOD|TOD_EARTH",
    "MOD": r"MOD|MOD_EARTH",
    "ITRF": r"ITR[FS][-_ ]?(\d\d|\d{4})?",  # its realisations differ by centimetres
}
_SPIN = EARTH_SPIN_RAD_S * np.array([[0.0, -1, 0], [1, 0, 0], [0, 0, 0]])  # r to ω × r


def frame_named(name: str) -> str | None:
    """Which of `FRAMES` a name such as `J2000`, `ICRF` or `ITRF-97` stands for, if any."""
    spelt = name.strip().upper()
    return next((frame for frame, names in _ALIASES.items() if re.fullmatch(names, spelt)), None)


def check_frame(name: str) -> str:
    """As `frame_named`, for an option."""
    if frame := frame_named(name):
        return frame
    raise OptionError(f"the frame {name!r} is not supported; use one of {', '.join(FRAMES)}")


def to_teme(frame: str, times_us: ArrayLike, states: Floats) -> Floats:
    """States [n, 6] in `frame`, as TEME."""
    if check_frame(frame) == "TEME":
        return np.array(states, float)
    if check_frame(frame) == "ITRF":
        return _apply(to_teme_matrices(frame, times_us), states)
    from orbsieve.earth.turning import turn_states  # a catalogue of elements needs no kernel

    return turn_states(*_hourly_chords(check_frame(frame), times_us), states)


def from_teme(frame: str, times_us: ArrayLike, states_teme: Floats) -> Floats:
    """TEME states [n, 6], in `frame`."""
    return _apply(from_teme_matrices(frame, times_us), states_teme)


def to_teme_matrices(frame: str, times_us: ArrayLike) -> Floats:
    """The matrices [n, 6, 6] that take a state, or with `transform` a covariance, to TEME."""
    rotations = rotations_to_teme(frame, times_us)
    matrices = for_states(rotations)
    if frame_named(frame) == "ITRF":
        matrices[:, 3:, :3] = _SPIN @ rotations
    return matrices


def from_teme_matrices(frame: str, times_us: ArrayLike) -> Floats:
    """The inverses of `to_teme_matrices`."""
    rotations = rotations_to_teme(frame, times_us).mT
    matrices = for_states(rotations)
    if frame_named(frame) == "ITRF":
        matrices[:, 3:, :3] = -rotations @ _SPIN
    return matrices


def rotations_to_teme(frame: str, times_us: ArrayLike) -> Floats:
    """The rotations [n, 3, 3] that take a position in `frame` to TEME."""
    frame = check_frame(frame)
    utc_us = np.asarray(times_us, dtype=np.int64).reshape(-1)
    if frame == "TEME":
        return np.tile(np.eye(3), (len(utc_us), 1, 1))
    if frame == "ITRF":
        return _terrestrial_to_teme(utc_us)
    chords, places, shares = _hourly_chords(frame, utc_us)
    return np.asarray(chords[places, 0] + shares[:, None, None] * chords[places, 1])


def ric_axes(states: Floats) -> Floats:
    """The radial, in-track and cross-track unit vectors, as the rows of [..., 3, 3]."""
    position, velocity = states[..., :3], states[..., 3:]
    normal = np.cross(position, velocity)
    axes = np.stack([position, np.cross(normal, position), normal], axis=-2)
    return np.asarray(axes / np.linalg.norm(axes, axis=-1, keepdims=True))


def for_states(rotations: Floats) -> Floats:
    """Rotations [..., 3, 3] as matrices [..., 6, 6] that turn position and velocity alike."""
    matrices = np.zeros((*rotations.shape[:-2], 6, 6))
    matrices[..., :3, :3] = matrices[..., 3:, 3:] = rotations
    return matrices


def transform(matrices: Floats, covariances: Floats) -> Floats:
    """The covariances of states to which the matrices have been applied."""
    return matrices @ covariances @ matrices.mT


def _apply(matrices: Floats, states: Floats) -> Floats:
    return (matrices @ np.asarray(states)[..., None])[..., 0]


def _hourly_chords(frame: str, times_us: ArrayLike) -> tuple[Floats, Ints, Floats]:
    """The chords [m, 2, 3, 3] of some hours; for each time, its hour's place and its share of it.

    The series for nutation is slow, so it is summed on the hour. Its quickest large term, 0.1" in
    13.7 days, strays 5 microarcseconds from the chord in that time: 1 mm at 42,000 km.
    """
    utc_us = np.asarray(times_us, dtype=np.int64).reshape(-1)
    hours = utc_us // HOUR_US
    is_new = np.ones(len(hours), bool)
    is_new[1:] = hours[1:] != hours[:-1]
    chords = np.array([_hourly_chord(frame, hour) for hour in hours[is_new].tolist()])
    return chords.reshape(-1, 2, 3, 3), np.cumsum(is_new) - 1, (utc_us - hours * HOUR_US) / HOUR_US


@lru_cache(maxsize=2**14)
def _hourly_chord(frame: str, hour: int) -> Floats:
    """The rotation on this hour, and its change by the next. A fleet's files share their hours."""
    start, end = _celestial_to_teme(frame, np.array([hour, hour + 1]) * HOUR_US)
    return np.array([start, end - start])


def _celestial_to_teme(frame: str, utc_us: Ints) -> Floats:
    import erfa

    tt = _julian_date(utc_to_tai_us(utc_us) + TT_MINUS_TAI_US)
    if frame in ("TOD", "MOD"):
        to_true = np.eye(3) if frame == "TOD" else erfa.nutm80(*tt)
        return np.asarray(erfa.rz(erfa.eqeq94(*tt), to_true))
    ut1 = _julian_date(utc_us)  # both angles follow UT1, so its offset cancels
    from_gcrf = erfa.rz(erfa.era00(*ut1) - erfa.gmst82(*ut1), erfa.c2i06a(*tt))
    gcrf_to_eme2000 = erfa.bp06(erfa.DJ00, 0.0)[0]
    return np.asarray(from_gcrf if frame == "GCRF" else from_gcrf @ gcrf_to_eme2000.T)


def _terrestrial_to_teme(utc_us: Ints) -> Floats:
    import erfa

    earth = earth_orientation(utc_us)
    day, fraction = _julian_date(utc_us)
    sidereal_rad = erfa.gmst82(day, fraction + earth.ut1_minus_utc_s * 1e6 / DAY_US)
    wobble = erfa.pom00(earth.pole_x_rad, earth.pole_y_rad, 0.0)
    return np.asarray(erfa.rz(-sidereal_rad, wobble.mT))


def _julian_date(times_us: Ints) -> tuple[Floats, Floats]:
    days, past_us = np.divmod(times_us, DAY_US)
    return days + UNIX_EPOCH_JD, past_us / DAY_US
