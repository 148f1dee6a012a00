"""Which records are the same object, and which of them counts."""

import re
from collections import defaultdict
from collections.abc import Iterable, Sequence
from dataclasses import replace

import polars as pl

from orbsieve.catalog.ephemerides.model import Ephemeris, Segment
from orbsieve.catalog.model import Catalog
from orbsieve.catalog.records import DESIGNATOR_PATTERN, Batch, standard_designator
from orbsieve.support.errors import InputError

Label = tuple[str, str]


def merge(batches: Sequence[Batch]) -> Catalog:
    """An ephemeris beats an element set, a newer set an older one, and a later file a tie."""
    sets = pl.concat((batch.elements for batch in batches), rechunk=True)
    tables = _with_standard_designators([e for batch in batches for e in batch.ephemerides])
    sets, tables = _assign_ids(sets, tables)
    newest = _newest(sets)
    parts = defaultdict(list)
    for table in tables:
        parts[table.id].append(table)
    joined = [_join(parts[id]) for id in sorted(parts)]
    replaced = pl.col("id").is_in(list(parts))
    known = {
        id: rest for id, *rest in newest.filter(replaced).select("id", "name", "designator").rows()
    }
    elements = newest.filter(~replaced)
    return Catalog(
        elements,
        tuple(_named(ephemeris, *known.get(ephemeris.id, ("", ""))) for ephemeris, _ in joined),
        rejected=tuple(fault for batch in batches for fault in batch.rejected),
        superseded=len(sets) - len(elements) + sum(overlaid for _, overlaid in joined),
        warnings=tuple(warning for batch in batches for warning in batch.warnings),
    )


def same_object(one: Ephemeris, other: Ephemeris) -> bool:
    """Across catalogues, where negative ids, given in turn, mean nothing."""
    if one.id >= 0 and one.id == other.id:
        return True
    can_tell = _is_designator(one.designator) or max(one.id, other.id) < 0
    return can_tell and _label(one.designator, one.name) == _label(other.designator, other.name)


def _is_designator(text: str) -> bool:
    return re.match(DESIGNATOR_PATTERN, text) is not None


def _label(designator: str, name: str) -> Label:
    """What identifies an object that has no number."""
    return designator, "" if _is_designator(designator) else name


def _with_standard_designators(tables: list[Ephemeris]) -> list[Ephemeris]:
    if not tables:
        return tables
    written = pl.Series([table.designator for table in tables])
    standard = pl.select(standard_designator(pl.lit(written))).to_series()
    return [replace(table, designator=text) for table, text in zip(tables, standard, strict=True)]


def _assign_ids(
    sets: pl.DataFrame, tables: list[Ephemeris]
) -> tuple[pl.DataFrame, list[Ephemeris]]:
    """Find a missing number by the designator, or else count down from −1 in order of label."""
    unnumbered = sets.filter(pl.col("id") < 0)
    if unnumbered.is_empty() and not tables:
        return sets, tables
    listed = set(sets["id"].to_list())
    owners = _owners(sets.select("designator", "id").rows())
    # An operator's provisional number gives way to the catalogue's for the same designator.
    tables = [
        replace(t, id=-1) if t.id not in listed and t.designator in owners else t for t in tables
    ]
    owners = _owners((t.designator, t.id) for t in tables) | owners
    own_labels = [_label(*row) for row in unnumbered.select("designator", "name").rows()]
    sources = dict(zip(own_labels, unnumbered["source"], strict=True))
    sources |= {_label(t.designator, t.name): t.source for t in tables if t.id < 0}
    ids, last_id = {}, 0
    for label in sorted(sources):
        found = sorted(owners.get(label[0], ()))
        if len(found) > 1:
            cause = f"objects {found[0]} and {found[1]} both have the designator {label[0]}"
            raise InputError(f"{cause}; give the catalogue number instead", sources[label])
        last_id -= not found
        ids[label] = found[0] if found else last_id
    column = sets["id"].clone()
    column.scatter(
        (column < 0).arg_true(), pl.Series([ids[label] for label in own_labels], dtype=pl.Int64)
    )
    numbered = [
        t if t.id >= 0 else replace(t, id=ids[_label(t.designator, t.name)]) for t in tables
    ]
    return sets.with_columns(column), numbered


def _owners(pairs: Iterable[tuple[str, int]]) -> dict[str, set[int]]:
    """The catalogue numbers that go with each international designator."""
    owners = defaultdict(set)
    for designator, id in pairs:
        if id >= 0 and _is_designator(designator):
            owners[designator].add(id)
    return dict(owners)


def _newest(sets: pl.DataFrame) -> pl.DataFrame:
    """Each object's last set. One that has no name takes it from an older one."""
    by_id = sets if sets["id"].is_sorted() else sets.sort("id")
    if (by_id["id"].diff() != 0).all():
        return by_id
    labels = pl.col("name", "designator").replace("", None)
    return (
        sets.sort("id", "epoch", maintain_order=True)
        .with_columns(labels.forward_fill().over("id").fill_null(""))
        .filter(pl.col("id").is_last_distinct())
    )


def _join(parts: list[Ephemeris]) -> tuple[Ephemeris, int]:
    """One object's ephemerides as one, and how many of them were overlaid in whole or in part.

    Where two overlap, the one that starts later is the newer prediction and counts.
    """
    oldest_first = sorted(parts, key=lambda part: part.segments[0].usable_us[0])
    segments: list[Segment] = []
    overlaid = 0
    for part in reversed(oldest_first):
        left = list(part.segments)
        for newer in segments:
            left = [piece for segment in left for piece in segment.outside(*newer.usable_us)]
        overlaid += left != list(part.segments)
        segments += left
    segments.sort(key=lambda segment: segment.usable_us)
    return replace(oldest_first[-1], segments=tuple(segments)), overlaid


def _named(ephemeris: Ephemeris, name: str, designator: str) -> Ephemeris:
    """Fill in from the element set that it replaces what the ephemeris does not say."""
    own = ephemeris.designator
    return replace(
        ephemeris,
        name=ephemeris.name or name,
        designator=own if _is_designator(own) else designator or own,
    )
