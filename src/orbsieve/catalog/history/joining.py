"""One object's ephemerides as one: which counts where they overlap, and the steps between them."""

from collections.abc import Iterator, Sequence
from dataclasses import replace
from itertools import pairwise
from typing import NamedTuple

import numpy as np

from orbsieve.catalog.caveats import Caveat, distance, minute, object_name
from orbsieve.catalog.ephemerides.model import Ephemeris, Segment
from orbsieve.support.arrays import Floats, Ints

AGREEMENT_KM = 0.1  # coasting from the nearest state of a table errs by 20 m at most
STEP_SLACK = 1.01  # steps vary by their rounding
_COMPARISONS = 48  # over an overlap


class Piece(NamedTuple):
    segment: Segment
    part: Ephemeris


def issue_time_us(part: Ephemeris) -> int:
    """Its `CREATION_DATE`; without one, its start, since a prediction starts when it is made."""
    return part.segments[0].usable_us[0] if part.created_us is None else part.created_us


def by_issue(parts: Sequence[Ephemeris]) -> list[Ephemeris]:
    """The one that counts comes last. A tie goes to the later start, then to the last given."""
    return sorted(parts, key=lambda part: (issue_time_us(part), part.segments[0].usable_us[0]))


def pieces_in_force(parts: Sequence[Ephemeris]) -> list[Piece]:
    """What is left of each part's segments, in order of time."""
    pieces: list[Piece] = []
    for part in reversed(by_issue(parts)):
        left = list(part.segments)
        for newer, _ in pieces:
            left = [rest for segment in left for rest in segment.outside(*newer.usable_us)]
        pieces += [Piece(segment, part) for segment in left]
    return sorted(pieces, key=lambda piece: piece.segment.usable_us)


def join(parts: Sequence[Ephemeris]) -> tuple[Ephemeris, int, list[Caveat]]:
    """The joined ephemeris, how many parts were overlaid at all, and where they disagree."""
    if len(parts) == 1:
        return parts[0], 0, []
    pieces = pieces_in_force(parts)
    segments = [piece.segment for piece in pieces]
    whole = set(segments)
    losers = [part for part in parts if not whole.issuperset(part.segments)]
    caveats = [caveat for loser in losers for caveat in _disagreement(loser, pieces)]
    for before, after in pairwise(pieces):
        if before.part is after.part:
            continue
        if bridge := _bridge(before.segment, after.segment):
            segments.append(bridge[0])
            caveats += _step_caveat(before, after, bridge[1])
        elif whole.issuperset([*before.part.segments, *after.part.segments]):  # else told already
            caveats += _step_caveat(before, after, _jump_km(before.segment, after.segment))
    segments.sort(key=lambda segment: segment.usable_us)
    is_assumed = any(piece.part.is_assumed for piece in pieces)
    joined = replace(by_issue(parts)[-1], segments=tuple(segments), is_assumed=is_assumed)
    return joined, len(losers), caveats


def nearest_states(segment: Segment, times_us: Ints) -> tuple[Floats, Floats]:
    """The table's state nearest to each time, and the seconds from it to that time."""
    given_us = segment.times_us
    after = np.searchsorted(given_us, times_us).clip(1, len(given_us) - 1)
    rows = after - (times_us - given_us[after - 1] < given_us[after] - times_us)
    first = int(rows.min())
    states = np.asarray(segment.states[first : int(rows.max()) + 1])[rows - first]
    return states, (times_us - given_us[rows]) / 1e6


def coasted(states: Floats, durations_s: Floats) -> Floats:
    """States a part of a step away."""
    if not durations_s.any():
        return states
    from orbsieve.earth.gravity import coast  # element sets alone need not wait for Numba

    rates = np.linalg.norm(states[:, 3:], axis=1) / np.linalg.norm(states[:, :3], axis=1)
    return coast(states, durations_s, float(np.abs(rates * durations_s).max()))


def _states_at(segment: Segment, times_us: Ints) -> Floats:
    return coasted(*nearest_states(segment, times_us))


