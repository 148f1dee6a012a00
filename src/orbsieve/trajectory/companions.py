"""Ephemerides that fly with an object under another label, or take its label under another name."""

from collections.abc import Iterator

import numpy as np
import polars as pl

from orbsieve.catalog.caveats import NOTABLE_KM, Caveat, distance, minute, object_name
from orbsieve.catalog.ephemerides.model import Ephemeris
from orbsieve.catalog.history.joining import coasted, nearest_states
from orbsieve.catalog.identity.labels import names_clash
from orbsieve.catalog.model import Catalog
from orbsieve.support.arrays import Floats, Ints
from orbsieve.support.frames import distinct, rows_at
from orbsieve.support.times import Window, from_us
from orbsieve.trajectory.trajectories import Trajectories

TOGETHER_RAD = 0.015
"""100 km and 110 m/s in low orbit: more than most sets err by, less than satellites keep apart."""

_MOMENT_DAYS = 1e-3
_MOST_TIMES = 24  # each takes a state of the whole catalogue


def find_companions(catalog: Catalog, near_us: int) -> Iterator[Caveat]:
    """Each ephemeris is tried at one time that it covers, as near to the given one as can be."""
    known = {*distinct(catalog.history["id"]), *catalog.linked}
    strangers = [e for e in catalog.ephemerides if e.segments and e.id not in known]
    if not strangers or catalog.elements.is_empty():
        return
    listed = catalog.take(np.arange(len(catalog.elements)))
    for time_us, group, own in _at_common_times(strangers, near_us):
        trajectories = Trajectories.of(listed, Window(from_us(time_us), _MOMENT_DAYS))
        for row, other, apart_km in _nearest(own, trajectories.start_states()):
            ephemeris, (id, name, *_) = group[row], listed.objects.row(other)
            label = object_name(ephemeris.id, ephemeris.name or ephemeris.designator)
            text = (
                f"{label} in {ephemeris.source} flies with {object_name(id, name)} "
                f"({distance(apart_km)} apart at {minute(time_us)}) and is screened as another "
                f'object; if they are one, say so with --link "{_handle(ephemeris)}={id}"'
            )
            yield Caveat("companion", (id, ephemeris.id), text)


def find_usurpers(catalog: Catalog, near_us: int) -> Iterator[Caveat]:
    """Near an object, a visitor under its number cannot be told from it under a name of its own."""
    told = {*catalog.linked, *(id for caveat in catalog.caveats for id in caveat.ids)}
    tabulated = catalog.ids[len(catalog.elements) :]
    sets = rows_at(catalog.history, np.isin(catalog.history["id"].to_numpy(), tabulated))
    names = dict(sets.sort("epoch")["id", "name"].rows())
    renamed = [e for e in catalog.ephemerides if names_clash(e.name, names.get(e.id, ""))]
    for time_us, group, own in _at_common_times([e for e in renamed if e.id not in told], near_us):
        listed = Catalog.of(sets.filter(pl.col("id").is_in([e.id for e in group])))
        states = Trajectories.of(listed, Window(from_us(time_us), _MOMENT_DAYS)).start_states()
        for ephemeris, state in zip(group, own, strict=True):
            apart_km = float(np.linalg.norm((states[listed.index_of(ephemeris.id)] - state)[:3]))
            if apart_km > NOTABLE_KM:
                text = (
                    f"{ephemeris.name} in {ephemeris.source} is screened in place of "
                    f"{object_name(ephemeris.id, names[ephemeris.id])}, whose label it has "
                    f"({distance(apart_km)} apart at {minute(time_us)}); if they are two objects, "
                    "give it a label of its own"
                )
                yield Caveat("disagreement", (ephemeris.id,), text)


def _handle(ephemeris: Ephemeris) -> str:
    return str(ephemeris.id) if ephemeris.id >= 0 else ephemeris.name or ephemeris.designator


def _at_common_times(
    ephemerides: list[Ephemeris], near_us: int
) -> Iterator[tuple[int, list[Ephemeris], Floats]]:
    """A few times that between them fall within every ephemeris, and the states then."""
    segments = [
        min(e.segments, key=lambda s: max(s.usable_us[0] - near_us, near_us - s.usable_us[1]))
        for e in ephemerides
    ]
    from_us, to_us = np.array([segment.usable_us for segment in segments]).reshape(-1, 2).T
    left = np.ones(len(segments), bool)
    for _ in range(_MOST_TIMES):
        if not left.any():
            return
        wanted_us = np.clip(near_us, from_us[left], to_us[left])
        time_us = np.array([np.quantile(wanted_us, 0.5, method="higher")], np.int64)
        rows = np.flatnonzero(left & (from_us <= time_us) & (time_us <= to_us))
        states, rests_s = zip(
            *(nearest_states(segments[row], time_us) for row in rows), strict=True
        )
        own = coasted(np.vstack(states), np.concatenate(rests_s))
        yield int(time_us[0]), [ephemerides[row] for row in rows], own
        left[rows] = False


def _nearest(own: Floats, others: Floats) -> Iterator[tuple[int, int, float]]:
    """For each state, the other that is most like it in position and velocity, if any is."""
    order: Ints = np.argsort(others[:, 0])
    others = others[order]
    sizes = np.linalg.norm(own.reshape(-1, 2, 3), axis=2)
    reach_km = TOGETHER_RAD * sizes[:, 0]
    bounds = np.searchsorted(others[:, 0], [own[:, 0] - reach_km, own[:, 0] + reach_km])
    for row, (first, end) in enumerate(bounds.T.tolist()):
        if first < end:
            apart = others[first:end] - own[row]
            unlike = (apart * apart) @ np.repeat(sizes[row] ** -2.0, 3)
            if unlike[best := int(unlike.argmin())] < TOGETHER_RAD**2:
                yield row, int(order[first + best]), float(np.linalg.norm(apart[best, :3]))
