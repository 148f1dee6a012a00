"""From the records of many files to objects."""

from collections import defaultdict
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import replace

import numpy as np
import polars as pl

from orbsieve.catalog.caveats import Caveat, distance, minute, object_name
from orbsieve.catalog.ephemerides.model import Ephemeris
from orbsieve.catalog.history.timeline import by_id_and_epoch, issue_times_us
from orbsieve.catalog.identity.labels import PLACEHOLDER_NUMBERS, is_designator, is_placeholder
from orbsieve.catalog.identity.orbits import Orbits, difference
from orbsieve.catalog.identity.splitting import Settled, split_claims
from orbsieve.catalog.model import Catalog, indices_of
from orbsieve.catalog.records import Batch, standard_designator
from orbsieve.support.errors import InputError
from orbsieve.support.times import column_us

Label = tuple[str, str]

TIED_KM = 0.1  # two sets of one epoch differ by less if only their rounding does
OVERRULED_KM = 10.0  # a set and a provider's segment each err by kilometres


class _Reread(Batch):
    """The records of a catalogue, whose links hold."""

    linked: frozenset[int]


def merge(batches: Sequence[Batch], *, strict: bool = False) -> Catalog:
    """Gather each object's records. With `strict`, a label that objects share is an error."""
    linked = {
        id for batch in batches if isinstance(batch, _Reread) for id in batch.linked if id >= 0
    }
    sets = pl.concat((batch.elements for batch in batches), rechunk=True)
    tables = _with_standard_designators([e for batch in batches for e in batch.ephemerides])
    sets, tables, ambiguous = _assign_ids(sets, tables)
    sets, tables, caveats = split_claims(by_id_and_epoch(sets), tables, linked)
    catalog = Catalog.of(sets, tables)
    catalog = replace(
        catalog,
        rejected=tuple(fault for batch in batches for fault in batch.rejected),
        warnings=tuple(warning for batch in batches for warning in batch.warnings),
        caveats=tuple(
            dict.fromkeys([*ambiguous, *caveats, *catalog.caveats, *_overruled(catalog)])
        ),
        linked=frozenset(linked),
    )
    if strict:
        refuse_shared_labels(catalog)
    return catalog


def refuse_shared_labels(catalog: Catalog) -> None:
    for caveat in catalog.caveats:
        if caveat.kind == "shared_label":
            raise InputError(caveat.text)


def records_of(catalog: Catalog) -> Batch:
    """Under the ids that they claimed, so that they are judged afresh beside new ones."""
    shared = [caveat.ids for caveat in catalog.caveats if caveat.kind == "shared_label"]
    claimed = {id: ids[0] for ids in shared for id in ids[1:]}
    sets = catalog.element_sets
    batch = _Reread(
        sets.with_columns(pl.col("id").replace(claimed)) if claimed else sets,
        [replace(part, id=claimed.get(part.id, part.id)) for part in catalog.ephemeris_records],
        catalog.rejected,
        catalog.warnings,
    )
    batch.linked = catalog.linked
    return batch


def _overruled(catalog: Catalog) -> Iterator[Caveat]:
    """The sets that never count, for another of their epoch or a segment, and yet disagree."""
    if catalog.history.is_empty() or catalog.elements.is_empty():
        return
    sets = catalog.element_sets
    objects = indices_of(catalog.elements["id"].to_numpy(), sets["id"].to_numpy())
    objects[catalog.timeline.rows] = -1
    losers, epochs_us = np.flatnonzero(objects >= 0), column_us(sets["epoch"])
    winners = catalog.sets_at(objects[losers], epochs_us[losers])
    apart_km = difference(Orbits.of_sets(sets[winners]), Orbits.of_sets(sets[losers])).apart_km
    notable = apart_km > np.where(epochs_us[winners] == epochs_us[losers], TIED_KM, OVERRULED_KM)
    rows = pl.DataFrame({"id": objects[losers], "km": apart_km, "old": losers, "new": winners})
    worst = rows.filter(notable).sort("id", "km").unique("id", keep="last", maintain_order=True)
    issued_us = issue_times_us(sets)
    for index, km, loser, winner in worst.rows():
        id, name, *_ = catalog.objects.row(index)
        text = (
            f"{object_name(id, name)}: the element set of {minute(epochs_us[loser])} in "
            f"{sets['source'][loser]} is not used, and is {distance(km)} from the one that is, "
            f"in {sets['source'][winner]}"
        )
        yield Caveat("disagreement", (id,), text, int(issued_us[[loser, winner]].max()))


def _label(designator: str, name: str) -> Label:
    """What identifies an object that has no number."""
    return designator, "" if is_designator(designator) else name


def _with_standard_designators(tables: list[Ephemeris]) -> list[Ephemeris]:
    if all(is_designator(table.designator) or not table.designator for table in tables):
        return tables
    written = pl.Series([table.designator for table in tables])
    standard = pl.select(standard_designator(pl.lit(written))).to_series()
    return [replace(table, designator=text) for table, text in zip(tables, standard, strict=True)]


def _assign_ids(sets: pl.DataFrame, tables: list[Ephemeris]) -> Settled:
    """Find a missing number by the designator, or else count down from −1 in order of label."""
    ids = sets["id"].to_numpy()
    named = np.array([table.id for table in tables], np.int64)
    if (ids >= 0).all() and np.isin(named, ids).all() and not is_placeholder(named).any():
        return Settled(sets, tables, [])
    unnumbered, known = sets.filter(ids < 0), sets["designator", "id"].unique()
    listed = set(known["id"].to_list()).difference(PLACEHOLDER_NUMBERS)
    owners = _owners(known.rows())
    # An operator's provisional number gives way to the catalogue's for the same designator.
    tables = [
        replace(t, id=-1) if t.id not in listed and len(owners.get(t.designator, ())) == 1 else t
        for t in tables
    ]
    owners = _owners((t.designator, t.id) for t in tables) | owners
    own_labels = [_label(*row) for row in unnumbered.select("designator", "name").rows()]
    sources = dict(zip(own_labels, unnumbered["source"], strict=True))
    sources |= {_label(t.designator, t.name): t.source for t in tables if t.id < 0}
    given, last_id, caveats = {}, 0, []
    for label in sorted(sources):
        found = sorted(owners.get(label[0], ()))
        last_id -= len(found) != 1
        given[label] = found[0] if len(found) == 1 else last_id
        if len(found) > 1:
            caveats.append(_ambiguous(label[0], found, sources[label], last_id))
    column = sets["id"].clone()
    column.scatter(
        (column < 0).arg_true(), pl.Series([given[label] for label in own_labels], dtype=pl.Int64)
    )
    numbered = [
        t if t.id >= 0 else replace(t, id=given[_label(t.designator, t.name)]) for t in tables
    ]
    return Settled(sets.with_columns(column), numbered, caveats)


def _ambiguous(designator: str, owners: list[int], source: str, id: int) -> Caveat:
    text = (
        f"objects {owners[0]} and {owners[1]} both have the designator {designator}, so the one in "
        f"{source} that has no number counts as another (id {id}); say which it is, as with "
        f"--link={id}={owners[0]}"
    )
    return Caveat("shared_label", (id,), text)


def _owners(pairs: Iterable[tuple[str, int]]) -> dict[str, set[int]]:
    """The catalogue numbers that go with each international designator."""
    owners, placeholders = defaultdict(set), set(PLACEHOLDER_NUMBERS)
    for designator, id in pairs:
        if id >= 0 and is_designator(designator):
            owners[designator].add(id)
    return {designator: ids - placeholders or ids for designator, ids in owners.items()}