def _disagreement(loser: Ephemeris, pieces: Sequence[Piece]) -> Iterator[Caveat]:
    """The greatest distance from each part that counts in the loser's place, if it is notable."""
    worst: dict[Ephemeris, tuple[float, int]] = {}
    for own in loser.segments:
        for segment, winner in pieces:
            from_us = max(own.usable_us[0], segment.usable_us[0])
            to_us = min(own.usable_us[1], segment.usable_us[1])
            if winner is loser or from_us >= to_us:
                continue
            times_us = _comparison_times_us(own, from_us, to_us)
            apart = _states_at(own, times_us) - _states_at(segment, times_us)
            apart_km = np.linalg.norm(apart[:, :3], axis=1)
            found = float(apart_km.max()), int(times_us[apart_km.argmax()])
            worst[winner] = max(worst.get(winner, found), found)
    for winner, (greatest_km, time_us) in worst.items():
        if greatest_km > AGREEMENT_KM:
            yield Caveat(
                "disagreement",
                (winner.id,),
                f"{object_name(winner.id, winner.name)}: {winner.source} counts in place of "
                f"{loser.source}, {_reason(winner, loser)}; they are up to "
                f"{distance(greatest_km)} apart (at {minute(time_us)})",
                issue_time_us(winner),
            )


def _comparison_times_us(segment: Segment, from_us: int, to_us: int) -> Ints:
    """The table's own times where it has any, since files mostly share them."""
    first, end = np.searchsorted(segment.times_us, [from_us, to_us + 1])
    if first == end:
        return np.array([from_us, to_us])
    return segment.times_us[np.linspace(first, end - 1, _COMPARISONS).astype(np.int64)]


def _reason(winner: Ephemeris, loser: Ephemeris) -> str:
    if issue_time_us(winner) != issue_time_us(loser) and winner.created_us is not None:
        return "as its CREATION_DATE is later"
    if winner.segments[0].usable_us[0] > loser.segments[0].usable_us[0]:
        return "as it starts later"
    return "as it was given later"


def _bridge(before: Segment, after: Segment) -> tuple[Segment, float] | None:
    """A segment across a gap of one ordinary step, and by how much its two sides miss each other.

    Where they do not meet, the earlier side coasts on, and the jump comes at the later one's start.
    """
    from orbsieve.earth.gravity import MAX_TURN_RAD, coast, turns_rad

    times_us = np.array([before.usable_us[1], after.usable_us[0]])
    gap_us = times_us[1] - times_us[0]
    if gap_us <= 0 or gap_us > STEP_SLACK * max(_usual_step_us(before), _usual_step_us(after)):
        return None
    states = np.vstack([_states_at(before, times_us[:1]), _states_at(after, times_us[1:])])
    turn_rad = turns_rad(np.array([0, gap_us / 1e6]), states)[0]
    reached = coast(states[:1], np.array([gap_us / 1e6]), turn_rad)[0]
    miss_km = float(np.linalg.norm(reached[:3] - states[1, :3]))
    if miss_km > AGREEMENT_KM * max(turn_rad / MAX_TURN_RAD, 1) ** 2:
        states[1] = reached
    else:
        miss_km = 0.0
    ends_us = int(times_us[0]), int(times_us[1])
    covariances = before.covariances.between(*ends_us) + after.covariances.between(*ends_us)
    return Segment(times_us, states, ends_us, covariances), miss_km


def _jump_km(before: Segment, after: Segment) -> float:
    """Where one begins just as the other ends, how far apart they are, if that is notable."""
    if before.usable_us[1] != after.usable_us[0]:
        return 0.0
    one, other = (_states_at(each, np.array(after.usable_us[:1]))[0] for each in (before, after))
    jump_km = float(np.linalg.norm(other[:3] - one[:3]))
    return jump_km if jump_km > AGREEMENT_KM else 0.0


def _usual_step_us(segment: Segment) -> float:
    return float(np.median(np.diff(segment.times_us)))


def _step_caveat(before: Piece, after: Piece, miss_km: float) -> list[Caveat]:
    text = (
        f"{object_name(after.part.id, after.part.name)}: {after.part.source} begins at "
        f"{minute(after.segment.usable_us[0])}, {distance(miss_km)} from where "
        f"{before.part.source} leads"
    )
    known_us = max(issue_time_us(before.part), issue_time_us(after.part))
    return [Caveat("disagreement", (after.part.id,), text, known_us)] if miss_km else []
