"""One object's trajectory in Modified ITC, the format that operators upload to be screened."""

import re
from collections.abc import Iterator
from dataclasses import replace
from datetime import UTC, datetime
from itertools import pairwise
from pathlib import Path

import numpy as np

from orbsieve.catalog.ephemerides.covariances import LOWER_TRIANGLE
from orbsieve.catalog.ephemerides.label import ASSUMED_ORIGIN, file_frame, file_label
from orbsieve.catalog.ephemerides.model import Ephemeris, Segment
from orbsieve.ccsds.kvn import plain_text
from orbsieve.earth.frames import for_states, from_teme, ric_axes, transform
from orbsieve.earth.gravity import coast
from orbsieve.support.arrays import Floats, Ints
from orbsieve.support.errors import OptionError
from orbsieve.support.files import replacing
from orbsieve.support.times import from_us
from orbsieve.trajectory.tables.covariance import covariances_teme
from orbsieve.trajectory.tables.packed import segment_states

FRAME = "EME2000"
TICK_US = 1000  # its times have three decimals

_STATE = " ".join(["{:.10f}"] * 6)
_TRIANGLE = "\n".join([" ".join(["{:.10e}"] * 7)] * 3)


def itc_file_name(ephemeris: Ephemeris) -> str:
    """The name under which Space-Track takes it, which is all that tells it the object."""
    name = re.sub(r"[^A-Za-z0-9()-]+", "-", plain_text(ephemeris.name)).strip("-")[:60] or "UNKNOWN"
    start = from_us(ephemeris.segments[0].usable_us[0])
    return f"MEME_{max(ephemeris.id, 0):05}_{name}_{start:%j%H%M}_Special__UNCLASSIFIED.txt"


def write_itc(ephemeris: Ephemeris, path: Path, origin: str = "orbsieve") -> list[str]:
    """Covariances go along UVW. Returns what the user should know of the file."""
    filed = file_label(path.name).id
    if file_frame(path.name) != FRAME or (min(filed, ephemeris.id) >= 0 and filed != ephemeris.id):
        cause = "its name would be taken for the frame and the object, and gives other ones"
        raise OptionError(f"cannot write {path}: {cause}; use {itc_file_name(ephemeris)}")
    origin += ASSUMED_ORIGIN * ephemeris.is_assumed
    parts = (_records(ephemeris, segment) for segment in ephemeris.segments)
    times_us, states, triangles = map(np.concatenate, zip(*parts, strict=True))
    with replacing(path) as scratch, scratch.open("w", encoding="ascii", newline="\n") as file:
        file.writelines(
            line + "\n" for line in _lines(ephemeris, origin, times_us, states, triangles)
        )
    return list(_caveats(ephemeris, int(np.isnan(triangles[:, 0]).sum())))


def _records(ephemeris: Ephemeris, segment: Segment) -> tuple[Ints, Floats, Floats]:
    """The times, states and covariances of a segment's usable part, moved to whole ticks."""
    first_us, last_us = segment.usable_us
    given_us = segment.times_us
    inner_us = given_us[(first_us + TICK_US <= given_us) & (given_us <= last_us - TICK_US)]
    own_us = np.concatenate([[first_us], inner_us, [last_us]])
    times_us = (own_us + TICK_US // 2) // TICK_US * TICK_US

    # The interpolant meets a given position exactly, but not every given velocity.
    rows = np.searchsorted(given_us, own_us).clip(max=len(given_us) - 1)
    states, between = segment.states_teme[rows], given_us[rows] != own_us
    states[between] = segment_states(segment, own_us[between])
    matrices = covariances_teme(replace(ephemeris, segments=(segment,)), own_us)
    triangles = transform(for_states(ric_axes(states)), matrices)[:, *LOWER_TRIANGLE]
    moved = coast(states, (times_us - own_us) / 1e6, 0.0)
    return times_us, from_teme(FRAME, times_us, moved), triangles


def _lines(
    ephemeris: Ephemeris, origin: str, times_us: Ints, states: Floats, triangles: Floats
) -> Iterator[str]:
    """The header has SpaceX's form. Its lines are free text, so the third can name the object."""
    start, stop = (from_us(int(time_us)) for time_us in times_us[[0, -1]])
    step_s = np.median(np.diff(times_us)) / 1e6
    number = ephemeris.id if ephemeris.id >= 0 else ""
    designator = "".join(plain_text(ephemeris.designator).split())
    yield f"created:{datetime.now(UTC):%Y-%m-%d %H:%M:%S} UTC"
    yield (
        f"ephemeris_start:{start:%Y-%m-%d %H:%M:%S} UTC "
        f"ephemeris_stop:{stop:%Y-%m-%d %H:%M:%S} UTC step_size:{step_s:g}"
    )
    yield (
        f"ephemeris_source:{origin} object:{number} designator:{designator} "
        f"name:{plain_text(ephemeris.name)}"
    )
    yield "UVW"
    rows = zip(times_us.tolist(), states.tolist(), np.nan_to_num(triangles).tolist(), strict=True)
    for time_us, state, triangle in rows:
        yield f"{from_us(time_us):%Y%j%H%M%S.%f}"[:-3] + " " + _STATE.format(*state)
        yield _TRIANGLE.format(*triangle)


def _caveats(ephemeris: Ephemeris, without_covariance: int) -> Iterator[str]:
    if without_covariance:
        yield (
            f"{without_covariance:,} of the states have no covariance, and get one of zeros; "
            "a screening service may refuse that"
        )
    if any(b.usable_us[0] - a.usable_us[1] > TICK_US for a, b in pairwise(ephemeris.segments)):
        yield "Modified ITC cannot mark a gap, and its reader may interpolate across one; OEM can"
