"""Records that share an id, parted into as many objects as their names and states show."""

from collections import defaultdict
from collections.abc import Collection, Iterator, Sequence
from dataclasses import replace
from itertools import count
from typing import NamedTuple

import numpy as np
import polars as pl

from orbsieve.catalog.caveats import Caveat, distance, minute, object_name
from orbsieve.catalog.ephemerides.model import Ephemeris
from orbsieve.catalog.identity.labels import is_designator
from orbsieve.catalog.identity.verdicts import Claims, Judgement, Verdict
from orbsieve.support.arrays import Ints
from orbsieve.support.frames import rows_at

# A record is held against this many before it, and in a crowd against the most alike as well.
_RECENT, _ALIKE = 12, 3
_ROWS_AT_ONCE = 256
_NAMED = 4  # objects in one message


class Settled(NamedTuple):
    sets: pl.DataFrame
    ephemerides: list[Ephemeris]
    caveats: list[Caveat]


class _Pairs(NamedTuple):
    earlier: Ints
    later: Ints


def split_claims(
    sets: pl.DataFrame, ephemerides: list[Ephemeris], vouched: Collection[int] = ()
) -> Settled:
    """The same records, with new negative ids for those that are not the object they claim to be.

    The sets are sorted by id and epoch. The `vouched` ids are not questioned.
    """
    ids = np.concatenate([sets["id"].to_numpy(), np.array([e.id for e in ephemerides], np.int64)])
    shared = np.flatnonzero(pl.Series(ids).is_duplicated().to_numpy() & ~np.isin(ids, [*vouched]))
    if not len(shared):
        return Settled(sets, ephemerides, [])
    listed, tabulated = np.split(shared, [np.searchsorted(shared, len(sets))])
    claims = Claims.of(rows_at(sets, listed), [ephemerides[k] for k in tabulated - len(sets)])
    by_time = claims.labels.with_row_index().sort("id", "from_us", "name", "source", "index")
    order, claimed = by_time["index"].to_numpy().astype(np.int64), ids[shared]
    pairs = _successive(order, claimed, claims.set_count)
    judgement = claims.judge(*pairs)

    settled, caveats = claimed.copy(), []
    if len(disputed := claimed[pairs.later[judgement.verdicts == Verdict.OTHER]]):
        free_ids = count(min(int(ids.min()), 0) - 1, -1)
        for objects in _objects(claims, order[np.isin(claimed[order], disputed)]):
            for records in objects[1:]:
                settled[records] = next(free_ids)
            caveats += [_shared_label(claims, objects, settled)] if len(objects) > 1 else []
        pairs = _successive(
            order[np.argsort(settled[order], kind="stable")], settled, claims.set_count
        )
        judgement = claims.judge(*pairs)
    ids[shared] = settled
    return Settled(
        sets.with_columns(id=ids[: len(sets)]) if len(disputed) else sets,
        [
            each if each.id == id else replace(each, id=id)
            for each, id in zip(ephemerides, ids[len(sets) :].tolist(), strict=True)
        ],
        [*caveats, *_jumps(claims, pairs, judgement, settled)],
    )


def _successive(order: Ints, ids: Ints, set_count: int) -> _Pairs:
    """Each record and the one before it under the same id; and the one before of its own kind."""
    runs = order, order[order < set_count], order[order >= set_count]
    earlier = np.concatenate([run[:-1] for run in runs])
    later = np.concatenate([run[1:] for run in runs])
    before = np.full(len(ids), -1)
    before[order[1:]] = order[:-1]
    repeated = (np.arange(len(later)) >= len(order) - 1) & (before[later] == earlier)
    wanted = (ids[earlier] == ids[later]) & ~repeated
    return _Pairs(earlier[wanted], later[wanted])


