"""One object's trajectory as an Orbit Ephemeris Message, version 2.0."""

from collections.abc import Iterator
from dataclasses import replace
from datetime import UTC, datetime
from pathlib import Path

import numpy as np

from orbsieve.catalog.ephemerides.label import NUMBER_COMMENT
from orbsieve.catalog.ephemerides.model import Covariance, Covariances, Ephemeris, Segment
from orbsieve.catalog.ephemerides.oem import COVARIANCE_UNITS, STATE_UNITS
from orbsieve.catalog.model import Catalog
from orbsieve.ccsds.fields import COMMENT
from orbsieve.ccsds.kvn import kvn_line
from orbsieve.ccsds.times import format_time
from orbsieve.ccsds.xml import xml_element
from orbsieve.earth.frames import from_teme, from_teme_matrices, transform
from orbsieve.support.arrays import Ints
from orbsieve.support.files import replacing
from orbsieve.support.times import to_us
from orbsieve.trajectory.tables.covariance import covariances_teme
from orbsieve.trajectory.trajectories import Trajectories

Pairs = list[tuple[str, object]]
Row = tuple[str, list[str]]  # a time and its numbers

_LEAST_STEP_US = 1000  # next to a segment's ends, which need not fall on a step


def tabulate(catalog: Catalog, trajectories: Trajectories, index: int, step_s: float) -> Ephemeris:
    """A segment for each stretch of the window in which the object exists and is smooth."""
    start_us, step_us = trajectories.window.start_us, round(step_s * 1e6)
    row = index - len(catalog.elements)
    segments = []
    for span in trajectories.spans[trajectories.spans["object"] == index]:
        offsets_us = _grid_us(span["start_s"], span["end_s"], step_us)
        if offsets_us[0] >= offsets_us[-1]:
            continue
        # At the very end, the segment after a burn would answer.
        times_s = np.clip(offsets_us / 1e6, span["start_s"], np.nextafter(span["end_s"], 0))
        times_us = start_us + offsets_us
        usable_us = int(times_us[0]), int(times_us[-1])
        segment = Segment(times_us, trajectories.states(index, times_s), usable_us)
        segments.append(
            _with_covariances(segment, catalog.ephemerides[row]) if row >= 0 else segment
        )
    id, name, designator, source, _ = catalog.objects.row(index)
    return Ephemeris(id, name, designator, source, tuple(segments))


def _grid_us(start_s: float, end_s: float, step_us: int) -> Ints:
    """Both ends, on whole microseconds within the span, and the window's steps between them."""
    first_us, last_us = int(np.ceil(start_s * 1e6 - 0.01)), int(end_s * 1e6 + 0.01)
    steps = range(
        -(-(first_us + _LEAST_STEP_US) // step_us), (last_us - _LEAST_STEP_US) // step_us + 1
    )
    return np.array([first_us, *(step * step_us for step in steps), last_us])


def _with_covariances(segment: Segment, original: Ephemeris) -> Segment:
    own = [s for s in original.segments if s.usable_us[0] <= segment.usable_us[0] < s.usable_us[1]]
    matrices = covariances_teme(replace(original, segments=tuple(own)), segment.times_us)
    pairs = zip(segment.times_us.tolist(), matrices, strict=True)
    known = (Covariance(t, "TEME", matrix) for t, matrix in pairs if not np.isnan(matrix[0, 0]))
    return replace(segment, covariances=Covariances.listed(known))


def write_oem(ephemeris: Ephemeris, frame: str, path: Path) -> None:
    """XML if the name ends in `.xml`, else KVN. Covariances must be in TEME."""
    lines = _xml if path.suffix.lower() == ".xml" else _kvn
    with replacing(path) as scratch, scratch.open("w", encoding="utf-8", newline="\n") as file:
        file.writelines(line + "\n" for line in lines(ephemeris, frame))


def _kvn(ephemeris: Ephemeris, frame: str) -> Iterator[str]:
    yield from (kvn_line(*pair) for pair in [("CCSDS_OEM_VERS", "2.0"), *_header()])
    for segment in ephemeris.segments:
        yield "\nMETA_START"
        yield from (kvn_line(*pair) for pair in _metadata(ephemeris, segment, frame))
        yield "META_STOP\n"
        yield from (" ".join([time, *numbers]) for time, numbers in _states(segment, frame))
        if segment.covariances:
            yield "\nCOVARIANCE_START"
            for time, numbers in _covariances(segment, frame):
                yield kvn_line("EPOCH", time)
                yield from (" ".join(numbers[n * (n + 1) // 2 :][: n + 1]) for n in range(6))
            yield "COVARIANCE_STOP"


def _xml(ephemeris: Ephemeris, frame: str) -> Iterator[str]:
    def block(tag: str, pairs: Pairs, indent: str) -> str:
        inner = "".join(f"{indent}  {xml_element(*pair)}\n" for pair in pairs)
        return f"{indent}<{tag}>\n{inner}{indent}</{tag}>"

    yield '<?xml version="1.0" encoding="UTF-8"?>\n<oem id="CCSDS_OEM_VERS" version="2.0">'
    yield block("header", _header(), "  ") + "\n  <body>"
    for segment in ephemeris.segments:
        yield "    <segment>"
        yield block("metadata", _metadata(ephemeris, segment, frame), " " * 6) + "\n      <data>"
        for tag, keys, rows in (
            ("stateVector", STATE_UNITS, _states(segment, frame)),
            ("covarianceMatrix", COVARIANCE_UNITS, _covariances(segment, frame)),
        ):
            for time, numbers in rows:
                yield block(tag, [("EPOCH", time), *zip(keys, numbers, strict=True)], " " * 8)
        yield "      </data>\n    </segment>"
    yield "  </body>\n</oem>"


def _header() -> Pairs:
    return [("CREATION_DATE", format_time(to_us(datetime.now(UTC)))), ("ORIGINATOR", "ORBSIEVE")]


def _metadata(ephemeris: Ephemeris, segment: Segment, frame: str) -> Pairs:
    number = str(ephemeris.id) if ephemeris.id >= 0 else ""
    comment = NUMBER_COMMENT.format(ephemeris.designator, number)
    return [
        *([(COMMENT, comment)] if number and ephemeris.designator else []),
        ("OBJECT_NAME", ephemeris.name or "UNKNOWN"),
        ("OBJECT_ID", ephemeris.designator or number or "UNKNOWN"),
        ("CENTER_NAME", "EARTH"),
        ("REF_FRAME", "ITRF2014" if frame == "ITRF" else frame),  # the standard names a year
        ("TIME_SYSTEM", "UTC"),
        ("START_TIME", format_time(segment.times_us[0])),
        ("STOP_TIME", format_time(segment.times_us[-1])),
        ("INTERPOLATION", "LAGRANGE"),
        ("INTERPOLATION_DEGREE", min(7, len(segment.times_us) - 1)),
    ]


def _states(segment: Segment, frame: str) -> Iterator[Row]:
    states = from_teme(frame, segment.times_us, segment.states_teme)
    for time_us, state in zip(segment.times_us, states.tolist(), strict=True):
        yield format_time(time_us), [f"{number:.9f}" for number in state]


def _covariances(segment: Segment, frame: str) -> Iterator[Row]:
    times_us = [covariance.time_us for covariance in segment.covariances]
    matrices_teme = np.array([c.matrix for c in segment.covariances]).reshape(-1, 6, 6)
    matrices = transform(from_teme_matrices(frame, times_us), matrices_teme)
    for time_us, matrix in zip(times_us, matrices, strict=True):
        yield format_time(time_us), [f"{number:.15e}" for number in matrix[np.tril_indices(6)]]
