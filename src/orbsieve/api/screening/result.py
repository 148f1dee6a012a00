"""What a screening gives back, and the files that can be made of it."""

from dataclasses import dataclass
from functools import cached_property, partial
from numbers import Integral
from pathlib import Path
from typing import TYPE_CHECKING, Any, Literal, NamedTuple

import numpy as np
import polars as pl

from orbsieve.api.arguments import check_choice
from orbsieve.api.screening.event_table import EventTable
from orbsieve.api.states import Frame, frame_warnings
from orbsieve.catalog.model import Catalog, indices_of
from orbsieve.earth.frames import check_frame, from_teme
from orbsieve.output import plots
from orbsieve.output.notebook import notebook_view
from orbsieve.output.summary_text import counted
from orbsieve.output.tables import write_batches, write_json
from orbsieve.risk.assumptions import Assumptions
from orbsieve.risk.riskiest import at_riskiest, event_states
from orbsieve.risk.uncertainty.sources import EventCovariances
from orbsieve.screening.job import Region
from orbsieve.support.arrays import Floats, Ints
from orbsieve.support.errors import OptionError
from orbsieve.support.notes import issue_warnings
from orbsieve.support.progress import Progress, silent
from orbsieve.support.times import column_us
from orbsieve.trajectory.trajectories import Trajectories

if TYPE_CHECKING:
    from matplotlib.axes import Axes

    from orbsieve.api.events import TrackedEvents

Event = int | pl.DataFrame
_IDENTITY = "id_1", "id_2", "tca", "miss_km", "hbr_m", "pc"


class _Located(NamedTuple):
    indices: Ints
    times_us: Ints
    states_teme: Floats


