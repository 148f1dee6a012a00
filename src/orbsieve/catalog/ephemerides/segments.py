"""From tables of states to an ephemeris that can be trusted between them."""

import re
from collections.abc import Sequence
from dataclasses import replace
from itertools import pairwise
from typing import NamedTuple

import numpy as np

from orbsieve.catalog.ephemerides.model import Covariance, Covariances, Ephemeris, Segment
from orbsieve.catalog.ephemerides.state_tables import Rows, Setting
from orbsieve.ccsds.times import format_time, to_utc_us
from orbsieve.earth.gravity import MAX_TURN_RAD, coast, turns_rad
from orbsieve.support.arrays import Floats, Ints
from orbsieve.support.errors import InputError

MAX_SEGMENTS = 5000  # a burn in every revolution for ten months
RADIUS_KM = (6300.0, 2e6)  # from under the poles to past the Earth's sphere of influence
MAX_SPEED_KM_S = 20.0  # escape takes 11.2
MIN_MOMENTUM_KM2_S = 100.0  # a low orbit has 52,000; without any there is no orbital plane
MAX_BURN_KM_S = 3.0  # a state that needs more to follow from the one before is a mistake
NOTABLE_MISS_KM = 0.2  # rounding to 0.1 km, as in the standard's examples, stays below this
GAP_RAD = 2 * np.pi  # a step of more than a revolution is a hole in the table

_UNKNOWN = ("", "UNKNOWN", "N/A", "NONE", "TBD")


class Label(NamedTuple):
    """How a message names its object."""

    id: int
    name: str
    designator: str

    @classmethod
    def of(cls, name: str, designator: str, number: str) -> "Label":
        name, designator = ("" if text.upper() in _UNKNOWN else text for text in (name, designator))
        if re.fullmatch(r"\+?0*[1-9][0-9]{0,8}", number):
            return cls(int(number[-9:]), name, "" if designator == number else designator)
        return cls(-1, name, designator)


class Table(NamedTuple):
    """One block of states. Its usable times, where it gives them, are on its own clock."""

    rows: Rows
    setting: Setting
    usable_us: tuple[int | None, int | None]
    covariances: Sequence[Covariance]
    line: int


def build_ephemeris(
    label: Label,
    tables: Sequence[Table],
    source: str,
    warnings: Sequence[str] = (),
    created_us: int | None = None,
) -> Ephemeris:
    """Where tables overlap, the earlier in the list counts."""
    notes = [*warnings, *(note for table in tables for note in table.setting.warnings)]
    if len(tables) > MAX_SEGMENTS:
        cause = f"more than the limit of {MAX_SEGMENTS:,} segments for one object"
        raise InputError(cause, source, tables[MAX_SEGMENTS].line)
    faults: list[InputError] = []
    segments: list[Segment] = []
    for table in tables:
        pieces = own = _segments(table, source, faults)
        for kept in segments:
            pieces = [left for piece in pieces for left in piece.outside(*kept.usable_us)]
        if pieces != own:
            cause = "this segment overlaps another, which is used in its place there"
            faults.append(InputError(cause, source, table.line))
        segments += pieces
    if not segments:
        raise faults[0]
    notes += _unused_covariances(tables, segments)
    told = (*(f"{source}: {note}" for note in dict.fromkeys(notes)), *map(str, faults))
    segments = [replace(s, warnings=told) for s in sorted(segments, key=lambda s: s.usable_us)]
    name = label.name or ("" if label.id >= 0 or label.designator else source)
    return Ephemeris(label.id, name, label.designator, source, tuple(segments), created_us)


def _segments(table: Table, source: str, faults: list[InputError]) -> list[Segment]:
    """The table, cut at its holes and wherever two states share a time, as around a burn."""
    if len(table.rows.lines) < 2:
        cause = "a segment needs two states or more; a single one is not propagated"
        faults.append(InputError(cause, source, table.line))
        return []
    clock, lines = table.setting.time_system, table.rows.lines
    times_us = to_utc_us(clock, table.rows.times_us)
    states = (table.setting.to_teme_matrices(times_us) @ table.rows.values[..., None])[..., 0]
    _check_states(times_us, states, lines, source)
    turns = turns_rad((times_us - times_us[0]) / 1e6, states)
    joined = (turns > 0) & (turns <= GAP_RAD)
    faults += _judge_steps(times_us, states, turns, lines, source)

    from_us, to_us = (
        int(default_us if given_us is None else to_utc_us(clock, given_us))
        for given_us, default_us in zip(table.usable_us, times_us[[0, -1]], strict=True)
    )
    covariances = Covariances.listed(sorted(table.covariances, key=lambda c: c.time_us))
    segments = []
    for first, end in pairwise([0, *(np.flatnonzero(~joined) + 1), len(times_us)]):
        start_us, stop_us = int(times_us[first]), int(times_us[end - 1])
        usable_us = max(start_us, from_us), min(stop_us, to_us)
        if usable_us[0] < usable_us[1]:
            within = covariances.between(start_us, stop_us)
            segments.append(Segment(times_us[first:end], states[first:end], usable_us, within))
    if not segments:
        cause = "the states of this segment span none of its usable time"
        faults.append(InputError(cause, source, table.line))
    return segments


