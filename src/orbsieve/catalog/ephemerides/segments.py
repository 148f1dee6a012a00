"""From tables of states to an ephemeris that can be trusted between them."""

from collections.abc import Sequence
from dataclasses import dataclass, field, replace
from itertools import pairwise

import numpy as np

from orbsieve.catalog.ephemerides.covariances import Covariances
from orbsieve.catalog.ephemerides.label import Label, known_text
from orbsieve.catalog.ephemerides.leaps import (
    LEAP_WARNING,
    as_utc,
    ignores_leap_second,
    on_calendar,
)
from orbsieve.catalog.ephemerides.model import Ephemeris, Segment
from orbsieve.catalog.ephemerides.state_tables import Table
from orbsieve.catalog.ephemerides.steps import (
    GAP_RAD,
    check_positions,
    check_velocities,
    derive_velocities,
    judge_steps,
)
from orbsieve.ccsds.times import format_time, to_tai_us
from orbsieve.earth.gravity import turns_rad
from orbsieve.earth.leap_seconds import tai_to_utc_us
from orbsieve.earth.orientation import orientation_warning
from orbsieve.support.arrays import Floats, Ints
from orbsieve.support.errors import InputError

MAX_SEGMENTS = 5000  # a burn in every revolution for ten months


@dataclass
class _Findings:
    """What the user should know of the tables of one ephemeris."""

    source: str
    faults: list[InputError] = field(default_factory=list)
    general: list[str] = field(default_factory=list)  # the same words for any number of files

    def add(self, cause: str, table: Table) -> None:
        self.faults.append(InputError(cause, self.source, table.line))


def build_ephemeris(
    label: Label,
    tables: Sequence[Table],
    source: str,
    warnings: Sequence[str] = (),
    created_us: int | None = None,
    is_assumed: bool = False,
) -> Ephemeris:
    """Where tables overlap, the earlier in the list counts."""
    if len(tables) > MAX_SEGMENTS:
        cause = f"more than the limit of {MAX_SEGMENTS:,} segments for one object"
        raise InputError(cause, source, tables[MAX_SEGMENTS].line)
    findings = _Findings(source)
    segments: list[Segment] = []
    for table in tables:
        pieces = own = _segments(table, findings)
        for kept in segments:
            pieces = [left for piece in pieces for left in piece.outside(*kept.usable_us)]
        if pieces != own:
            findings.add("this segment overlaps another, which is used in its place there", table)
        segments += pieces
    if not segments:
        raise findings.faults[0]
    notes = (f"{source}: {note}" for note in [*warnings, *_unused_covariances(tables, segments)])
    told = tuple(dict.fromkeys([*notes, *findings.general, *map(str, findings.faults)]))
    segments = [replace(s, warnings=told) for s in sorted(segments, key=lambda s: s.usable_us)]
    name = label.name or ("" if label.id >= 0 or label.designator else known_text(source))
    return Ephemeris(
        label.id, name, label.designator, source, tuple(segments), created_us, is_assumed
    )


def _segments(table: Table, findings: _Findings) -> list[Segment]:
    """The table's segments, in UTC."""
    if len(table.rows.lines) < 2:
        findings.add("a segment needs two states or more; a single one is not propagated", table)
        return []
    if table.setting.frame == "ITRF":
        findings.general += filter(None, [orientation_warning()])
    tai_us = table.setting.tai_us(table.rows)
    states = _states_teme(table, tai_us, findings.source)
    from_us, to_us = (
        int(default_us if given_us is None else to_tai_us(table.setting.time_system, given_us))
        for given_us, default_us in zip(table.usable_us, tai_us[[0, -1]], strict=True)
    )
    whole = Segment(tai_us, states, (from_us, to_us), Covariances.sorted(table.covariances))
    if ignores_leap_second(tai_us, states):
        segments = _cut(as_utc(whole), table, findings)
    else:
        parts = _cut(whole, table, findings)
        segments = [piece for part in parts for piece in on_calendar(part)]
        findings.general += [LEAP_WARNING] * (len(segments) > len(parts))
    if not segments:
        findings.add("the states of this segment span none of its usable time", table)
    return segments


def _states_teme(table: Table, tai_us: Ints, source: str) -> Floats:
    given, lines = table.rows.values, table.rows.lines
    check_positions(tai_us, given[:, :3], lines, source)
    if given.shape[1] == 6:
        states = table.setting.to_teme(tai_to_utc_us(tai_us), given)
    else:
        states = table.setting.to_teme(tai_to_utc_us(tai_us), np.pad(given, [(0, 0), (0, 3)]))
        states[:, 3:] = derive_velocities(tai_us, states[:, :3], lines, source)
    check_velocities(states, lines, source)
    return states


def _cut(whole: Segment, table: Table, findings: _Findings) -> list[Segment]:
    """Cut at the holes, and wherever two states share a time, as around a burn."""
    times_us, states = whole.times_us, whole.states_teme
    turns = turns_rad((times_us - times_us[0]) / 1e6, states)
    findings.faults += judge_steps(times_us, states, turns, table.rows.lines, findings.source)
    breaks = np.flatnonzero(~((turns > 0) & (turns <= GAP_RAD))) + 1
    segments = []
    for first, end in pairwise([0, *breaks, len(times_us)]):
        start_us, stop_us = int(times_us[first]), int(times_us[end - 1])
        usable_us = max(start_us, whole.usable_us[0]), min(stop_us, whole.usable_us[1])
        if usable_us[0] < usable_us[1]:
            within = whole.covariances.between(start_us, stop_us)
            segments.append(Segment(times_us[first:end], states[first:end], usable_us, within))
    return segments


def _unused_covariances(tables: Sequence[Table], segments: Sequence[Segment]) -> list[str]:
    """A covariance is of use only in a segment that has another to blend it with."""
    runs = {id(run): run for table in tables for run in table.covariances}.values()
    if not runs:
        return []
    unused_us = tai_to_utc_us(np.concatenate([run.times_us for run in runs]))
    for times_us in (s.covariances.times_us for s in segments if len(s.covariances) > 1):
        unused_us = unused_us[(unused_us < times_us[0]) | (times_us[-1] < unused_us)]
    if not len(unused_us):
        return []
    return [
        f"the covariance at {format_time(unused_us.min())} is not used: covariances are "
        "interpolated between two of the same segment, and never propagated"
    ]
