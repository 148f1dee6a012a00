"""Docked stacks: objects that the catalogue lists apart, and that fly as one body.

Providers give each module of a station a copy of one element set, and renew some copies later
than others. So a stack's *core* is two or more sets that are all but the same, and its other
members follow the core's track, a little ahead or behind. A formation has no such core.
"""

from dataclasses import dataclass

import numpy as np
import polars as pl

from orbsieve.catalog.model import Catalog
from orbsieve.earth.constants import MU_KM3_S2
from orbsieve.risk.ranking import DOCKED, riskiest_first
from orbsieve.support.arrays import Bools, Floats, Ints
from orbsieve.trajectory.trajectories import Trajectories

CORE_KM = 0.1  # less than element sets resolve; the tightest formations reach 0.24 km
ALONG_KM, ACROSS_KM = 10.0, 0.5  # an older copy was seen 5.8 km along the track
DOCKED_KM_S = 0.02  # two members that meet any faster have parted
SAME_PASS_US = 60_000_000  # between one member's exit and the next one's entry

_ROWS_AT_ONCE = 32_768
_ALONE = {"stack": pl.lit(None, pl.String), "docked": DOCKED}


@dataclass(frozen=True, eq=False)
class Stacks:
    heads: Ints  # by index: the id of the first member of the object's stack, or its own
    is_member: Bools

    @classmethod
    def of(cls, catalog: Catalog, trajectories: Trajectories) -> "Stacks":
        """As they are at the window's start. An ephemeris is no copy, and is in none."""
        states = trajectories.start_states()[: len(catalog.elements)]
        present = np.flatnonzero(np.isfinite(states[:, 0]))
        first = np.arange(len(catalog))
        _join(first, *_following(states, present, present, CORE_KM, CORE_KM))
        cores = np.unique(first[first != np.arange(len(first))])
        if len(cores):
            _join(first, *_following(states, cores, present, ALONG_KM, ACROSS_KM))
        return cls(catalog.ids[first], np.bincount(first, minlength=len(first))[first] > 1)

    def split(self, events: pl.DataFrame) -> tuple[pl.DataFrame, pl.DataFrame]:
        """The rows that involve no stack, complete; and those that must wait for `grouped`."""
        events = events.with_columns(**_ALONE)
        one, two = (self.is_member[events[f"index_{side}"].to_numpy()] for side in (1, 2))
        if not (involved := pl.Series(one | two)).any():
            return events, events.clear()
        return events.filter(~involved), events.filter(involved)

    def grouped(self, events: pl.DataFrame) -> pl.DataFrame:
        """All rows that involve a stack, with one `stack` label for those of one encounter."""
        heads = np.sort(self.heads[events.select("index_1", "index_2").to_numpy()], axis=1)
        own = (pl.col("one") == pl.col("two")) & (pl.col("speed_km_s") < DOCKED_KM_S)
        bodies = "one", "two", "docked"
        entry_us, exit_us = pl.col("entry").dt.epoch("us"), pl.col("exit").dt.epoch("us")
        begins = (entry_us - exit_us.cum_max().shift() > SAME_PASS_US).fill_null(True)
        time = pl.col("tca").min().over(*bodies, "run").dt.strftime("%Y-%m-%dT%H:%M:%S")
        label = pl.when("docked").then(pl.format("stack {}", "one"))
        return (
            events.with_columns(one=heads[:, 0], two=heads[:, 1])
            .with_columns(docked=own | DOCKED)
            .sort("entry")
            .with_columns(run=begins.cum_sum().over(bodies))
            .with_columns(stack=label.otherwise(pl.format("{} {}/{}", time, "one", "two")))
            .drop("one", "two", "run")
        )


def merged(events: pl.DataFrame) -> pl.DataFrame:
    """Each encounter once, by its riskiest row, and no stack's own pairs. The order is kept."""
    kept = speaking_rows(events)
    return events if kept.all() else events.filter(kept)


def speaking_rows(events: pl.DataFrame) -> pl.Series:
    """Which rows `merged` keeps."""
    if "stack" not in events or "docked" not in events:
        return pl.repeat(True, len(events), eager=True)
    kept = events["docked"].ne_missing(True)
    if not events["stack"].count():
        return kept
    rows = (kept & events["stack"].is_not_null()).arg_true()
    members = riskiest_first(events[rows].with_columns(row=rows).sort("id_1", "id_2", "tca"))
    return kept.scatter(members.filter(~pl.col("stack").is_first_distinct())["row"].sort(), False)


def _following(
    states: Floats, leaders: Ints, others: Ints, along_km: float, across_km: float
) -> tuple[Ints, Ints]:
    """The pairs in which the other is on the leader's track, in position and in velocity."""
    others = others[np.argsort(states[others, 0])]
    x_km, reach_km = states[others, 0], along_km + across_km
    found = [np.empty((2, 0), np.int64)]
    for part in np.array_split(leaders, len(leaders) // _ROWS_AT_ONCE + 1):
        part = part[np.argsort(states[part, 0])]
        low, high = (np.searchsorted(x_km, states[part, 0] + km) for km in (-reach_km, reach_km))
        counts = high - low
        one = np.repeat(part, counts)
        two = others[np.arange(len(one)) + np.repeat(high - counts.cumsum(), counts)]
        near = (one != two) & (np.abs(states[one, 1] - states[two, 1]) <= reach_km)
        one, two = one[near], two[near]
        found.append(
            np.array([one, two])[:, _on_track(states[one], states[two], along_km, across_km)]
        )
    one, two = np.hstack(found)
    return one, two


def _on_track(leader: Floats, other: Floats, along_km: float, across_km: float) -> Bools:
    """A velocity is weighed by the distance that it swings an orbit through: Δv / n."""
    position, velocity, apart = leader[:, :3], leader[:, 3:], other - leader
    speed_km_s = np.linalg.norm(velocity, axis=1)
    rate_squared = MU_KM3_S2 / np.linalg.norm(position, axis=1, keepdims=True) ** 3
    ahead_s = np.vecdot(apart[:, :3], velocity) / speed_km_s**2
    left = apart - np.hstack([velocity, -rate_squared * position]) * ahead_s[:, np.newaxis]
    left[:, 3:] /= np.sqrt(rate_squared)
    across = np.linalg.norm(left, axis=1) <= across_km
    return np.asarray(across & (np.abs(ahead_s) * speed_km_s <= along_km))


def _join(first: Ints, one: Ints, two: Ints) -> None:
    """Give everything that the pairs connect the least `first` among it."""
    while (first[one] != first[two]).any():
        least = np.minimum(first[one], first[two])
        np.minimum.at(first, np.concatenate([first[one], first[two]]), np.tile(least, 2))
        while (first[first] != first).any():
            first[:] = first[first]
