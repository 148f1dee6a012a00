"""What a screening gives back, and the files that can be made of it."""

from dataclasses import dataclass
from functools import cached_property
from pathlib import Path
from typing import Any, Literal

import numpy as np
import polars as pl

from orbsieve.api.arguments import check_choice
from orbsieve.api.event_table import EventTable
from orbsieve.catalog.model import Catalog, indices_of
from orbsieve.output.summary_text import counted
from orbsieve.output.tables import write_batches, write_json
from orbsieve.risk.assumptions import Assumptions
from orbsieve.support.arrays import Ints
from orbsieve.support.errors import OptionError
from orbsieve.support.progress import Progress, silent
from orbsieve.trajectory.trajectories import Trajectories


@dataclass(frozen=True, eq=False, repr=False)
class Screening:
    """`events` has a row for each conjunction; `summary` tells of the run, ready for JSON."""

    _table: EventTable
    summary: dict[str, Any]
    _catalog: Catalog
    _trajectories: Trajectories
    _assumptions: Assumptions

    @cached_property
    def events(self) -> pl.DataFrame:
        """A very large result waits on disk until this is read. `write` never loads it whole."""
        return self._table.frame()

    def __repr__(self) -> str:
        settings = self.summary["settings"]
        return (
            f"<Screening: {counted(len(self._table), 'conjunction')} among "
            f"{counted(self.summary['objects'], 'object')}, {settings['days']:g} d from "
            f"{settings['start']}, {counted(len(self.summary['warnings']), 'warning')}>"
        )

    def write(self, path: str | Path, format: Literal["orbsieve", "socrates"] = "orbsieve") -> None:
        """The events as CSV, Parquet or JSON, by the path's suffix."""
        if check_choice("format", format, ("orbsieve", "socrates")) == "socrates":
            from orbsieve.output.socrates import write_socrates

            write_socrates(self._table.batches(), Path(path))
        else:
            write_batches(self._table.batches(), path)

    def write_summary(self, path: str | Path) -> None:
        write_json(self.summary, path)

    def write_report(self, path: str | Path) -> None:
        """One HTML page that works offline."""
        from orbsieve.output.report.separation import distances_along
        from orbsieve.output.report.write import write_report

        distances = distances_along(self._trajectories, self._catalog.ids)
        write_report(self.events, self.summary, path, distances)

    def write_cdms(
        self,
        folder: str | Path,
        events: pl.DataFrame | None = None,
        format: Literal["kvn", "xml"] = "kvn",
        *,
        progress: Progress = silent,
    ) -> list[Path]:
        """A Conjunction Data Message for each of `events`: some rows of the result's, or all."""
        from orbsieve.output.cdm import write_cdms

        check_choice("format", format, ("kvn", "xml"))
        events = self.events if events is None else events
        indices = self._catalog_indices(events)
        window = self._trajectories.window
        times_s = (events["tca"].dt.epoch("us").to_numpy() - window.start_us) / 1e6
        states_teme = self._trajectories.states(indices, times_s[:, np.newaxis])
        return write_cdms(
            Path(folder),
            events,
            states_teme,
            self._catalog,
            self._assumptions,
            syntax=format,
            window=window,
            progress=progress,
        )

    def _catalog_indices(self, events: pl.DataFrame) -> Ints:

        if isinstance(events, pl.DataFrame) and set(self.events.columns) <= set(events.columns):
            indices = indices_of(self._catalog.ids, events.select("id_1", "id_2").to_numpy())
            if (indices >= 0).all():
                return indices
        raise OptionError("events must be rows of this screening's own, with all their columns")
