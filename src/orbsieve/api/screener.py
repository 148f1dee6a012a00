"""`Screener`: a catalogue prepared once, for screening trajectories against it again and again."""

import inspect
from collections.abc import Mapping, Sequence
from dataclasses import replace
from operator import attrgetter
from typing import TYPE_CHECKING, Any, Literal, TypeAlias, cast

import numpy as np

from orbsieve.api.arguments import (
    DEFAULT_DAYS,
    DEFAULT_THRESHOLD_KM,
    Duration,
    Instant,
    check_threads,
)
from orbsieve.api.compile import compile_for
from orbsieve.api.inputs import Links, gather, load_inputs, with_companions
from orbsieve.api.screen import screen
from orbsieve.api.screening.conflicts import conflicts
from orbsieve.api.screening.result import Screening
from orbsieve.api.screening.run import job_for, run_screening
from orbsieve.api.screening.selection import Order
from orbsieve.api.screening.settings import Settings
from orbsieve.api.screening.summary import absences, unjudged_rows, unjudged_warnings
from orbsieve.catalog.ephemerides.model import Ephemeris
from orbsieve.catalog.history.timeline import by_id_and_epoch
from orbsieve.catalog.model import ELEMENTS, Catalog
from orbsieve.catalog.read import Source, read_catalog
from orbsieve.catalog.select import matches
from orbsieve.output import summary_text
from orbsieve.output.summary_text import counted, reading_warnings, short_time
from orbsieve.output.tables import json_ready
from orbsieve.risk.assumptions import Radii
from orbsieve.risk.levels import LevelsOption
from orbsieve.risk.uncertainty.models import Uncertainty
from orbsieve.screening.execution import Execution
from orbsieve.screening.neighbours import Neighbourhood
from orbsieve.support.arrays import Bools
from orbsieve.support.errors import OptionError
from orbsieve.support.notes import issue_warnings
from orbsieve.trajectory.trajectories import Trajectories

if TYPE_CHECKING:
    from orbsieve.risk.probable.region import Probable

Trajectory: TypeAlias = Source | Ephemeris | Sequence[Ephemeris]

_FEW = 1000  # objects, which threads would only hold up
_DEFAULTS = {name: each.default for name, each in inspect.signature(screen).parameters.items()}


