"""Which record was used when, for each object that has several."""

from collections import defaultdict
from collections.abc import Iterator
from operator import attrgetter
from typing import Any, NamedTuple

import numpy as np

from orbsieve.catalog.history.joining import pieces_in_force
from orbsieve.catalog.history.timeline import FOREVER_US
from orbsieve.catalog.model import Catalog
from orbsieve.support.arrays import Ints
from orbsieve.support.times import Window, to_us


class _Stretch(NamedTuple):
    id: int
    name: str
    from_us: int
    to_us: int
    kind: str
    source: str
    epoch_us: int | None  # of an ephemeris, its CREATION_DATE


_KEYS = "id", "name", "from", "to", "kind", "source", "epoch"


def records_used(catalog: Catalog, window: Window | None = None) -> list[dict[str, Any]]:
    """A row for each stretch, by id and time, ready for JSON. An end that is open is null."""
    if catalog.history.is_empty() and not catalog.parts:
        return []
    ends_us = (window.start_us, to_us(window.end)) if window else (-FOREVER_US, FOREVER_US)
    stretches = [*_sets_used(catalog, *ends_us), *_ephemerides_used(catalog)]
    stretches = [
        each
        for each in stretches
        if max(each.from_us, ends_us[0]) < min(each.to_us, ends_us[1]) or not window
    ]
    if not stretches:
        return []
    ids, names, from_us, until_us, kinds, sources, epochs_us = zip(
        *sorted(stretches, key=attrgetter("id", "from_us")), strict=True
    )
    starts, ends = (_texts(np.clip(times_us, *ends_us)) for times_us in (from_us, until_us))
    epochs = _texts(np.array([FOREVER_US if each is None else each for each in epochs_us]))
    rows = zip(ids, names, starts, ends, kinds, sources, epochs, strict=True)
    return [dict(zip(_KEYS, row, strict=True)) for row in rows]


def _texts(times_us: Ints) -> list[str | None]:
    texts = np.datetime_as_string(times_us.astype("datetime64[us]"), timezone="UTC").tolist()
    return [
        text if is_finite else None
        for text, is_finite in zip(texts, abs(times_us) < FOREVER_US, strict=True)
    ]


def input_settings(catalog: Catalog) -> dict[str, Any]:
    """The files of a run, and what was asked of them."""
    asked = {"as_of": catalog.known_at, "linked": sorted(catalog.linked)}
    return {"catalogs": catalog.sources} | {key: value for key, value in asked.items() if value}


def caveat_rows(catalog: Catalog) -> list[dict[str, Any]]:
    """All of them, where the warnings name only the first few."""
    return [{"kind": c.kind, "ids": list(c.ids), "text": c.text} for c in catalog.caveats]


def _sets_used(catalog: Catalog, start_us: int, end_us: int) -> Iterator[_Stretch]:
    timeline = catalog.timeline
    several = np.isin(catalog.ids[timeline.objects], catalog.history["id"].to_numpy())
    legs = np.flatnonzero(several & (timeline.from_us <= end_us) & (start_us <= timeline.to_us))
    if len(legs):
        labels = catalog.objects["id", "name"][timeline.objects[legs]].rows()
        sources = catalog.element_sets["source"].gather(timeline.rows[legs])
        times_us = np.column_stack([timeline.from_us, timeline.to_us, timeline.epochs_us])[
            legs
        ].tolist()
        for (id, name), source, (from_us, until_us, epoch_us) in zip(
            labels, sources, times_us, strict=True
        ):
            yield _Stretch(id, name, from_us, until_us, "element set", source, epoch_us)


def _ephemerides_used(catalog: Catalog) -> list[_Stretch]:
    """A bridge between two files goes with the first."""
    parts, with_sets = defaultdict(list), set(catalog.history["id"].to_list())
    for part in catalog.parts:
        parts[part.id].append(part)
    rows: list[_Stretch] = []
    for whole in catalog.ephemerides:
        if whole.id not in parts and whole.id not in with_sets:
            continue
        ends_us, last = dict(segment.usable_us for segment in whole.segments), None
        pieces = pieces_in_force(parts.get(whole.id, [whole]))
        starts_us = {piece.segment.usable_us[0] for piece in pieces}
        for segment, part in pieces:
            start_us, end_us = map(int, segment.usable_us)
            end_us = end_us if end_us in starts_us else int(ends_us.get(end_us, end_us))
            if part is last and rows[-1].to_us == start_us:
                start_us = rows.pop().from_us
            rows.append(
                _Stretch(
                    whole.id,
                    whole.name,
                    start_us,
                    end_us,
                    "ephemeris",
                    part.source,
                    part.created_us,
                )
            )
            last = part
    return rows
