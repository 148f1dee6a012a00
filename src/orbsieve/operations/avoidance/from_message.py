"""The least burn for the one conjunction of a CDM. Nothing else is known, or screened."""

import math
from collections.abc import Iterator
from dataclasses import dataclass, replace
from functools import partial

import numpy as np

from orbsieve.catalog.ephemerides.model import Ephemeris
from orbsieve.ccsds.cdm.model import Cdm
from orbsieve.kernels.vectors import scale
from orbsieve.operations.avoidance.answers import Answer, Row, Status, Trial
from orbsieve.operations.avoidance.burns import LEAST_LEAD_US, Burn, Limits
from orbsieve.operations.avoidance.encounters import Encounters
from orbsieve.operations.avoidance.flight import (
    coasting_path,
    flown,
    is_in_orbit,
    keplerian_period_s,
)
from orbsieve.operations.avoidance.messages import encounter_of
from orbsieve.operations.avoidance.response import Response
from orbsieve.operations.avoidance.search import Search, TradeSpace
from orbsieve.operations.avoidance.zones import keep_out_zones
from orbsieve.risk.levels import DILUTED, Levels
from orbsieve.risk.messages import assess_messages
from orbsieve.risk.ranking import best_pc
from orbsieve.support.errors import InputError
from orbsieve.support.times import DAY_US, from_us

UNSCREENED = "the new path is unscreened"
LONGEST_LEAD_US = 14 * DAY_US  # of a path that J2 alone has to give
UNDATED_LEAD_US = DAY_US  # if a message does not say when it was made

_AIM = 0.997  # of the target; a burn is the least once it is this near to that
_MOST_TRIALS = 16
_SETTLED = 1e-3  # of the size


def answer_message(
    message: Cdm | InputError, side: int, limits: Limits, hbr_m: float | None
) -> Answer:
    """For the object on this side, 0 or 1."""
    faint_pc = min(limits.target_pc, Levels.red)  # a lax target makes no message vague
    table = assess_messages([message], hbr_m, Levels(yellow=faint_pc))
    assessed = table.with_columns(best_pc(table.columns)).row(0, named=True)
    if isinstance(message, InputError):
        return Answer(Status.NOT_READ, {"file": message.source}, [assessed["note"]])
    subject = _subject(message, side) | {
        "pc_before": assessed["best_pc"],
        "miss_before_km": assessed["miss_km"],
    }
    answer = partial(_answer, subject, assessed["note"])
    if assessed["pc_doubtful"] is None:
        return answer(Status.NO_COVARIANCE, "pc_before is only the maximum, which sizes no burn")
    encounter = encounter_of(message, side, assessed["hbr_m"], has_covariance=True)
    if encounter.pc_2d().slow.item():
        cause = "one message cannot tell what a burn does to so long an encounter"
        return answer(Status.SLOW, cause)
    if assessed["level_basis"] == DILUTED:
        return answer(Status.TOO_UNCERTAIN, "even a direct hit would stay below the target")
    if assessed["best_pc"] <= limits.target_pc:
        return answer(Status.NOT_NEEDED)
    if not is_in_orbit(state := encounter.states_teme[0, 0]):
        return answer(Status.BEYOND_LIMITS, "the satellite's path is no ellipse above the air")

    tca_us, known_us = message.tca_us, message.known_us
    default_us = tca_us - UNDATED_LEAD_US if known_us is None else known_us
    first_us, last_us = limits.starts_us(default_us, tca_us, keplerian_period_s(state))
    first_us = max(first_us, tca_us - LONGEST_LEAD_US)
    if first_us > tca_us - LEAST_LEAD_US:
        cause = f"the earliest burn, at {from_us(first_us):%Y-%m-%d %H:%M:%S}, leaves no time"
        return answer(Status.TOO_LATE, cause)
    if first_us > last_us:
        cause = f"no burn time lies between the limits, within {LONGEST_LEAD_US // DAY_US} days"
        return answer(Status.BEYOND_LIMITS, cause)

    path = coasting_path(state, first_us, tca_us)
    response = Response.of(path)
    zones = keep_out_zones(
        encounter, response, limits.target_pc, pc=np.array([assessed["best_pc"]])
    )
    unlimited = replace(limits, max_dv_km_s=4 * limits.max_dv_km_s)  # the model may overstate
    times_us = (first_us, last_us), (tca_us, tca_us)
    search = Search(response, zones, unlimited, *times_us, _AIM * limits.target_pc)
    least = _least(search, _Judge(encounter, path, limits))
    mapper = partial(_trade_space, replace(search, limits=limits), least)
    if least is None or least.burn.size_km_s > limits.max_dv_km_s:
        needed = f"; it takes {1000 * least.burn.size_km_s:.3g} m/s" if least else ""
        cause = f"no burn of up to {1000 * limits.max_dv_km_s:g} m/s reaches the target{needed}"
        return replace(answer(Status.BEYOND_LIMITS, cause), mapper=mapper)
    notes = [UNSCREENED, *_timing_notes(least.burn, known_us, limits)]
    return replace(answer(Status.BURN, *notes), offers=[least], mapper=mapper)


