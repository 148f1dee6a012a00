"""Which record was used when, for each object that has several."""

from collections import defaultdict
from collections.abc import Iterator
from itertools import repeat
from operator import itemgetter
from typing import Any

import numpy as np

from orbsieve.catalog.history.joining import pieces_in_force
from orbsieve.catalog.history.timeline import FOREVER_US
from orbsieve.catalog.model import Catalog
from orbsieve.support.arrays import Ints
from orbsieve.support.times import Window, to_us

_KEYS = "id", "name", "from", "to", "kind", "source", "epoch"
_Stretch = tuple[int, str, int, int, str, str, int]  # an ephemeris's epoch is its CREATION_DATE
_TIMES = itemgetter(2, 3, 6)


def records_used(catalog: Catalog, window: Window | None = None) -> list[dict[str, Any]]:
    """A row for each stretch, by id and time, ready for JSON. An end that is open is null."""
    if catalog.history.is_empty() and not catalog.parts:
        return []
    stretches = [*_sets_used(catalog), *_ephemerides_used(catalog)]
    times_us = np.array([_TIMES(each) for each in stretches], np.int64).reshape(-1, 3)
    rows = np.lexsort((times_us[:, 0], np.array([each[0] for each in stretches])))
    if window:
        times_us[:, :2] = times_us[:, :2].clip(window.start_us, to_us(window.end))
        rows = rows[times_us[rows, 0] < times_us[rows, 1]]
    return [
        dict(zip(_KEYS, stretches[row], strict=True)) | {"from": start, "to": end, "epoch": epoch}
        for row, (start, end, epoch) in zip(rows.tolist(), _texts(times_us[rows]), strict=True)
    ]


def _texts(times_us: Ints) -> Any:
    texts = np.datetime_as_string(times_us.astype("datetime64[us]"), timezone="UTC").astype(object)
    texts[np.abs(times_us) >= FOREVER_US] = None
    return texts.tolist()


def input_settings(catalog: Catalog) -> dict[str, Any]:
    """The files of a run, and what was asked of them."""
    asked = {"as_of": catalog.known_at, "linked": sorted(catalog.linked)}
    return {"catalogs": catalog.sources} | {key: value for key, value in asked.items() if value}


def caveat_rows(catalog: Catalog) -> list[dict[str, Any]]:
    """All of them, where the warnings name only the first few."""
    return [{"kind": c.kind, "ids": list(c.ids), "text": c.text} for c in catalog.caveats]


def _sets_used(catalog: Catalog) -> Iterator[_Stretch]:
    timeline = catalog.timeline
    several = np.isin(catalog.ids[timeline.objects], catalog.history["id"].to_numpy())
    if not len(legs := np.flatnonzero(several)):
        return
    ids, names = catalog.objects["id", "name"][timeline.objects[legs]]
    sources = catalog.element_sets["source"].gather(timeline.rows[legs])
    from_us, until_us, epochs_us = (
        times_us[legs].tolist()
        for times_us in (timeline.from_us, timeline.to_us, timeline.epochs_us)
    )
    yield from zip(ids, names, from_us, until_us, repeat("element set"), sources, epochs_us)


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
            if part is last and rows[-1][3] == start_us:
                start_us = rows.pop()[2]
            made_us = FOREVER_US if part.created_us is None else part.created_us
            rows.append((whole.id, whole.name, start_us, end_us, "ephemeris", part.source, made_us))
            last = part
    return rows
