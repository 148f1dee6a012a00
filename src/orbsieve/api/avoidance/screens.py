"""The full screenings of `avoid`: paths of one satellite, against a catalogue prepared once.

They are screenings by probability, so no distance limits them: each object reaches as far as its
covariance allows a probability above the limit, or without one, as far as `pc_max` does.
"""

from collections.abc import Iterator, Sequence
from dataclasses import replace
from functools import reduce

import numpy as np
import polars as pl

from orbsieve.api.arguments import DEFAULT_THRESHOLD_KM
from orbsieve.api.compile import compile_for
from orbsieve.api.screening.run import job_for, run_screening
from orbsieve.api.screening.selection import EventSelection
from orbsieve.api.screening.settings import LEAST_SCREEN_PC, Settings
from orbsieve.api.screening.summary import absences
from orbsieve.catalog.ephemerides.model import Ephemeris
from orbsieve.catalog.model import Catalog
from orbsieve.kernels.vectors import Vector
from orbsieve.operations.avoidance.blind_spots import BlindSpots, blind_spots
from orbsieve.operations.avoidance.surroundings import Screened
from orbsieve.operations.avoidance.zones import maximum_reach_km
from orbsieve.output.summary_text import first_few, gap_line
from orbsieve.output.tables import json_ready
from orbsieve.risk.assess import any_covariance
from orbsieve.risk.assumptions import Assumptions
from orbsieve.screening.execution import Execution
from orbsieve.screening.job import Job
from orbsieve.screening.neighbours import Neighbourhood
from orbsieve.screening.pipeline import find_conjunctions
from orbsieve.screening.volumes.volume import Volume
from orbsieve.support.arrays import Bools, Floats, Records
from orbsieve.support.errors import OptionError
from orbsieve.support.tasks import map_on_threads
from orbsieve.support.times import Window, to_us
from orbsieve.trajectory.trajectories import Trajectories

LISTED_SHARE = 0.1  # of the target: events are found from this probability on
WIDEST_SPHERE_KM = 200.0  # for a catalogue that has no covariance at all

_USUAL_ROUNDS = 6  # of screenings in a plan, for its progress


class CatalogScreens:
    def __init__(
        self,
        others: Catalog,
        plan: Ephemeris,
        window: Window,
        assumptions: Assumptions,
        target_pc: float,
        execution: Execution,
    ) -> None:
        self._others, self._window, self._execution = others, window, execution
        self._done = 0
        whole, primary = _beside(others, plan)
        radii_km = assumptions.sizes(whole)["radius_m"].to_numpy() / 1000
        self._largest = others.take([radii_km[:-1].argmax()])
        self._near = Settings(
            DEFAULT_THRESHOLD_KM, False, None, "chain", "sgp4", False, assumptions, EventSelection()
        )
        if any_covariance(whole, assumptions.uncertainty):
            limit = max(LISTED_SHARE * target_pc, LEAST_SCREEN_PC)
            self._risky = replace(self._near, screen_pc=limit)
        else:
            self._risky = replace(self._near, threshold_km=_sphere_km(radii_km, target_pc))

        compile_for(self._risky, execution.threads)
        trajectories = Trajectories.of(whole, window, execution.threads)
        region = job_for(whole, trajectories, self._risky, primary).region
        self._neighbourhood = Neighbourhood.of(trajectories, execution.threads, region)
        self.blind_spots: BlindSpots = blind_spots(whole, trajectories, assumptions, target_pc)
        self.warnings = list(_caveats(whole, trajectories, assumptions))

    def risky(self, paths: Sequence[Ephemeris]) -> list[Screened]:
        """The first path also gets the events within 5 km, which a plain screening would show."""

        def screened(path: Ephemeris) -> Screened:
            is_listed = path is paths[0] and self._risky.screen_pc is not None
            wanted = [self._risky, self._near] if is_listed else [self._risky]
            few, primary = self._with_neighbours(path, *wanted)
            execution = Execution(self._execution.threads if len(paths) == 1 else 1)
            runs = [run_screening(few, self._window, each, primary, execution) for each in wanted]
            events = reduce(_merged, (run.events for run in runs))
            return Screened(events, runs[0]._catalog, runs[0]._trajectories)

        found = map_on_threads(screened, paths, self._execution.threads)
        self._done += 1
        self._execution.progress("Screening burns", self._done, max(self._done + 1, _USUAL_ROUNDS))
        return found

    def within(self, path: Ephemeris, half_axes_km: Vector) -> tuple[Catalog, Job, Records]:
        settings, threads = (
            replace(self._near, volume=Volume(*half_axes_km)),
            self._execution.threads,
        )
        few, primary = self._with_neighbours(path, settings)
        job = job_for(few, Trajectories.of(few, self._window, threads), settings, primary)
        return few, job, find_conjunctions(job, threads).encounters

    def _with_neighbours(self, path: Ephemeris, *wanted: Settings) -> tuple[Catalog, Bools]:
        """The path's reach is sized against the largest object that it could meet."""
        pair, primary = _beside(self._largest, path)
        trajectories = Trajectories.of(pair, self._window, 1)
        near = np.zeros(len(self._others) + 1, bool)
        for settings in wanted:
            near[self._neighbourhood.near(job_for(pair, trajectories, settings, primary))] = True
        near[self._others.index_of(int(pair.ids[0]))] = True  # so that there is always a pair
        return _beside(self._others.take(near[:-1]), path)


def _beside(others: Catalog, path: Ephemeris) -> tuple[Catalog, Bools]:
    """The path comes last, and is the primary."""
    both = replace(others, ephemerides=(*others.ephemerides, path))
    return both, np.arange(len(both)) == len(others)


def _sphere_km(radii_km: Floats, target_pc: float) -> float:
    reach_km = float(maximum_reach_km(radii_km[-1] + radii_km[:-1].max(), target_pc))
    if reach_km > WIDEST_SPHERE_KM:
        raise OptionError(
            f"no object has a covariance, so any within {reach_km:,.0f} km might be above the "
            "target; assume one with --uncertainty"
        )
    return max(reach_km, DEFAULT_THRESHOLD_KM)


def _merged(risky: pl.DataFrame, near: pl.DataFrame) -> pl.DataFrame:
    """An encounter that both have found comes from the first."""
    second = pl.duration(seconds=1)
    shared = near.select("id_2", "tca", "entry", "exit").join(
        risky.select("id_2", at="tca"), "id_2"
    )
    shared = shared.filter(
        pl.col("at").is_between(pl.col("entry") - second, pl.col("exit") + second)
    )
    return pl.concat([risky, near.join(shared, ["id_2", "tca"], "anti")], how="diagonal")


def _caveats(
    catalog: Catalog, trajectories: Trajectories, assumptions: Assumptions
) -> Iterator[str]:
    window, model = trajectories.window, assumptions.uncertainty
    gaps = json_ready(absences(catalog, trajectories))["uncovered"]
    yield from filter(None, [catalog.age_warning(window)])
    yield from first_few(list(map(gap_line, gaps)), "gaps")
    if model:
        yield from model.warnings(catalog, window.start_us, to_us(window.end))
    if len(unknown := np.setdiff1d(assumptions.listed_ids, catalog.ids)):
        yield f"radii are given for objects that are not screened, such as {unknown[0]}"
