"""What a fleet's owner should know of the element sets that its objects are screened on."""

from collections.abc import Iterator

import numpy as np
import polars as pl

from orbsieve.catalog.caveats import NOTABLE_KM, Caveat, distance, minute, object_name
from orbsieve.catalog.history.ages import STALE_DAYS
from orbsieve.catalog.identity.orbits import Orbits, difference
from orbsieve.catalog.model import Catalog
from orbsieve.support.arrays import Bools
from orbsieve.support.times import DAY_US, Window, to_us


def doubts(catalog: Catalog, primary: Bools, window: Window) -> list[Caveat]:
    return [*_passed_over(catalog, window), *_stale(catalog, primary, window)]


def _stale(catalog: Catalog, primary: Bools, window: Window) -> Iterator[Caveat]:
    """An old set among fresh ones, which the warning on the median age does not show."""
    if catalog.age_warning(window):
        return
    indices = np.flatnonzero(primary[: len(catalog.elements)])
    epochs_us = catalog.epochs_at(indices, window.start_us)
    days = np.maximum(window.start_us - epochs_us, epochs_us - to_us(window.end)) / DAY_US
    for row in np.flatnonzero(days > STALE_DAYS).tolist():
        id, name, *_ = catalog.objects.row(int(indices[row]))
        text = (
            f"primary {object_name(id, name)}: its element set of {minute(epochs_us[row])} is "
            f"{days[row]:,.0f} days from the window, so it may be far from where it is screened"
        )
        yield Caveat("fleet", (id,), text)


def _passed_over(catalog: Catalog, window: Window) -> Iterator[Caveat]:
    """Where another file's set counts in the window, and disagrees with the primary's own."""
    if not (sources := catalog.primary_files) or not catalog.timeline.has_changes:
        return
    timeline, sets = catalog.timeline, catalog.element_sets.with_row_index()
    in_window = (timeline.from_us < to_us(window.end)) & (timeline.to_us > window.start_us)
    is_own, used = pl.col("source").is_in(sources), sets[timeline.rows[in_window]]
    pairs = (
        used.filter(~is_own)
        .sort("epoch")
        .join_asof(
            sets.filter(is_own).sort("epoch"),
            on="epoch",
            by="id",
            strategy="nearest",
            coalesce=False,
            check_sortedness=False,
        )
    )
    pairs = pairs.filter(pl.col("epoch") != pl.col("epoch_right"))  # ties have their own caveat
    own, other = (Orbits.of_sets(sets[pairs[name]]) for name in ("index_right", "index"))
    pairs = pairs.with_columns(km=difference(own, other).apart_km).filter(pl.col("km") > NOTABLE_KM)
    for row in pairs.sort("id", "km").unique("id", keep="last", maintain_order=True).to_dicts():
        text = (
            f"primary {object_name(row['id'], row['name'])}: the element set of "
            f"{minute(to_us(row['epoch']))} in {row['source']} is nearer in epoch, and counts in "
            f"place of that in {row['source_right']}; they are about {distance(row['km'])} apart"
        )
        yield Caveat("fleet", (row["id"],), text)
