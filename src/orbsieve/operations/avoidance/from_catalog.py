"""The answer for a satellite's whole window: whether a burn is needed, and can be planned."""

from dataclasses import replace
from functools import partial

from orbsieve.catalog.caveats import minute
from orbsieve.operations.avoidance.answers import Answer, Row, Status
from orbsieve.operations.avoidance.burns import LEAST_LEAD_US, Limits
from orbsieve.operations.avoidance.flight import is_in_orbit, keplerian_period_s, span_us
from orbsieve.operations.avoidance.planner import Planner
from orbsieve.operations.avoidance.surroundings import Assessment, Surroundings


def answer_window(surroundings: Surroundings, limits: Limits, satellite: Row) -> Answer:
    """`satellite` has the columns that do not depend on any event."""
    (before,) = surroundings.assess(surroundings.plan)
    answer = partial(_answer, satellite, before)
    threats = before.take(before.pc > limits.target_pc)
    if not len(threats.pc):
        return answer(Status.NOT_NEEDED, before)

    start_us = span_us(surroundings.plan)[0]
    default_us = surroundings.messages.known_us if surroundings.messages else start_us
    earliest_us = max(start_us, default_us if limits.earliest_us is None else limits.earliest_us)
    from_us = earliest_us + LEAST_LEAD_US
    is_late = threats.are_over_by(from_us)
    late, threats = threats.take(is_late), threats.take(~is_late)
    notes = (
        [f"no burn from {minute(earliest_us)} on is in time for {late.listed()}"]
        if is_late.any()
        else []
    )
    if not len(threats.pc):
        return answer(Status.TOO_LATE, late, *notes)
    if (slow := threats.table["slow"].to_numpy()).any():
        cause = f"no burn is planned for a slow encounter, as with {threats.take(slow).listed()}"
        hint = "--exclude leaves out an object that is docked or flies in formation"
        return answer(Status.SLOW, threats.take(slow), cause, hint, *notes)
    if (unknown := ~threats.encounters.has_covariance).any():
        cause = (
            f"pc_max, which sizes no burn, is all that is known of {threats.take(unknown).listed()}"
        )
        hint = "give a CDM, or assume a covariance with --uncertainty"
        return answer(Status.NO_COVARIANCE, threats.take(unknown), cause, hint, *notes)

    first = int(threats.encounters.times_us.argmin())
    event_us, state = (
        int(threats.encounters.times_us[first]),
        threats.encounters.states_teme[first, 0],
    )
    if not is_in_orbit(state):
        return answer(
            Status.BEYOND_LIMITS, threats, "the satellite's path is no ellipse above the air"
        )
    starts_us = limits.starts_us(earliest_us, event_us, keplerian_period_s(state))
    if starts_us[0] < start_us and limits.lead_orbits is not None:
        cause = f"a burn with that lead comes before the window's start at {minute(start_us)}"
        return answer(Status.TOO_LATE, threats, cause, *notes)
    starts_us = max(starts_us[0], start_us), starts_us[1]
    if starts_us[0] > starts_us[1]:
        cause = f"no burn time within the limits comes before the event at {minute(event_us)}"
        return answer(Status.BEYOND_LIMITS, threats, cause, *notes)

    planner = Planner(surroundings, limits, before, threats, starts_us, from_us)
    offers = planner.offers()
    status = Status.BEYOND_LIMITS if not offers else Status.PARTIAL if notes else Status.BURN
    return replace(
        answer(status, threats, *notes, *planner.notes),
        offers=offers,
        rejected=planner.rejected,
        mapper=planner.trade_space,
        names=surroundings.names,
    )


def _answer(
    satellite: Row, before: Assessment, status: Status, about: Assessment, *notes: str
) -> Answer:
    """Its subject is the riskiest of the events that it is about."""
    subject = dict(satellite)
    if len(about.pc):
        event = about.table.row(int(about.pc.argmax()), named=True)
        subject |= {
            "other_id": str(event["id_2"]) if event["id_2"] >= 0 else None,
            "other_name": event["name_2"],
            "tca": event["tca"],
            "pc_before": event["best_pc"],
            "miss_before_km": event["miss_km"],
        }
    return Answer(status, subject, notes, events=before.table)