class Screener:
    """A catalogue made ready for one window, against which trajectories take milliseconds.

    It keeps the path models of all objects, about 160 bytes for each object and day. They tell
    which few objects a new trajectory may meet, and those go through an ordinary screening with
    it. So the rows are those of `screen(catalog, primaries=trajectories)`. No call changes a
    screener, and threads may share one.

    The arguments are those of `screen`. The catalogue's own caveats are issued once, here.

    Args:
        catalog: A `Catalog`, or anything that `read_catalog` takes.
        start: By default, the hour in which the catalogue was current.
        days: The length of the window.
        threshold_km: The greatest distance that counts as an approach, unless a call sets another.
        strict: Stop at a bad record instead of skipping it, here and in each call.
        as_of: Use only the catalogue's records from before this time.
        links: Objects of the catalogue that are one, whatever their labels say.
        volume: Half-axes in km or "space-force", screened instead of the threshold.
        volume_shape: Whether the volume is a box or an ellipsoid.
        hbr_m: The combined hard-body radius of a pair.
        radii: Radii of single objects in metres.
        uncertainty: The model of a covariance to assume for objects that have none.
        screen_pc: Find the encounters that are this probable. It needs an `uncertainty`.
        sort: By default "time", or "distance" if `top` is given.
        max_miss_km: Keep only the events that are this close.
        min_pc: Keep only those this probable.
        top: Keep only the first so many, after sorting.
        exclude_slow: Leave out docked and formation-flying pairs.
        every_minimum: A row for each local minimum of the distance, not for each encounter.
        merge_docked: One row for a pass of a docked stack, and none for the stack's own pairs.
        levels: The probabilities from which an event is red and yellow.
        threads: By default, one for each core.

    Raises:
        InputError: The catalogue cannot be read.
        OptionError: An argument makes no sense.

    Example:
        >>> catalog = orbsieve.synthetic_catalog(2000)
        >>> screener = orbsieve.Screener(catalog, "2026-01-01", days=2, threshold_km=20)
        >>> _ = orbsieve.write_ephemeris(catalog, 7, "plan.oem", start="2026-01-01", days=2)
        >>> screener.screen("plan.oem").events["id_1"].unique().to_list()
        [7]
    """

    def __init__(
        self,
        catalog: Source,
        start: Instant | None = None,
        days: Duration = DEFAULT_DAYS,
        threshold_km: float = DEFAULT_THRESHOLD_KM,
        *,
        strict: bool = False,
        as_of: Instant | None = None,
        links: Links | None = None,
        volume: str | Sequence[float] | None = None,
        volume_shape: Literal["box", "ellipsoid"] = "box",
        hbr_m: float | None = None,
        radii: Radii | None = None,
        uncertainty: Uncertainty | None = None,
        screen_pc: float | None = None,
        sort: Order | None = None,
        max_miss_km: float | None = None,
        min_pc: float | None = None,
        top: int | None = None,
        exclude_slow: bool = False,
        every_minimum: bool = False,
        merge_docked: bool = False,
        levels: LevelsOption | None = None,
        threads: int | None = None,
    ) -> None:
        self._options = _DEFAULTS | {
            name: value for name, value in locals().items() if name in _DEFAULTS
        }
        self._settings = Settings.of(self._options)
        if screen_pc is not None and uncertainty is None:
            raise OptionError("a screener needs an uncertainty, such as 'typical', for screen_pc")
        self._threads, self._strict = check_threads(threads), strict
        self._catalog, _, self._window = load_inputs(
            catalog, start, days, strict=strict, as_of=as_of, links=links, threads=threads
        )
        compile_for(self._settings, threads)
        trajectories = Trajectories.of(self._catalog, self._window, threads)
        job = job_for(self._catalog, trajectories, self._settings, None)
        self._neighbourhood = Neighbourhood.of(trajectories, threads, job.open_region)
        radii_m = self._settings.assumptions.sizes(self._catalog)["radius_m"].to_numpy()
        self._largest_m = radii_m.max()
        self._sources, self._described = (
            self._catalog.sources,
            self._settings.assumptions.describe(),
        )
        self._present = np.unique(trajectories.spans["object"])
        self._absences = json_ready(absences(self._catalog, trajectories))
        self._absences["unjudged"] = unjudged_rows(
            self._catalog.following(trajectories.timeline), job
        )
        gaps = list(map(summary_text.gap_line, self._absences["uncovered"]))
        self._warnings = [
            *reading_warnings(self._catalog),
            *filter(None, [self._catalog.age_warning(self._window)]),
            *summary_text.first_few(gaps, "gaps, which the summary lists"),
        ]
        issue_warnings([*self._warnings, *self._settings.warnings])

    def __repr__(self) -> str:
        objects, window = counted(len(self._catalog), "object"), self._window
        return f"<Screener: {objects}, {window.days:g} d from {short_time(window.start)}>"

    def screen(
        self,
        trajectories: Trajectory,
        *,
        threshold_km: float | None = None,
        exclude_fleet: bool = False,
        links: Mapping[str, int | str] | None = None,
    ) -> Screening:
        """Screen new or changed trajectories against the catalogue, and against each other.

        A record of a catalogued object joins its other records, as if read after them, for this
        call alone: so an ephemeris takes the place of its element sets.

        Args:
            trajectories: The primaries: anything that `read_catalog` takes, or ephemerides.
            threshold_km: In place of the screener's own.
            exclude_fleet: Leave out pairs of two of these trajectories.
            links: From a trajectory's name, id or file to the object that it really is.

        Returns:
            The result, whose funnel counts only the objects that came into question.

        Raises:
            InputError: The trajectories cannot be read.
            OptionError: An argument makes no sense.

        Example:
            >>> catalog = orbsieve.synthetic_catalog(2000)
            >>> screener = orbsieve.Screener(catalog, days=2)
            >>> near = screener.screen(catalog.select(7), threshold_km=30)
            >>> near.events.equals(orbsieve.screen(catalog, None, 2, 30, primaries=7).events)
            True
        """
        settings = replace(self._settings, exclude_fleet=exclude_fleet)
        if threshold_km is not None:
            settings = replace(settings, threshold_km=threshold_km)
            said = conflicts(self._options | {"threshold_km": threshold_km}, settings.reach_km)
            settings = replace(settings, warnings=tuple(said))
        few, primary, alike = self._with_neighbours(trajectories, settings, links)
        execution = Execution(1 if len(few) < _FEW else self._threads)
        result = run_screening(
            few, self._window, self._for_few(settings, few), primary, execution, alike=alike
        )
        issue_warnings(self._complete(result.summary, few))
        return result

    def _with_neighbours(
        self, trajectories: Trajectory, settings: Settings, links: Mapping[str, int | str] | None
    ) -> tuple[Catalog, Bools, Trajectories | None]:
        """The trajectories and all that may come near them; which are the trajectories; and their
        motion, unless other ephemerides have joined them.
        """
        new = _read(trajectories, self._strict)
        namesakes = self._namesakes(new, links or {})
        own, primary = gather(self._catalog.take(namesakes), new, strict=self._strict, links=links)
        job = job_for(own, Trajectories.of(own, self._window, 1), settings, primary)
        near = np.zeros(len(self._catalog), bool)
        if job.open_region:  # each side's reach is sized for the largest that it may meet
            region = cast("Probable", job.region)
            near |= region.radii_km[primary].max() > self._largest_m / 1000
            radii_km = np.append(region.radii_km, self._largest_m / 1000)
            job = replace(job, region=replace(region, radii_km=radii_km))
        near[self._neighbourhood.near(job)] = True
        near[self._present[: len(own) + 1]] = True  # so that a lack of pairs is the catalogue's
        few = _side_by_side(own, self._catalog.take(near & ~namesakes))
        alike = job.trajectories if len(few.ephemerides) == len(own.ephemerides) else None
        return with_companions(few, self._window.start), np.isin(few.ids, own.ids[primary]), alike

    def _namesakes(self, new: Catalog, links: Mapping[str, int | str]) -> Bools:
        """The objects that bear on who the new records are: by a label, or for want of a number."""
        catalog = self._catalog
        shared = (caveat.ids for caveat in catalog.caveats if caveat.kind == "shared_label")
        alike = (catalog.ids < 0) | np.isin(catalog.ids, np.concatenate([new.ids, *shared]))
        for designator in filter(None, set(new.objects["designator"])):
            alike |= (catalog.objects["designator"] == designator).to_numpy()
        for term in (*links, *links.values()):
            alike |= matches(catalog, str(term))
        return alike

    def _for_few(self, settings: Settings, few: Catalog) -> Settings:
        """Without the radii of the objects left out, which would be warned of as unknown."""
        sizes = settings.assumptions.known_sizes
        if sizes.is_empty():
            return settings
        left_out = np.isin(sizes["id"], self._catalog.ids) & ~np.isin(sizes["id"], few.ids)
        assumptions = replace(settings.assumptions, known_sizes=sizes.filter(~left_out))
        return replace(settings, assumptions=assumptions)

    def _complete(self, summary: dict[str, Any], few: Catalog) -> list[str]:
        """Make a summary of a few objects speak for all. Returns the warnings that are new."""
        of_few = unjudged_warnings(summary)
        summary["objects"] += int((~np.isin(self._catalog.ids, few.ids)).sum())
        summary["settings"] |= self._described
        summary["settings"]["catalogs"] = list(dict.fromkeys([*self._sources, *few.sources]))
        ids = set(few.ids.tolist())
        for name, rows in self._absences.items():
            summary[name] += [dict(row) for row in rows if row["id"] not in ids]
        own = [line for line in summary["warnings"] if line not in (*self._warnings, *of_few)]
        own += unjudged_warnings(summary)
        summary["warnings"] = [*self._warnings, *own]
        return own


def _side_by_side(own: Catalog, others: Catalog) -> Catalog:
    """One catalogue of two that share no object, and so need no merging."""
    return replace(
        own,
        elements=by_id_and_epoch(own.elements.vstack(others.elements)),
        ephemerides=tuple(sorted((*own.ephemerides, *others.ephemerides), key=attrgetter("id"))),
        history=own.history.vstack(others.history),
        parts=(*own.parts, *others.parts),
        caveats=(*own.caveats, *others.caveats),
        linked=own.linked | others.linked,
    )


def _read(trajectories: Any, strict: bool) -> Catalog:
    listed = list(trajectories) if isinstance(trajectories, list | tuple) else [trajectories]
    sources = [
        Catalog(ELEMENTS.to_frame(), (each,)) if isinstance(each, Ephemeris) else each
        for each in listed
    ]
    if len(sources) == 1 and isinstance(sources[0], Catalog):
        return sources[0]
    return read_catalog(sources, strict=strict)
