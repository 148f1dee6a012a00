"""`avoid`: from a warning to a plan."""

import math
from typing import Literal, get_args

from orbsieve.api.arguments import (
    Duration,
    Instant,
    check_choice,
    check_count,
    check_days,
    check_number,
    check_start,
    check_threads,
)
from orbsieve.api.avoidance import Avoidance
from orbsieve.api.avoidance.sources import sorted_sources
from orbsieve.api.cdms import Paths, read_messages
from orbsieve.api.inputs import Links
from orbsieve.catalog.read import Source
from orbsieve.catalog.select import Selectors
from orbsieve.operations.avoidance.burns import Direction, Limits
from orbsieve.operations.avoidance.from_message import answer_message
from orbsieve.output.avoidance.text import message_caveats
from orbsieve.risk.assumptions import Assumptions, Radii
from orbsieve.risk.uncertainty.models import Uncertainty
from orbsieve.support.errors import InputError, OptionError
from orbsieve.support.notes import issue_warnings
from orbsieve.support.progress import Progress, silent
from orbsieve.support.times import to_us

DEFAULT_BURN_ERROR = 0.1
MOST_DV_M_S = 50.0  # beyond it a burn is no small change of an orbit
MOST_LEAD_ORBITS = 250.0
LEAST_TARGET_PC = 1e-12


def avoid(
    sources: Source,
    primary: Selectors | None = None,
    *,
    target_pc: float = 1e-6,
    lead_orbits: float | None = None,
    earliest: Instant | None = None,
    latest: Instant | None = None,
    direction: Literal["along-track", "free"] = "along-track",
    max_dv_m_s: float = 2.0,
    burn_error: float | None = None,
    acceleration_m_s2: float | None = None,
    return_burn: bool = False,
    object: Literal[1, 2] | None = None,
    hbr_m: float | None = None,
    cdms: Paths | None = None,
    start: Instant | None = None,
    days: Duration | None = None,
    uncertainty: Uncertainty | None = None,
    radii: Radii | None = None,
    exclude: Selectors | None = None,
    as_of: Instant | None = None,
    links: Links | None = None,
    strict: bool = False,
    threads: int | None = None,
    progress: Progress = silent,
) -> Avoidance:
    """Find the least burn that brings the probability of collision down to a target.

    Without a `primary`, the sources are CDMs, each gets a burn of its own, and the new paths are
    unscreened. With one, they are catalogues, and a burn is offered only if a full screening finds
    no event above the target after it, old or new.

    Args:
        sources: CDMs, as `assess_cdms` takes them; or, with a `primary`, a `Catalog` or anything
            that `read_catalog` takes. Files of CDMs among them count as `cdms`.
        primary: The one satellite that burns: the file of its planned ephemeris, or its id.
        target_pc: The highest probability that an event may keep.
        lead_orbits: Burn this many of the satellite's periods before the first event.
        earliest: Of the burn's start. By default the time of the data: when the CDM was made, or
            the window's start.
        latest: Of the burn's start. By default a minute before the first event.
        direction: "along-track" is forward or backward along the in-track axis.
        max_dv_m_s: The largest burn to consider.
        burn_error: The share by which a burn may fall short or overshoot, and still be clear. By
            default 0.1 against a catalogue, and 0 for a CDM alone.
        acceleration_m_s2: Of the thruster, for a finite burn. By default it is an impulse.
        return_burn: Add the opposite burn after the last event, which restores the orbit's shape.
        object: Which object of a CDM burns, if there is no `primary`. By default the first.
        hbr_m: The combined hard-body radius of a pair, also in place of what a CDM says.
        cdms: Messages about the primary, which replace the catalogue's account of their events.
        start: Of the window. By default, the hour in which the catalogue was current.
        days: The length of the window; by default 7, or as long as the primary's plan lasts.
        uncertainty: As for `screen`: a covariance to assume for objects that have none.
        radii: As for `screen`: the radii of single objects.
        exclude: Objects to leave out, such as those docked to the primary.
        as_of: Ignore the catalogue's records from after this time.
        links: Objects that are one, such as `{"plan.oem": 25544}`.
        strict: Stop at a bad record or a damaged message.
        threads: By default, one for each core.
        progress: Called with a task's name, the steps done and the steps in all.

    Returns:
        The offered burns. Where there is none, a row's `status` and `note` say why.

    Raises:
        OptionError: An argument makes no sense, or `primary` is not one object with a path.
        InputError: No message or no object can be read; or, with `strict`, a record is bad.

    Example:
        >>> catalog = orbsieve.synthetic_catalog(2000)
        >>> found = orbsieve.screen(catalog, days=1, uncertainty="socrates", sort="probability")
        >>> messages = found.write_cdms("inbox", found.events.head(1))
        >>> orbsieve.avoid(messages, lead_orbits=2.5).burns["status"].item()
        'burn'
        >>> plan = orbsieve.avoid(catalog, found.events["id_1"][0], days=1, uncertainty="socrates")
        >>> plan.burns["pc_worst"].max() <= 1e-6 < plan.burns["pc_before"].min()
        True
    """
    if burn_error is None:
        burn_error = 0.0 if primary is None else DEFAULT_BURN_ERROR
    limits = Limits(
        _target_pc(target_pc),
        check_number("the largest burn in m/s", max_dv_m_s, MOST_DV_M_S) / 1000,
        check_choice("the direction", direction, get_args(Direction)),
        check_number("the burn error, a share such as 0.1,", burn_error, 0.5, zero=True),
        *_timing(lead_orbits, earliest, latest),
        _acceleration_km_s2(acceleration_m_s2),
        bool(return_burn),
    )
    check_threads(threads)
    catalogs, messages = sorted_sources(sources, cdms, has_primary=primary is not None)
    if primary is None:
        _refuse_without_primary(
            start=start,
            days=days,
            uncertainty=uncertainty,
            radii=radii,
            exclude=exclude,
            as_of=as_of,
            links=links,
        )
        result = _from_messages(
            messages, _side(object), limits, Assumptions.of(hbr_m), strict, progress
        )
    else:
        from orbsieve.api.avoidance.catalog import Given, from_catalog

        if object is not None:
            raise OptionError("object is for CDMs alone; with a primary, it is the one that burns")
        if start is not None:
            check_start(start)
        window = start, None if days is None else check_days(days)
        given = Given(catalogs, primary, messages, exclude, *window, as_of, links, strict)
        assumptions = Assumptions.of(hbr_m, radii, uncertainty)
        result = from_catalog(given, limits, assumptions, threads, progress)
    issue_warnings(result.summary["warnings"])
    return result


