"""A plan in words, the same on the terminal, in the report and in an ephemeris."""

import math
from collections.abc import Iterator, Mapping, Sequence
from typing import Any

from orbsieve.operations.avoidance.answers import STUDY, Answer, Status, Trial
from orbsieve.operations.avoidance.burns import SECOND_US, Burn, Limits
from orbsieve.output.summary_text import Summary, counted
from orbsieve.support.times import from_us

HEADLINES = {
    Status.BURN: "A burn reaches the target",
    Status.PARTIAL: "A burn clears only some of the events",
    Status.NOT_NEEDED: "No burn is needed",
    Status.BEYOND_LIMITS: "No burn within the limits",
    Status.TOO_LATE: "Too late for a burn",
    Status.NO_COVARIANCE: "No covariance, so no burn is planned",
    Status.TOO_UNCERTAIN: "Too uncertain to say whether a burn is needed",
    Status.SLOW: "A slow encounter, so no burn is planned",
    Status.NOT_READ: "The message was not read",
}
_UNANSWERED = (
    Status.BEYOND_LIMITS,
    Status.TOO_LATE,
    Status.NO_COVARIANCE,
    Status.TOO_UNCERTAIN,
    Status.SLOW,
)


def describe_limits(limits: Limits) -> dict[str, object]:
    is_finite = math.isfinite(limits.acceleration_km_s2)
    return {
        "target_pc": limits.target_pc,
        "direction": limits.direction,
        "max_dv_m_s": 1000 * limits.max_dv_km_s,
        "burn_error": limits.burn_error,
        "lead_orbits": limits.lead_orbits,
        "earliest": limits.earliest_us and from_us(limits.earliest_us),
        "latest": limits.latest_us and from_us(limits.latest_us),
        "acceleration_m_s2": 1000 * limits.acceleration_km_s2 if is_finite else None,
        "return_burn": limits.returns,
    }


def message_caveats(answers: Sequence[Answer]) -> Iterator[str]:
    if any(answer.offers for answer in answers):
        yield (
            "without a catalogue the new path is unscreened, and may lead into another object; "
            "give a catalogue and --primary to screen it"
        )
    for status in _UNANSWERED:
        if count := sum(answer.status == status for answer in answers):
            yield f"no burn is offered for {counted(count, 'message')}: {status}"
    if count := sum(bool(answer.subject.get("study")) for answer in answers):
        yield f"a covariance is assumed in {counted(count, 'message')}, so the answer is {STUDY}"


def pair_text(subject: Mapping[str, Any]) -> str:
    """The satellite, and the object of its riskiest event."""
    names = (
        " ".join(filter(None, [subject.get(f"{side}id"), subject.get(f"{side}name")]))
        for side in ("", "other_")
    )
    return " and ".join(filter(None, names))


def sentence(text: str) -> str:
    """A file's name at the start keeps its case."""
    return (text[0].upper() + text[1:] if text.split()[0].isalpha() else text) + "."


def event_text(subject: Mapping[str, Any]) -> str:
    if not subject.get("tca"):
        return ""
    return (
        f"{pair_text(subject)} pass at {subject['miss_before_km']:.3f} km on "
        f"{subject['tca']:%Y-%m-%d at %H:%M:%S}, with a probability of {subject['pc_before']:.1e}."
    )


def burn_text(burn: Burn) -> str:
    parts = ", ".join(f"{1000 * part + 0.0:.6f}" for part in burn.dv_ric_km_s)
    text = f"{parts} m/s (radial, in-track, cross-track) at {clock(burn.start_us)} UTC"
    if burn.duration_us:
        text += f", over {burn.duration_us // SECOND_US:,} s"
    return text + (f", and the opposite at {clock(burn.return_us)}" if burn.return_us else "")


def clock(time_us: int) -> str:
    return f"{from_us(time_us):%Y-%m-%d %H:%M:%S}"


def ephemeris_comments(offer: Trial, answer: Answer, summary: Summary) -> list[str]:
    settings = summary["settings"]
    return [
        *[f"This is {STUDY}."] * summary["study"],
        f"With an avoidance burn of {burn_text(offer.burn)}.",
        f"Screened against {counted(summary['objects'], 'object')}, "
        f"for a probability of {settings['target_pc']:g}.",
        f"Covariances: {settings['covariances']}. The burn's own error is not in them.",
        *(f"Note: {note}" for note in answer.notes),
    ]