def _subject(cdm: Cdm, side: int) -> Row:
    own, other = cdm.objects[side], cdm.objects[1 - side]
    return {
        "file": cdm.source,
        "id": own.designator,
        "name": own.name,
        "other_id": other.designator,
        "other_name": other.name,
        "tca": from_us(cdm.tca_us),
        "screened": False,
        "study": not (own.is_calculated and other.is_calculated),
    }


def _answer(subject: Row, caveats: str | None, status: Status, *notes: str) -> Answer:
    return Answer(status, subject, [*notes, caveats or ""])


def _timing_notes(burn: Burn, known_us: int | None, limits: Limits) -> Iterator[str]:
    if known_us is not None and burn.start_us < known_us:
        yield "the burn is earlier than the message"
    if known_us is None and limits.earliest_us is None and limits.lead_orbits is None:
        yield "the message has no date, so burns were tried from a day before the event"


def _trade_space(search: Search, least: Trial | None) -> TradeSpace:
    return search.trade_space(search.extent_km_s(least.burn if least else None))


@dataclass(frozen=True, eq=False)
class _Judge:
    encounter: Encounters
    path: Ephemeris  # which ends at the encounter
    limits: Limits

    def __call__(self, burn: Burn) -> Trial:
        paths = [flown(self.path, burn.delivered(share)) for share in self.limits.shares]
        states = np.array([path.segments[-1].states_teme[-1] for path in paths])
        moved = self.encounter.take(np.zeros(len(paths), np.int64)).with_satellite(states)
        found = moved.at_closest().assessed()
        # Whoever checks the burn may leave the covariances at the message's time, which can read
        # a sixth higher. That counts too, unless it is so far off that straight lines have failed.
        held = moved.pc_2d()
        readings = found["best_pc"], found["pc"], np.fmin(held.pc, 2 * found["pc"].to_numpy())
        pc = np.nanmax(readings, axis=0).tolist()
        worst = max(pc) if all(map(is_in_orbit, states)) else 1.0
        return Trial(burn, pc[0], worst, found["miss_km"][0])


def _least(search: Search, judge: _Judge) -> Trial | None:
    """If the propagation asks for more than the model did, the other sense may now be cheaper."""
    if (proposed := search.least()) is None:
        return None
    found = _sized(proposed, search, judge)
    size_km_s = found.burn.size_km_s if found else math.inf
    if size_km_s > proposed.size_km_s * (1 + 10 * _SETTLED) and (
        other := search.opposite(proposed)
    ):
        second = _sized(other, search, judge) if other.size_km_s < size_km_s else None
        return second if second and second.burn.size_km_s < size_km_s else found
    return found


def _sized(proposed: Burn, search: Search, judge: _Judge) -> Trial | None:
    """The least burn of this time and direction that the propagation finds clear.

    It is the secant method on the logarithm of the probability, kept within what is known.
    """
    limits, aim = search.limits, math.log(search.aim_pc)
    direction = scale(proposed.dv_ric_km_s, 1 / proposed.size_km_s)
    size, short, enough, best = proposed.size_km_s, 0.0, math.inf, None
    nearby = replace(proposed, dv_ric_km_s=scale(direction, size * (1 - _SETTLED)))
    slope = (aim - math.log(search.riskiest_share(nearby)[0])) / (size * _SETTLED)
    last = None
    for _ in range(_MOST_TRIALS):
        burn = limits.burn(proposed.start_us, direction, size, proposed.return_us)
        if size > limits.max_dv_km_s or burn.start_us + burn.duration_us > search.events_us[0]:
            break
        trial = judge(burn)
        excess = math.log(max(trial.pc_worst, 1e-300)) - aim
        if trial.pc_worst > limits.target_pc:
            short = size
        else:
            enough, best = size, trial
        if best is trial and (excess > math.log(_AIM) or enough - short < _SETTLED * size):
            break
        if last:
            slope = (excess - last[1]) / (size - last[0])
        last, size = (size, excess), size - excess / slope if slope < 0 else math.nan
        if not short < size < min(enough, 2 * last[0]):
            size = (short + enough) / 2 if best else 2 * short
    return best
