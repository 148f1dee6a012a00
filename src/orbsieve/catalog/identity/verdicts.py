"""Whether two records that share a label are one object. docs/records.md has the rules in words."""

from collections.abc import Sequence
from dataclasses import dataclass
from enum import IntEnum
from typing import NamedTuple

import numpy as np
import polars as pl

from orbsieve.catalog.ephemerides.model import Ephemeris
from orbsieve.catalog.history.joining import AGREEMENT_KM, coasted, issue_time_us, nearest_states
from orbsieve.catalog.history.timeline import issue_times_us
from orbsieve.catalog.identity.labels import (
    DESIGNATOR_PATTERN,
    PLACEHOLDER_DESIGNATOR,
    is_placeholder,
    names_clash,
    plain_name,
)
from orbsieve.catalog.identity.orbits import Difference, Orbits, difference
from orbsieve.support.arrays import Bools, Floats, Ints
from orbsieve.support.frames import rows_at
from orbsieve.support.times import column_us

# Distances hold for a low orbit, and grow with the orbit's size.
LOW_AXIS_KM = 7000.0
CLOSE_KM, CLOSE_KM_DAY = 2.0, 20.0  # what two sets of a quiet object differ by
CLOSE_DAYS = 10.0  # after which to be in the same place shows little
REACH_KM = 50.0  # the error of `Orbits` and of a poor element set
PREDICTION_KM_DAY = 200.0
REACH_KM_DAY = 2600.0  # the drift that a burn of 10 m/s starts
ROUTINE_KM_S, THRUST_KM_S_DAY = 0.1, 0.02  # the latter is electric thrust, or the Moon's pull
MOST_KM_S = 0.5  # of any manoeuvre in low orbit
MOST_HIGH_KM_S, HIGH_APOGEE_KM = 2.0, 20_000.0  # the burn into geostationary orbit takes 1.8
SIMULTANEOUS_US = 60_000_000  # of two epochs
BATCH_US = 600_000_000  # files made within this may be one run of a tool, for several objects
FIRST_NUMBERS = 100  # which tools count their own objects by
COAST_US = 600_000_000  # past the end of an ephemeris, to meet the next


class Verdict(IntEnum):
    SAME = 0
    JUMP = 1  # one object, whose records disagree
    OTHER = 2


class Judgement(NamedTuple):
    verdicts: Ints
    apart_km: Floats


@dataclass(frozen=True, eq=False)
class Claims:
    """Records that share their labels with others: element sets, then ephemerides."""

    labels: pl.DataFrame  # id, name, designator, source; from_us, to_us, issued_us
    orbits: Orbits  # at each record's start
    ephemerides: Sequence[Ephemeris]

    @classmethod
    def of(cls, sets: pl.DataFrame, ephemerides: Sequence[Ephemeris]) -> "Claims":
        """The sets are sorted by id and epoch."""
        epochs_us = column_us(sets["epoch"])
        times_us = {"from_us": epochs_us, "to_us": epochs_us, "issued_us": issue_times_us(sets)}
        listed = sets["id", "name", "designator", "source"].hstack(pl.DataFrame(times_us))
        rows = [
            (e.id, e.name, e.designator, e.source, *map(int, _ends_us(e)), issue_time_us(e))
            for e in ephemerides
        ]
        tabulated = pl.DataFrame(rows, listed.schema, orient="row")
        starts = _orbits_at(ephemerides, tabulated["from_us"].to_numpy())
        orbits = Orbits._make(map(np.concatenate, zip(Orbits.of_sets(sets), starts, strict=True)))
        return cls(pl.concat([listed, tabulated], rechunk=True), orbits, ephemerides)

    @property
    def set_count(self) -> int:
        return len(self.labels) - len(self.ephemerides)

    def judge(self, earlier: Ints, later: Ints) -> Judgement:
        """For pairs of records, of which the first starts no later than the second."""
        old, new = rows_at(self.labels, earlier), rows_at(self.labels, later)
        tables = (earlier >= self.set_count) & (later >= self.set_count)
        sets = (earlier < self.set_count) & (later < self.set_count)
        gap_us = (new["from_us"] - old["to_us"]).to_numpy()
        at_once = (sets & (gap_us < SIMULTANEOUS_US)) | (tables & (gap_us < 0))
        labels = _Labels.of(old, new, tables)
        issued_apart_us = np.abs(new["issued_us"].to_numpy() - old["issued_us"].to_numpy())
        revised = tables & self._are_dated(earlier, later)
        revised &= issued_apart_us > np.where(labels.weak, BATCH_US, 0)
        states = _Agreement.of(self._difference(earlier, later), self.orbits, earlier, later)
        close = np.where(
            at_once, states.identical, np.where(sets | tables, states.close, states.near)
        )

        # A designator vouches for a change of name, unless it is all that two of a kind share.
        vouched = labels.same_designator & ~at_once & np.where(sets, labels.numbered, ~tables)
        at_odds = labels.other_designator | (labels.clashing_names & ~vouched)
        # Now and then the catalogue follows a bad fit with a good one, within the minute.
        misfit = sets & (gap_us > 0) & labels.numbered & labels.same_designator & ~labels.other_name
        unproven = ~(states.identical & at_once) & ~(tables & close)
        other = (
            ~states.reachable
            | (at_odds & ~np.where(at_once, close, states.follows))
            | (labels.other_designator & labels.clashing_names & ~close)
            | (at_once & ~revised & ~states.follows & ~misfit)
            | (labels.weak & (labels.other_name | labels.other_designator))
            | (labels.weak & (labels.anonymous | (at_once & tables & ~revised)) & unproven)
        )
        # An ephemeris takes a set's place for all time, so less is let pass between those.
        expected = np.where(sets | tables, states.follows, states.predicted)
        jump = ~np.where(at_odds, close, expected) & ~revised
        verdicts = np.select([other, jump], [Verdict.OTHER, Verdict.JUMP], Verdict.SAME)
        return Judgement(verdicts, states.apart_km)

    def _are_dated(self, earlier: Ints, later: Ints) -> Bools:
        dated = np.ones(len(self.labels), bool)
        dated[self.set_count :] = [each.created_us is not None for each in self.ephemerides]
        return np.asarray(dated[earlier] & dated[later])

    def _difference(self, earlier: Ints, later: Ints) -> Difference:
        """At the later record's start, from the earlier one's state nearest to that."""
        old, from_us = self.orbits.take(earlier), self.labels["from_us"].to_numpy()
        rows = np.flatnonzero((earlier >= self.set_count) & (from_us[earlier] < from_us[later]))
        ephemerides = [self.ephemerides[k] for k in earlier[rows] - self.set_count]
        for column, nearer in zip(old, _orbits_at(ephemerides, from_us[later[rows]]), strict=True):
            column[rows] = nearer
        return difference(old, self.orbits.take(later))


