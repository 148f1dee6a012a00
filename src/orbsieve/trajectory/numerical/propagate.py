"""From a catalogue to numerically propagated paths, in cached batches."""

import math
from collections.abc import Iterator
from dataclasses import replace
from typing import Any

import numpy as np

from orbsieve.catalog.caveats import Caveat
from orbsieve.catalog.ephemerides.model import Ephemeris, Segment
from orbsieve.catalog.model import Catalog
from orbsieve.earth.frames import from_teme, rotations_to_teme
from orbsieve.support.arrays import Floats, Ints
from orbsieve.support.progress import Progress, silent
from orbsieve.support.spool import Spool
from orbsieve.support.tasks import run_tasks
from orbsieve.support.times import Window, from_us
from orbsieve.trajectory.departures import departure_warning
from orbsieve.trajectory.numerical.cache import PathCache
from orbsieve.trajectory.numerical.environment import import_heyoka, weather_warning
from orbsieve.trajectory.numerical.forces import BALLISTIC_M2_KG_PER_BSTAR
from orbsieve.trajectory.numerical.integrator import integrate, sample_times_s
from orbsieve.trajectory.trajectories import Trajectories

TASK = "Propagating numerically"
BATCH_OBJECTS = 512  # enough for the forces to outweigh Python's share of a step
BATCH_STATES = 2**23  # 400 MB, which limits a batch in a long window
IN_MEMORY_BYTES = 2**28  # of the paths; the rest are spooled until their tables are packed
THINNING = 2  # an ephemeris of every second sample takes half the memory and errs by 0.6 m at most


def numerical_catalog(
    catalog: Catalog,
    window: Window,
    *,
    drag: bool = False,
    threads: int | None = None,
    client: Any = None,
    progress: Progress = silent,
) -> Catalog:
    """The same objects at the same indices, with an ephemeris in place of each element set.

    Each starts from its SGP4 state at the window's start. It stops short if the object re-enters,
    and is empty if SGP4 has no state to start from. Ephemerides in the catalogue stay as they are.
    """
    import_heyoka()
    departures = departure_warning(catalog, window, "the numerical propagator")
    catalog = catalog.frozen_at(window.start)
    listed = replace(catalog, ephemerides=())
    bstar = listed.elements["bstar"].to_numpy()
    # A negative B* is the fit's answer to thrust or sunlight: air never pushes.
    ballistic_m2_kg = np.maximum(bstar, 0) * BALLISTIC_M2_KG_PER_BSTAR if drag else None
    starts = start_states(listed, window)
    paths = propagate(starts, window, ballistic_m2_kg, threads, client, progress)
    times_us, caveat = _sample_times_us(window), weather_warning(window) if drag else None
    ids, spool = listed.ids, Spool(IN_MEMORY_BYTES)
    segments = {
        index: tuple(s.kept_in(spool) for s in _segments(ids[index], times_us, path, caveat))
        for index, path in paths
    }
    names = listed.elements.select("id", "name", "designator", "source").iter_rows(named=True)
    made = [Ephemeris(**row, segments=segments.get(index, ())) for index, row in enumerate(names)]
    told = [Caveat("disagreement", (), departures)] if departures else []
    return replace(
        catalog,
        elements=catalog.elements.clear(),
        ephemerides=(*made, *catalog.ephemerides),
        caveats=(*told, *catalog.caveats),
    )


def start_states(catalog: Catalog, window: Window) -> Floats:
    """TEME states at the window's start; NaN for an object that does not exist then."""
    return Trajectories.of(catalog, Window(window.start, min(window.days, 1e-3))).start_states()


def propagate(
    states_teme: Floats,
    window: Window,
    ballistic_m2_kg: Floats | None = None,
    threads: int | None = None,
    client: Any = None,
    progress: Progress = silent,
) -> Iterator[tuple[int, Floats]]:
    """Each finite state's row, and its TEME states at `sample_times_s` up to any re-entry."""
    # Rounded to a millimetre and a micrometre a second, so that noise does not miss the cache.
    starts = np.column_stack(
        [
            states_teme[:, :3].round(6),
            states_teme[:, 3:].round(9),
            np.zeros(len(states_teme)) if ballistic_m2_kg is None else ballistic_m2_kg,
        ]
    )
    rows = np.flatnonzero(np.isfinite(starts).all(axis=1)).tolist()
    cache, missing = PathCache.open(window), []
    for row in rows:
        if (path := cache.load(starts[row])) is None:
            missing.append(row)
        else:
            yield row, path
    if not missing:
        return
    done = len(rows) - len(missing)
    progress(TASK, done, len(rows))
    size = min(BATCH_OBJECTS, math.ceil(BATCH_STATES / len(sample_times_s(window))))
    batches = np.array_split(missing, math.ceil(len(missing) / size))
    work = [starts[batch] for batch in batches]
    for number, paths in run_tasks(_propagate_batch, window, work, threads=threads, client=client):
        for row, path in zip(batches[number].tolist(), paths, strict=True):
            cache.save(starts[row], path)
            yield row, path
        progress(TASK, done := done + len(paths), len(rows))


def _segments(id: int, times_us: Ints, path: Floats, caveat: str | None) -> tuple[Segment, ...]:
    if len(path) < 2:
        return ()
    kept = np.append(np.arange(0, len(path) - 1, THINNING), len(path) - 1)
    first_us, last_us = times_us[kept[[0, -1]]].tolist()
    warnings = [caveat] if caveat else []
    if len(path) < len(times_us):
        warnings.append(f"object {id} re-enters at about {from_us(last_us):%Y-%m-%dT%H:%MZ}")
    return (Segment(times_us[kept], path[kept], (first_us, last_us), warnings=tuple(warnings)),)


def _propagate_batch(window: Window, starts: Floats) -> list[Floats]:
    times_us = _sample_times_us(window)
    paths = integrate(from_teme("GCRF", times_us[:1], starts[:, :6]), starts[:, 6], window)
    rotations = rotations_to_teme("GCRF", times_us).mT
    aloft = np.isfinite(paths).all(axis=2).sum(axis=1)
    return [
        (path[:count].reshape(-1, 2, 3) @ rotations[:count]).reshape(-1, 6)
        for path, count in zip(paths, aloft, strict=True)
    ]


def _sample_times_us(window: Window) -> Ints:
    return window.start_us + np.rint(sample_times_s(window) * 1e6).astype(np.int64)
