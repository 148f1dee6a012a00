"""Records as a catalogue holds them: one that stands for each object, and the others aside."""

from collections import defaultdict
from collections.abc import Sequence
from dataclasses import replace
from typing import NamedTuple

import numpy as np
import polars as pl

from orbsieve.catalog.caveats import Caveat
from orbsieve.catalog.ephemerides.model import Ephemeris
from orbsieve.catalog.history.joining import join
from orbsieve.catalog.history.timeline import UNMARKED_NAME, Timeline, newest_sets
from orbsieve.catalog.identity.labels import is_designator
from orbsieve.support.arrays import Ints
from orbsieve.support.frames import rows_at
from orbsieve.support.times import column_us


class Arranged(NamedTuple):
    """The fields of a `Catalog` that follow from its records."""

    elements: pl.DataFrame
    ephemerides: tuple[Ephemeris, ...]
    superseded: int
    history: pl.DataFrame
    parts: tuple[Ephemeris, ...]
    caveats: tuple[Caveat, ...]


def arrange(sets: pl.DataFrame, parts: Sequence[Ephemeris]) -> Arranged:
    """An object stands by its joined ephemerides, or else by its newest set."""
    own_parts = defaultdict(list)
    for part in parts:
        own_parts[part.id].append(part)
    joined = [join(own_parts[id]) for id in sorted(own_parts)]
    newest, older = newest_sets(sets)
    tabulated = np.isin(newest["id"].to_numpy(), list(own_parts))
    replaced, known = newest.clear(), {}
    if tabulated.any():
        replaced, newest = rows_at(newest, tabulated), rows_at(newest, ~tabulated)
        known = {
            id: rest for id, *rest in replaced.select("id", UNMARKED_NAME, "designator").rows()
        }
    return Arranged(
        newest,
        tuple(_named(each, *known.get(each.id, ("", ""))) for each, _, _ in joined),
        superseded=len(older) + len(replaced) + sum(overlaid for _, overlaid, _ in joined),
        history=older.vstack(replaced),
        parts=tuple(part for part in parts if len(own_parts[part.id]) > 1),
        caveats=tuple(caveat for _, _, caveats in joined for caveat in caveats),
    )


def only_rows(sets: pl.DataFrame, rows: Ints) -> Timeline:
    """A timeline with one of the sets for each object, once that is the last of its epoch."""
    lasts = np.flatnonzero(sets.select(pl.struct("id", "epoch").is_last_distinct()).to_series())
    epochs_us = column_us(sets["epoch"])[rows]
    return Timeline.single(epochs_us)._replace(rows=lasts[np.searchsorted(lasts, rows)])


def _named(ephemeris: Ephemeris, name: str, designator: str) -> Ephemeris:
    """Fill in from the element set that it replaces what the ephemeris does not say."""
    own = ephemeris.designator
    return replace(
        ephemeris,
        name=(name if ephemeris.name in ("", ephemeris.source) else "") or ephemeris.name,
        designator=own if is_designator(own) else designator or own,
    )