class _Agreement(NamedTuple):
    """How well states agree, from best to worst."""

    apart_km: Floats
    identical: Bools
    close: Bools
    near: Bools  # as close as an element set comes to an ephemeris
    predicted: Bools  # by an element set, for a satellite under drag or gentle thrust
    follows: Bools  # by errors, drag and routine manoeuvres
    reachable: Bools  # by any manoeuvre

    @classmethod
    def of(cls, found: Difference, orbits: Orbits, earlier: Ints, later: Ints) -> "_Agreement":
        days, apart_km, drift_km, burn_km_s = found
        low_km = apart_km / np.maximum(orbits.axis_km[later] / LOW_AXIS_KM, 1)
        burn_km_s = burn_km_s - THRUST_KM_S_DAY * days
        routine = burn_km_s <= ROUTINE_KM_S
        high = np.maximum(orbits.apogee_km[earlier], orbits.apogee_km[later]) > HIGH_APOGEE_KM
        return cls(
            apart_km,
            routine & (apart_km <= AGREEMENT_KM),
            routine & (low_km <= CLOSE_KM + CLOSE_KM_DAY * days.clip(max=CLOSE_DAYS)),
            routine & (low_km <= REACH_KM + CLOSE_KM_DAY * days.clip(max=CLOSE_DAYS)),
            routine & (low_km <= REACH_KM + PREDICTION_KM_DAY * days),
            routine & (low_km <= REACH_KM + REACH_KM_DAY * days + drift_km),
            burn_km_s <= np.where(high, MOST_HIGH_KM_S, MOST_KM_S),
        )


class _Labels(NamedTuple):
    numbered: Bools
    weak: Bools  # the shared label is a placeholder, or a mere name
    same_designator: Bools
    other_designator: Bools
    anonymous: Bools  # either of the two
    other_name: Bools
    clashing_names: Bools

    @classmethod
    def of(cls, old: pl.DataFrame, new: pl.DataFrame, tables: Bools) -> "_Labels":
        ids = new["id"].to_numpy()
        was, now = pl.lit(old["designator"]), pl.lit(new["designator"])
        flags = pl.select(
            designated=was.str.contains(DESIGNATOR_PATTERN) & now.str.contains(DESIGNATOR_PATTERN),
            made_up=now.str.contains(PLACEHOLDER_DESIGNATOR),
        )
        designated, made_up = (flag.to_numpy() for flag in flags)
        weak = is_placeholder(ids) | ((ids < 0) & (made_up | ~designated))
        # Whoever leaves a tool's name for an object may have left its number too.
        for pair in np.flatnonzero(tables).tolist():
            names = old["name"][pair], new["name"][pair]
            is_default = all(names) or 0 <= ids[pair] < FIRST_NUMBERS
            weak[pair] |= is_default and not any(map(plain_name, names))
        anonymous, other_name, clashing = np.zeros((3, len(ids)), bool)
        rows = np.flatnonzero(weak | _differ(old, new, "name"))
        for row, one, other in zip(rows, old["name"][rows], new["name"][rows], strict=True):
            anonymous[row] = not (plain_name(one) and plain_name(other))
            other_name[row] = not anonymous[row] and plain_name(one) != plain_name(other)
            clashing[row] = other_name[row] and names_clash(one, other)
        other = _differ(old, new, "designator")
        return cls(
            ids >= 0, weak, designated & ~other, designated & other, anonymous, other_name, clashing
        )


def _differ(old: pl.DataFrame, new: pl.DataFrame, column: str) -> Bools:
    return (old[column] != new[column]).to_numpy()


def _ends_us(ephemeris: Ephemeris) -> tuple[int, int]:
    return ephemeris.segments[0].usable_us[0], ephemeris.segments[-1].usable_us[1]


def _orbits_at(ephemerides: Sequence[Ephemeris], times_us: Ints) -> Orbits:
    """Each one's orbit at its time, or at the last time before that it covers."""
    reached_us = np.empty(len(ephemerides), np.int64)
    states, rests_s = np.empty((len(ephemerides), 6)), np.empty(len(ephemerides))
    for k, (ephemeris, time_us) in enumerate(zip(ephemerides, times_us.tolist(), strict=True)):
        segment = next(s for s in reversed(ephemeris.segments) if s.usable_us[0] <= time_us)
        end_us = segment.usable_us[1]
        reached_us[k] = time_us if time_us <= end_us + COAST_US else end_us
        states[k : k + 1], rests_s[k : k + 1] = nearest_states(segment, reached_us[k : k + 1])
    return Orbits.of_states(reached_us, coasted(states, rests_s))