def _check_states(times_us: Ints, states: Floats, lines: Sequence[int], source: str) -> None:
    radius_km, speed_km_s = np.linalg.norm(states.reshape(-1, 2, 3), axis=2).T
    across_km2_s = np.linalg.norm(np.cross(states[:, :3], states[:, 3:]), axis=1)
    for wrong, cause in (
        (radius_km < RADIUS_KM[0], "the position, {radius:.6g} km from the centre, is underground"),
        (radius_km > RADIUS_KM[1], "the position is {radius:.6g} km away; it must be given in km"),
        (speed_km_s > MAX_SPEED_KM_S, "the speed is {speed:.6g} km/s; it must be given in km/s"),
        (across_km2_s < MIN_MOMENTUM_KM2_S, "the state has no orbital motion; is it Earth-fixed?"),
        (np.diff(times_us, prepend=times_us[0]) < 0, "the time is earlier than the one before"),
    ):
        for row in np.flatnonzero(wrong)[:1]:
            text = cause.format(radius=radius_km[row], speed=speed_km_s[row])
            raise InputError(text, source, lines[row])


def _judge_steps(
    times_us: Ints, states: Floats, turns: Floats, lines: Sequence[int], source: str
) -> list[InputError]:
    """Coast from each state to the next: a wide miss is an error, a lesser one a warning."""
    steps_s = np.diff(times_us) / 1e6
    holes, coarse = turns > GAP_RAD, (turns > MAX_TURN_RAD) & (turns <= GAP_RAD)
    miss_km = np.zeros(len(turns))
    for steps in filter(len, map(np.flatnonzero, (coarse, (turns > 0) & ~coarse & ~holes))):
        reached = coast(states[steps], steps_s[steps], turns[steps].max())
        miss_km[steps] = np.linalg.norm(reached[:, :3] - states[steps + 1, :3], axis=1)

    def at(step: np.intp, cause: str) -> InputError:
        text = cause.format(minutes=f"{steps_s[step] / 60:.4g} min", miss=f"{miss_km[step]:.3g} km")
        return InputError(text, source, lines[int(step) + 1])

    off_course = "this state is {miss} from where the one {minutes} before it leads"
    allowed_km = NOTABLE_MISS_KM + MAX_BURN_KM_S * steps_s * MAX_TURN_RAD / turns.clip(MAX_TURN_RAD)
    for step in np.flatnonzero(~(miss_km <= allowed_km))[:1]:
        raise at(step, f"{off_course}; a number, the frame or the centre is wrong")
    faults = []
    if holes.any():
        cause = "a step of {minutes} is too long to interpolate; such steps are left uncovered"
        faults.append(at(holes.argmax(), cause))
    if coarse.any():
        advice = "steps this long are filled by coasting, and can be off by as much"
        faults.append(at((miss_km * coarse).argmax(), f"{off_course}; {advice}"))
    if (miss_km * ~coarse).max() > NOTABLE_MISS_KM:
        advice = "unless a burn falls between them, a number or the frame is wrong"
        faults.append(at((miss_km * ~coarse).argmax(), f"{off_course}; {advice}"))
    return faults


def _unused_covariances(tables: Sequence[Table], segments: Sequence[Segment]) -> list[str]:
    """A covariance is of use only in a segment that has another to blend it with."""
    given_us = {c.time_us for table in tables for c in table.covariances}
    used_us = {t for s in segments if len(s.covariances) > 1 for t in s.covariances.times_us}
    if given_us <= used_us:
        return []
    return [
        f"the covariance at {format_time(min(given_us - used_us))} is not used: covariances are "
        "interpolated between two of the same segment, and never propagated"
    ]
