"""Tiny jobs, each of which has a few kernels compiled for the types that real jobs give them.

python -m orbsieve.api.rehearsals NAME...
"""

import gc
import logging
import os
import sys
import tempfile
import warnings
from collections import Counter
from collections.abc import Callable
from pathlib import Path
from pkgutil import resolve_name
from typing import Any, NamedTuple

import numpy as np

import orbsieve
from orbsieve.catalog.model import ELEMENTS, Catalog
from orbsieve.filters.chain.passages import Tables, passages
from orbsieve.filters.occupancy import shells_km
from orbsieve.kernels.jit import is_compiled
from orbsieve.paths.fit import fit_spans
from orbsieve.paths.model import FIELDS, Arcs
from orbsieve.screening.events import fill_geometry
from orbsieve.screening.job import ENCOUNTER
from orbsieve.screening.recording import Found
from orbsieve.screening.search import CANDIDATE
from orbsieve.screening.stepping import step_through
from orbsieve.support.notes import log
from orbsieve.support.times import Window, parse_instant
from orbsieve.trajectory.lifetimes import find_lifetimes
from orbsieve.trajectory.motion import Motion, evaluate
from orbsieve.trajectory.sgp4.propagator import build_propagator
from orbsieve.trajectory.tables.packed import pack_tables

_WINDOW = Window(parse_instant("2026-01-01"), 0.1)


class Rehearsal(NamedTuple):
    run: Callable[[], object]
    last_kernel: str  # below `orbsieve`
    cost_s: float  # roughly, after the one before it

    def is_done(self) -> bool:
        return is_compiled(resolve_name(f"orbsieve.{self.last_kernel}"))


def rehearse(name: str) -> None:
    """What a rehearsal has to say is of no interest to anyone."""
    level = log.level
    log.setLevel(logging.ERROR)
    try:
        with warnings.catch_warnings(action="ignore", category=orbsieve.OrbsieveWarning):
            REHEARSALS[name].run()
    finally:
        log.setLevel(level)


def _no_motion() -> Motion:
    propagator = build_propagator(ELEMENTS.to_frame(), _WINDOW.start_us, 0.0, _WINDOW.duration_s)
    return Motion.of(propagator, pack_tables((), _WINDOW))


def _lifetimes() -> None:
    """Of a geosynchronous orbit, whose resonance has a kernel of its own."""
    sets = orbsieve.synthetic_catalog(1).elements.with_columns(mean_motion_rev_day=1.0)
    propagator = build_propagator(sets, _WINDOW.start_us, 0.0, _WINDOW.duration_s)
    find_lifetimes(propagator, sets, _WINDOW)


def _fit() -> None:
    none = np.empty(0, np.int64)
    fit_spans(_no_motion(), np.zeros(1), none, none, np.empty((0, 2)))


def _states() -> None:
    evaluate(_no_motion(), np.empty(0, np.int64), np.empty(0))
    fill_geometry(np.empty((0, 2, 6)), 0, np.empty((0, 0)))


def _search() -> None:
    """Without the states, which another process may be compiling."""
    candidates, states = np.empty(0, CANDIDATE), np.empty((0, 2, 3, 6))
    step_through(_no_motion(), candidates, np.empty((0, 3)), states, True, False, Found.empty(0))


def _volume() -> None:
    from orbsieve.screening.volumes.clipping import clip

    clip(_no_motion(), np.empty((0, 3)), True, np.empty(0, ENCOUNTER))


def _filters() -> None:
    """Two arcs that claim nothing."""
    table = np.full((FIELDS, 2), np.nan, np.float32)
    arcs = Arcs(np.zeros(1), np.zeros(2, np.int64), np.arange(2), np.zeros((2, 2)), table)
    shells_km(arcs)
    tables = Tables.of(arcs, 1.0)
    list(passages(tables, tables, np.array([[0, 1, 2]]), Counter()))


def _pc() -> None:
    """A pass so slow that it takes the 3-D method too."""
    first, second = [7000.0, 0, 0, 0, 7.546, 0], [7000.0, 0.1, 0, 0, 7.546, 1e-5]
    orbsieve.collision_probability(first, np.eye(3), second, np.eye(3), hbr_m=10)


def _twins() -> Catalog:
    """Objects 1 and 2 fly together, so that every method of assessment has something to do."""
    catalog = orbsieve.synthetic_catalog(20)
    first = catalog.elements.head(1)
    twin = first.with_columns(first["id"] + 1, first["inclination_deg"] + 0.001)
    return Catalog(first.vstack(twin).vstack(catalog.elements.slice(2)))


def _screen(*sources: Any, **options: Any) -> None:
    orbsieve.screen([_twins(), *sources], _WINDOW.start, _WINDOW.days, threads=1, **options)


def _ephemerides() -> None:
    with tempfile.TemporaryDirectory() as folder:
        path = Path(folder, "plan.oem")
        orbsieve.write_ephemeris(_twins(), 1, path, _WINDOW.start, 1, step_s=600, frame="ITRF")
        _screen(path)
        orbsieve.write_ephemeris(path, 1, path.with_stem("copy"), _WINDOW.start, _WINDOW.days)


def _path_filter() -> None:
    for model in ("zonal", "fitted"):
        orbsieve.filter_pairs(_twins(), _WINDOW.start, _WINDOW.days, model=model, threads=1)


REHEARSALS = {
    "filters": Rehearsal(_filters, "filters.chain.narrowing:narrow", 5),
    "search": Rehearsal(_search, "screening.stepping:step_through", 4),
    "lifetimes": Rehearsal(_lifetimes, "trajectory.lifetimes:_find_limits", 3),
    "states": Rehearsal(_states, "screening.events:fill_geometry", 2),
    "fit": Rehearsal(_fit, "paths.fit:_fit", 4),
    "volume": Rehearsal(_volume, "screening.volumes.clipping:_clip", 2),
    "pc": Rehearsal(_pc, "risk.pc3d.probability:_fill", 7),
    "minima": Rehearsal(lambda: _screen(uncertainty=(0.1, 1, 0.1)), "risk.minima:_find", 6),
    "sweep": Rehearsal(lambda: _screen(method="sweep"), "screening.grid:_close_pairs", 8),
    "ephemerides": Rehearsal(_ephemerides, "trajectory.tables.hermite:_fit", 10),
    "path filter": Rehearsal(_path_filter, "filters.orbit_path.fitted:_judge_layer", 10),
    "moid": Rehearsal(
        lambda: orbsieve.moid(_twins(), 1, 3, days=0.1), "study.distance:least_distance_km", 3
    ),
}
CORE = "filters", "search", "lifetimes", "states", "fit", "volume", "pc"
"""Those that can all run at once. The first share is the longer, as it starts the sooner."""

if __name__ == "__main__":
    gc.disable()  # compiling makes a great many objects, nearly all of which last
    for wanted in sys.argv[1:]:
        rehearse(wanted)
    os._exit(0)  # somebody is waiting, and taking all those objects apart would be slow
