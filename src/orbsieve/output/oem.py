"""One object's trajectory as an Orbit Ephemeris Message, version 2.0."""

from collections.abc import Iterator, Sequence
from datetime import UTC, datetime
from pathlib import Path

from orbsieve.catalog.ephemerides.covariances import LOWER_TRIANGLE
from orbsieve.catalog.ephemerides.label import ASSUMED_COMMENT, NUMBER_COMMENT
from orbsieve.catalog.ephemerides.model import Ephemeris, Segment
from orbsieve.catalog.ephemerides.oem import COVARIANCE_UNITS, STATE_UNITS
from orbsieve.ccsds.fields import COMMENT
from orbsieve.ccsds.kvn import kvn_line
from orbsieve.ccsds.times import format_time
from orbsieve.ccsds.xml import xml_element
from orbsieve.earth.frames import from_teme, from_teme_matrices, transform
from orbsieve.output.tabulate import given_covariances_teme
from orbsieve.support.files import replacing
from orbsieve.support.times import to_us

Pairs = list[tuple[str, object]]
Row = tuple[str, list[str]]  # a time and its numbers


def write_oem(
    ephemeris: Ephemeris, frame: str, path: Path, *, xml: bool = False, comments: Sequence[str] = ()
) -> None:
    """As KVN or XML, with states and covariances in this frame, and comments in the header."""
    lines = _xml if xml else _kvn
    if ephemeris.is_assumed:
        comments = [f"{ASSUMED_COMMENT}, not measured, at some or all states.", *comments]
    with replacing(path) as scratch, scratch.open("w", encoding="utf-8", newline="\n") as file:
        file.writelines(line + "\n" for line in lines(ephemeris, frame, _header(comments)))


def _kvn(ephemeris: Ephemeris, frame: str, header: Pairs) -> Iterator[str]:
    yield from (kvn_line(*pair) for pair in [("CCSDS_OEM_VERS", "2.0"), *header])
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


def _xml(ephemeris: Ephemeris, frame: str, header: Pairs) -> Iterator[str]:
    def block(tag: str, pairs: Pairs, indent: str) -> str:
        inner = "".join(f"{indent}  {xml_element(*pair)}\n" for pair in pairs)
        return f"{indent}<{tag}>\n{inner}{indent}</{tag}>"

    yield '<?xml version="1.0" encoding="UTF-8"?>\n<oem id="CCSDS_OEM_VERS" version="2.0">'
    yield block("header", header, "  ") + "\n  <body>"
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


def _header(comments: Sequence[str]) -> Pairs:
    created = format_time(to_us(datetime.now(UTC)))
    said: Pairs = [(COMMENT, text) for text in comments]
    return [*said, ("CREATION_DATE", created), ("ORIGINATOR", "ORBSIEVE")]


def _metadata(ephemeris: Ephemeris, segment: Segment, frame: str) -> Pairs:
    number = str(ephemeris.id) if ephemeris.id >= 0 else ""
    comment = NUMBER_COMMENT.format(ephemeris.designator, number)
    ends = ("USEABLE_START_TIME", "USEABLE_STOP_TIME")
    usable: Pairs = list(zip(ends, map(format_time, segment.usable_us), strict=True))
    is_whole = segment.usable_us == (segment.times_us[0], segment.times_us[-1])
    return [
        *([(COMMENT, comment)] if number and ephemeris.designator else []),
        ("OBJECT_NAME", ephemeris.name or "UNKNOWN"),
        ("OBJECT_ID", ephemeris.designator or number or "UNKNOWN"),
        ("CENTER_NAME", "EARTH"),
        ("REF_FRAME", "ITRF2014" if frame == "ITRF" else frame),  # the standard names a year
        ("TIME_SYSTEM", "UTC"),
        ("START_TIME", format_time(segment.times_us[0])),
        *([] if is_whole else usable),
        ("STOP_TIME", format_time(segment.times_us[-1])),
        ("INTERPOLATION", "LAGRANGE"),
        ("INTERPOLATION_DEGREE", min(7, len(segment.times_us) - 1)),
    ]


def _states(segment: Segment, frame: str) -> Iterator[Row]:
    states = from_teme(frame, segment.times_us, segment.states_teme)
    for time_us, state in zip(segment.times_us, states.tolist(), strict=True):
        yield format_time(time_us), [f"{number:.9f}" for number in state]


def _covariances(segment: Segment, frame: str) -> Iterator[Row]:
    times_us = segment.covariances.times_us
    matrices = transform(from_teme_matrices(frame, times_us), given_covariances_teme(segment))
    for time_us, triangle in zip(times_us, matrices[:, *LOWER_TRIANGLE].tolist(), strict=True):
        yield format_time(time_us), [f"{number:.15e}" for number in triangle]
