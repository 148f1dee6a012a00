"""Objects that the user says are one."""

from collections.abc import Mapping
from dataclasses import replace
from pathlib import Path

import numpy as np
import polars as pl

from orbsieve.catalog.caveats import Caveat
from orbsieve.catalog.fleet.lists import parse_id
from orbsieve.catalog.model import Catalog
from orbsieve.catalog.select import matches
from orbsieve.support.errors import OptionError


def link(catalog: Catalog, links: Mapping[str, int | str]) -> Catalog:
    """The catalogue with the records of each key's object given to its value's."""
    new_ids: dict[int, int] = {}
    for key, value in links.items():
        number = parse_id(str(value))  # which the catalogue need not have
        target = number if number is not None and number >= 0 else _only_id(catalog, str(value))
        source = _only_id(catalog, str(key), besides=target)
        source, target = (new_ids.get(id, id) for id in (source, target))
        new_ids = {old: target if new == source else new for old, new in new_ids.items()}
        new_ids[source] = target
    linked = catalog.with_records(
        catalog.element_sets.with_columns(pl.col("id").replace(new_ids)),
        [replace(part, id=new_ids.get(part.id, part.id)) for part in catalog.ephemeris_records],
        filter(None, (_after_linking(caveat, new_ids) for caveat in catalog.caveats)),
    )
    return replace(linked, linked=catalog.linked | set(new_ids.values()))


def _only_id(catalog: Catalog, term: str, besides: int | None = None) -> int:
    """By id, name, designator or file. A label that two objects share means the other one."""
    ids = set(catalog.ids[matches(catalog, term)].tolist()) or _ids_in_file(catalog, term)
    if not ids:
        raise OptionError(f"cannot link {term}: no object has that id, name or file")
    ids = ids - {besides} or ids
    if len(ids) > 1:
        listed = ", ".join(map(str, sorted(ids)[:5]))
        raise OptionError(f"cannot link {term}: it means several objects ({listed}); give an id")
    return int(ids.pop())


def _ids_in_file(catalog: Catalog, term: str) -> set[int]:
    wanted = Path(term)
    files = [s for s in catalog.sources if wanted in (Path(s), Path(Path(s).name))]
    listed = catalog.element_sets.filter(pl.col("source").is_in(files))["id"].to_numpy()
    tabulated = [part.id for part in catalog.ephemeris_records if part.source in files]
    return {*np.unique(listed).tolist(), *tabulated}


def _after_linking(caveat: Caveat, new_ids: Mapping[int, int]) -> Caveat | None:
    """A doubt about two objects is over once they are one, or the doubtful one has a home."""
    if caveat.kind in ("shared_label", "companion"):
        left = tuple(id for id in caveat.ids if new_ids.get(id, id) == id)
        return caveat._replace(ids=left) if len(left) > 1 or left == caveat.ids else None
    return caveat._replace(ids=tuple(new_ids.get(id, id) for id in caveat.ids))