@dataclass(frozen=True, eq=False, repr=False)
class Screening:
    """`events` has a row for each conjunction; `summary` tells of the run, ready for JSON.

    Example:
        >>> result = orbsieve.screen(orbsieve.synthetic_catalog(2000), days=1, top=3)
        >>> result.write("events.csv")
        >>> result.write_summary("summary.json")
        >>> result.write_report("report.html")
        >>> len(result.write_cdms("messages"))
        3
    """

    _table: EventTable
    summary: dict[str, Any]
    _catalog: Catalog
    _trajectories: Trajectories
    _assumptions: Assumptions
    _region: Region | None = None  # without one, the sphere of the threshold was screened
    _tracked: "TrackedEvents | None" = None

    @cached_property
    def events(self) -> pl.DataFrame:
        """A very large result waits on disk until this is read. `write` never loads it whole."""
        return self._table.frame()

    @property
    def tracked(self) -> "TrackedEvents | None":
        """With `track`: the store's events of these primaries, from the window's start on."""
        return self._tracked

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

            states_of = partial(
                event_states, catalog=self._catalog, trajectories=self._trajectories
            )
            write_socrates(self._table.batches(), Path(path), states_of)
        else:
            write_batches(self._table.batches(), path)

    def write_summary(self, path: str | Path) -> None:
        write_json(self.summary, path)

    def write_report(self, path: str | Path) -> None:
        """One HTML page that works offline."""
        from orbsieve.output.report.separation import distances_along
        from orbsieve.output.report.write import write_report

        distances = distances_along(self._trajectories, self._catalog.ids)
        trends = self._tracked._trends() if self._tracked else None
        write_report(self.events, self.summary, path, distances, trends)

    def write_cdms(
        self,
        folder: str | Path,
        events: pl.DataFrame | None = None,
        format: Literal["kvn", "xml"] = "kvn",
        *,
        progress: Progress = silent,
    ) -> list[Path]:
        """A Conjunction Data Message for each of `events`: some rows of the result's, or all.

        That of a long encounter is about its riskiest minimum.
        """
        from orbsieve.output.cdm import write_cdms

        check_choice("format", format, ("kvn", "xml"))
        events = self.events if events is None else events
        self._locate(events)
        return write_cdms(
            Path(folder),
            *at_riskiest(events, self._catalog, self._trajectories, self._assumptions),
            self._catalog,
            self._assumptions,
            syntax=format,
            window=self._trajectories.window,
            volume=self._region or float(self.summary["settings"]["threshold_km"]),
            progress=progress,
        )

    def states(self, event: Event, *, frame: Frame = "GCRF") -> Floats:
        """The two objects' positions and velocities at an event's closest approach.

        Args:
            event: A row's number, or a frame with that one row.
            frame: That of the result.

        Returns:
            An array [2, 6] in km and km/s.

        Example:
            >>> result = orbsieve.screen(orbsieve.synthetic_catalog(2000), days=1)
            >>> result.states(0).shape
            (2, 6)
        """
        axes, found = check_frame(frame), self._locate(self._row(event))
        issue_warnings(frame_warnings(axes))
        return from_teme(axes, found.times_us.repeat(2), found.states_teme[0])

    def plot_encounter_plane(self, event: Event, axes: "Axes | None" = None) -> "Axes":
        """Draw the miss, the hard body and the covariance, looking along the relative velocity.

        Of a long encounter it shows the riskiest minimum. It needs the `plots` extra.

        Args:
            event: A row's number, or a frame with that one row.
            axes: Matplotlib's, to draw in. By default those of a new figure.

        Example:
            >>> catalog = orbsieve.synthetic_catalog(2000)
            >>> result = orbsieve.screen(catalog, days=1, uncertainty="socrates", top=1)
            >>> result.plot_encounter_plane(0).figure.savefig("plane.png")
        """
        row = self._row(event)
        riskiest = row.with_columns(tca=pl.coalesce("tca_riskiest", "tca"))
        indices, times_us = self._locate(row).indices, column_us(riskiest["tca"])
        states_teme = self._states_teme(indices, times_us)
        model = self._assumptions.uncertainty
        covariances = EventCovariances(self._catalog, model, indices, times_us, states_teme)
        ric = next(iter(covariances.ric(covariances.complete)[..., :3, :3]), None)
        return plots.draw_encounter_plane(riskiest.row(0, named=True), states_teme[0], ric, axes)

    def plot_separation(self, event: Event, axes: "Axes | None" = None) -> "Axes":
        """Draw the distance against time, with the encounter shaded. It needs the `plots` extra.

        Args:
            event: A row's number, or a frame with that one row.
            axes: Matplotlib's, to draw in. By default those of a new figure.

        Example:
            >>> result = orbsieve.screen(orbsieve.synthetic_catalog(2000), days=1)
            >>> result.plot_separation(0).figure.savefig("separation.png")
        """
        from orbsieve.output.report.separation import distances_along

        row = self._row(event)
        tca_us = int(self._locate(row).times_us[0])
        distances = distances_along(self._trajectories, self._catalog.ids)
        return plots.draw_separation(row.row(0, named=True), tca_us, distances, axes)

    def _repr_html_(self) -> str:
        return notebook_view(repr(self)[1:-1], self.summary, self._table.batches())

    def _row(self, event: Event) -> pl.DataFrame:
        if isinstance(event, pl.DataFrame) and len(event) == 1:
            return event
        count = len(self._table)
        if isinstance(event, bool) or not isinstance(event, Integral):
            raise OptionError("event must be a row's number, or a data frame of one row")
        if not -count <= int(event) < count:
            raise OptionError(f"there is no row {event} among {counted(count, 'conjunction')}")
        return self.events[int(event)]

    def _locate(self, events: pl.DataFrame) -> _Located:
        """Rows of another screening are refused: these trajectories would not give their miss."""
        if isinstance(events, pl.DataFrame) and set(self.events.columns) <= set(events.columns):
            indices = indices_of(self._catalog.ids, events.select("id_1", "id_2").to_numpy())
            times_us = column_us(events["tca"])
            if events.join(self.events, _IDENTITY, "anti", nulls_equal=True).is_empty():
                return _Located(indices, times_us, self._states_teme(indices, times_us))
        raise OptionError("events must be rows of this screening's own, with all their columns")

    def _states_teme(self, indices: Ints, times_us: Ints) -> Floats:
        times_s = (times_us - self._trajectories.window.start_us) / 1e6
        return self._trajectories.states(indices, times_s[:, np.newaxis])