def _objects(claims: Claims, order: Ints) -> Iterator[list[list[int]]]:
    """For each id, its records by object. The object with the best claim to the id comes first."""
    ids = claims.labels["id"].to_numpy()
    groups = np.split(order, np.flatnonzero(np.diff(ids[order])) + 1)
    earlier, later = np.hstack([_candidates(claims, group) for group in groups])
    verdicts, apart_km = claims.judge(earlier, later)
    found = defaultdict(list)
    for old, new, *rank in zip(
        *(x.tolist() for x in (earlier, later, verdicts, apart_km)), strict=True
    ):
        found[new].append((old, tuple(rank)))
    designators, starts_us = claims.labels["designator"].to_list(), claims.orbits.time_s

    def standing(records: list[int]) -> tuple[bool, bool, int, float]:
        listed = min(records) < claims.set_count
        return listed, is_designator(designators[records[-1]]), len(records), starts_us[records[-1]]

    for group in groups:
        objects: list[list[int]] = []
        owner: dict[int, int] = {}
        for record in group.tolist():
            # An object answers with the worse of its last set and its last ephemeris.
            last = {(owner[old], old < claims.set_count): rank for old, rank in found[record]}
            ranks = {k: rank for (k, _), rank in sorted(last.items(), key=lambda item: item[1])}
            fitting = [k for k, rank in ranks.items() if rank[0] != Verdict.OTHER]
            owner[record] = min(fitting, key=ranks.__getitem__, default=len(objects))
            objects += [] if fitting else [[]]
            objects[owner[record]].append(record)
        yield sorted(objects, key=standing, reverse=True)


def _candidates(claims: Claims, group: Ints) -> Ints:
    """Two rows: earlier records in order of time, and the later one that each may go with."""
    places = np.arange(len(group))
    earlier = places[:, None] - np.arange(1, _RECENT + 1)
    if len(group) > _RECENT + 1:
        orbits = claims.orbits.take(group)
        position_km, momentum = orbits.at(float(np.median(orbits.time_s)), orbits.rates)
        points = np.hstack([position_km, momentum / (orbits.motion * orbits.axis_km)[:, None]])
        earlier = np.hstack([earlier, _most_alike(points)])
    later = np.broadcast_to(places[:, None], earlier.shape)
    wanted = (earlier >= 0) & (earlier < later)
    pairs = np.divmod(np.unique(later[wanted] * len(group) + earlier[wanted]), len(group))
    return np.array([group[pairs[1]], group[pairs[0]]])


def _most_alike(points: np.ndarray) -> Ints:
    """For each point, the nearest among those before it."""
    nearest, squares = np.empty((len(points), _ALIKE), np.int64), np.vecdot(points, points)
    for first in range(0, len(points), _ROWS_AT_ONCE):
        end = min(first + _ROWS_AT_ONCE, len(points))
        distances = squares[:end] - 2 * points[first:end] @ points[:end].T
        distances[:, first:][np.triu_indices(end - first)] = np.inf
        nearest[first:end] = np.argpartition(distances, _ALIKE, axis=1)[:, :_ALIKE]
    return nearest


def _shared_label(claims: Claims, objects: Sequence[list[int]], settled: Ints) -> Caveat:
    ids = tuple(int(settled[records[0]]) for records in objects)
    rows = claims.labels[[records[-1] for records in objects[:_NAMED]]].to_dicts()
    first = rows[0]
    label = (
        f"the number {ids[0]}"
        if ids[0] >= 0
        else f"the label {first['designator'] or first['name']}"
    )
    named = [
        f"{row['name'] or 'one with no name'} in {row['source']} (id {id})"
        for row, id in zip(rows, ids, strict=False)
    ]
    more = f" and {len(ids) - _NAMED:,} more" if len(ids) > _NAMED else ""
    text = (
        f"{len(ids):,} objects share {label}, but their names or states do not show them to be "
        f"one, so they count as several: {', '.join(named)}{more}; if they are one, say so with "
        f"--link={ids[1]}={ids[0]}"
    )
    issued_us = claims.labels["issued_us"].to_numpy()
    return Caveat("shared_label", ids, text, sorted(int(issued_us[r].min()) for r in objects)[1])


def _jumps(claims: Claims, pairs: _Pairs, judgement: Judgement, ids: Ints) -> Iterator[Caveat]:
    """Where two ephemerides overlap, `join` tells how far apart they are."""
    for row in np.flatnonzero(judgement.verdicts != Verdict.SAME).tolist():
        records = int(pairs.earlier[row]), int(pairs.later[row])
        old, new = (claims.labels.row(record, named=True) for record in records)
        if min(records) >= claims.set_count and new["from_us"] < old["to_us"]:
            continue
        before, after = (
            f"the ephemeris in {label['source']}"
            if record >= claims.set_count
            else f"the element set of {minute(label['from_us'])} in {label['source']}"
            for record, label in zip(records, (old, new), strict=True)
        )
        renamed = f", named {old['name']}," if old["name"] not in ("", new["name"]) else ""
        id = int(ids[records[1]])
        text = (
            f"{object_name(id, new['name'])}: {after} is {distance(judgement.apart_km[row])} from "
            f"where {before}{renamed} leads; they are taken as one object"
        )
        yield Caveat("disagreement", (id,), text, max(old["issued_us"], new["issued_us"]))
