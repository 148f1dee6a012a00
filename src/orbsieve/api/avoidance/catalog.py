"""`avoid` against a catalogue: the satellite's plan, and a screener for every path made of it."""

from collections.abc import Iterator
from dataclasses import replace
from pathlib import Path
from typing import NamedTuple

import numpy as np

from orbsieve.api.arguments import DEFAULT_DAYS, Instant
from orbsieve.api.avoidance.plan import Plan, planned_path
from orbsieve.api.avoidance.result import Avoidance
from orbsieve.api.avoidance.screens import CatalogScreens
from orbsieve.api.cdms import read_messages
from orbsieve.api.inputs import Links, load_inputs
from orbsieve.catalog.model import Catalog
from orbsieve.catalog.read import Source
from orbsieve.catalog.select import Selectors, select
from orbsieve.ccsds.cdm.model import Cdm
from orbsieve.operations.avoidance.answers import STUDY, Status
from orbsieve.operations.avoidance.burns import Limits
from orbsieve.operations.avoidance.from_catalog import answer_window
from orbsieve.operations.avoidance.messages import messages_for
from orbsieve.operations.avoidance.surroundings import Surroundings
from orbsieve.output.summary_text import first_few, reading_warnings
from orbsieve.risk.assumptions import Assumptions
from orbsieve.screening.execution import Execution
from orbsieve.support.arrays import Bools
from orbsieve.support.errors import OptionError
from orbsieve.support.progress import Progress


class Given(NamedTuple):
    """`avoid` explains the fields."""

    catalog: Source
    primary: Selectors
    cdms: list[Path]
    exclude: Selectors | None
    start: Instant | None
    days: float | None
    as_of: Instant | None
    links: Links | None
    strict: bool


def from_catalog(
    given: Given, limits: Limits, assumptions: Assumptions, threads: int | None, progress: Progress
) -> Avoidance:
    cdms, unread = read_messages(given.cdms, strict=given.strict) if given.cdms else ([], [])
    catalog, primary, window = load_inputs(
        given.catalog,
        given.start,
        given.days or DEFAULT_DAYS,
        given.primary,
        strict=given.strict,
        as_of=given.as_of,
        links=given.links,
        threads=threads,
        progress=progress,
    )
    primary = np.asarray(primary)
    if (count := primary.sum()) != 1:
        raise OptionError(f"one satellite burns, but the primary names {count:,} objects")
    others, excluded = _others(catalog, primary, given.exclude)
    plan = planned_path(catalog.take(primary), window, assumptions.uncertainty)
    read = [cdm for cdm in cdms if isinstance(cdm, Cdm)]
    messages, said = messages_for(plan.path, read, assumptions.hbr_m)
    grounds = list(_grounds_of_study(plan, others, assumptions))
    if messages and not messages.are_measured:
        grounds.append("a CDM's assumed covariance")
    own = plan.path
    satellite = {
        "file": own.source,
        "id": str(own.id) if own.id >= 0 else None,
        "name": own.name,
        "screened": True,
        "study": bool(grounds),
    }

    execution = Execution(threads, progress=progress)
    screens = CatalogScreens(others, own, plan.window, assumptions, limits.target_pc, execution)
    answer = answer_window(Surroundings(own, screens, assumptions, messages), limits, satellite)
    blind = screens.blind_spots
    if blind.own and answer.status == Status.NOT_NEEDED:
        answer = replace(answer, status=Status.TOO_UNCERTAIN)
    if len(read) < len(cdms) and answer.status == Status.NOT_NEEDED:
        cause = "no event is above the target, but a CDM could not be read"
        answer = replace(answer, status=Status.NOT_READ, notes=[cause, *answer.notes])
    caveats = [*blind.notes(), *plan.caveats, *first_few([*unread, *said], "notes on CDMs")]
    answer = replace(answer, notes=[*answer.notes, *caveats])
    found = [
        *reading_warnings(catalog),
        *screens.warnings,
        *(
            []
            if answer.status in (Status.BURN, Status.NOT_NEEDED)
            else [f"{answer.status}: {answer.notes[0]}"]
        ),
        *caveats,
        *([f"this rests on {' and '.join(grounds)}, so it is {STUDY}"] if grounds else []),
    ]
    settings = {
        "start": plan.window.start,
        "end": plan.window.end,
        "catalogs": catalog.sources,
        "cdms": [cdm.source for cdm in messages.cdms] if messages else None,
        "excluded": excluded or None,
        "covariances": plan.covariances,
        **assumptions.describe(),
    }
    return Avoidance.of(
        [answer],
        limits,
        settings,
        found,
        objects=len(others),
        unjudged=[*filter(None, [blind.own]), *blind.others],
    )


def _others(
    catalog: Catalog, primary: Bools, exclude: Selectors | None
) -> tuple[Catalog, list[int]]:
    """The objects to screen against, and the ids of those that are left out."""
    excluded = np.zeros_like(primary) if exclude is None else select(catalog, exclude) & ~primary
    if (primary | excluded).all():
        raise OptionError("the catalogue has no object but the primary, so nothing can be screened")
    return catalog.take(~primary & ~excluded), catalog.ids[excluded].tolist()


def _grounds_of_study(plan: Plan, others: Catalog, assumptions: Assumptions) -> Iterator[str]:
    if plan.is_from_elements or len(others.elements):
        yield "element sets"
    if assumptions.uncertainty or any(each.is_assumed for each in (plan.path, *others.ephemerides)):
        yield "assumed covariances"
    if plan.is_coarse:
        yield "covariances that are too far apart in time"