def _from_messages(
    cdms: Paths, side: int, limits: Limits, sizes: Assumptions, strict: bool, progress: Progress
) -> Avoidance:
    try:
        messages, skipped = read_messages(cdms, strict=strict)
    except InputError as error:
        if not error.cause.startswith("not a CDM"):
            raise
        hint = "for a catalogue, name the satellite that burns with --primary"
        raise InputError(f"{error.cause}; {hint}", error.source) from None
    answers = []
    for message in messages:
        answers.append(answer_message(message, side, limits, sizes.hbr_m))
        progress("Planning", len(answers), len(messages))
    return Avoidance.of(
        answers,
        limits,
        {"object": side + 1, "hbr_m": sizes.hbr_m},
        [*skipped, *message_caveats(answers)],
    )


def _target_pc(target_pc: float) -> float:
    if check_number("the target probability", target_pc, 0.01) < LEAST_TARGET_PC:
        raise OptionError(f"the target probability must be at least {LEAST_TARGET_PC:g}")
    return float(target_pc)


def _timing(
    lead_orbits: float | None, earliest: Instant | None, latest: Instant | None
) -> tuple[float | None, int | None, int | None]:
    if lead_orbits is not None:
        if earliest is not None or latest is not None:
            raise OptionError("give a lead in orbits, or the earliest and latest times, not both")
        return check_number("the lead in orbits", lead_orbits, MOST_LEAD_ORBITS), None, None
    first_us = None if earliest is None else to_us(check_start(earliest, "earliest"))
    last_us = None if latest is None else to_us(check_start(latest, "latest"))
    if first_us is not None and last_us is not None and first_us > last_us:
        raise OptionError("the earliest time of the burn is after the latest")
    return None, first_us, last_us


def _acceleration_km_s2(acceleration_m_s2: float | None) -> float:
    if acceleration_m_s2 is None:
        return math.inf
    return check_number("the acceleration in m/s²", acceleration_m_s2, 100.0) / 1000


def _side(number: int | None) -> int:
    return 0 if number is None else check_count("the object that burns", number, 2) - 1


def _refuse_without_primary(**options: object) -> None:
    """A CDM has its own times and covariances, and an option that is ignored would mislead."""
    if named := [name for name, value in options.items() if value is not None]:
        raise OptionError(f"{' and '.join(named)}: only for a catalogue, with a primary")
