"""The CDMs that bear on a satellite's plan, as events that move with its path."""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import reduce

import numpy as np
import polars as pl

from orbsieve.catalog.caveats import distance, object_name
from orbsieve.catalog.ephemerides.model import Ephemeris
from orbsieve.ccsds.cdm.model import Cdm
from orbsieve.operations.avoidance.answers import TIME
from orbsieve.operations.avoidance.encounters import Encounters, are_among
from orbsieve.operations.avoidance.flight import span_us, states_on
from orbsieve.risk.messages import assess_messages
from orbsieve.support.arrays import Floats
from orbsieve.trajectory.companions import TOGETHER_RAD

NOTABLE_KM = 1.0  # between a message's state of the satellite and the plan's
UNNUMBERED = -(10**9)  # the id of an object that has no catalogue number


@dataclass(frozen=True, eq=False)
class Messages:
    cdms: Sequence[Cdm]
    encounters: Encounters
    names: Sequence[str]  # of the other objects

    @property
    def are_measured(self) -> bool:
        return all(body.is_calculated for cdm in self.cdms for body in cdm.objects)

    @property
    def labels(self) -> list[str]:
        return list(map(object_name, self.encounters.others.tolist(), self.names))

    @property
    def known_us(self) -> int:
        """When the newest was made, of those that were made before their events."""
        return max(
            (cdm.known_us for cdm in self.cdms if cdm.known_us and cdm.known_us < cdm.tca_us),
            default=0,
        )

    def both_ways(self, plan: Ephemeris, path: Ephemeris) -> Encounters:
        """On a path that a burn makes of the plan: first from each message's own state of the
        satellite, then from the plan's. Neither is known to be the better."""
        given = self.encounters
        old, new = (states_on(each, given.times_us) for each in (plan, path))
        return given.displaced(old, new).joined(given.with_satellite(new)).at_closest()

    def on(self, plan: Ephemeris, path: Ephemeris) -> tuple[pl.DataFrame, Encounters]:
        """Each event as the riskier of `both_ways` has it."""
        both, count = self.both_ways(plan, path), len(self.cdms)
        assessed = both.assessed()
        pc = assessed["best_pc"].to_numpy()
        rows = np.arange(count) + count * (pc[count:] > pc[:count])
        moved = both.take(rows)
        table = assessed[rows].with_columns(
            id_2=moved.others,
            name_2=pl.Series(self.names),
            tca=pl.Series(moved.times_us).cast(TIME),
            exit=pl.Series(moved.times_us).cast(TIME),
            hbr_m=1000 * moved.radii_km,
            covariance_2=pl.when(pl.Series(moved.has_covariance)).then(pl.lit("CDM")),
            cdm=pl.Series([cdm.source for cdm in self.cdms]),
        )
        return table, moved


def messages_for(
    plan: Ephemeris, cdms: Sequence[Cdm], hbr_m: float | None
) -> tuple[Messages | None, list[str]]:
    """The newest message of each of the satellite's events, and what to say of the others."""
    start_us, end_us = span_us(plan)
    kept: list[tuple[Cdm, Encounters, str]] = []
    notes = []
    for cdm in sorted(cdms, key=lambda cdm: cdm.known_us or 0)[::-1]:
        if not start_us <= cdm.tca_us <= end_us:
            notes.append(f"{cdm.source} is not judged: its event is outside the window")
            continue
        planned = states_on(plan, np.array([cdm.tca_us]))[0]
        if (side := _side(cdm, plan.id, planned)) is None:
            notes.append(f"{cdm.source} is not judged: neither of its objects is the satellite")
            continue
        assessed = assess_messages([cdm], hbr_m).row(0, named=True)
        has_covariance = assessed["pc_doubtful"] is not None
        encounter = encounter_of(cdm, side, assessed["hbr_m"], has_covariance=has_covariance)
        if any(_is_same(encounter, newer) for _, newer, _ in kept):
            continue
        kept.append((cdm, encounter, cdm.objects[1 - side].name))
        if assessed["note"]:
            notes.append(f"{cdm.source}: {assessed['note']}")
        apart_km = float(np.linalg.norm(cdm.objects[side].state_teme[:3] - planned[:3]))
        if apart_km > NOTABLE_KM:
            cause = f"has the satellite {distance(apart_km)} from the plan, and both are judged"
            notes.append(f"{cdm.source} {cause}")
    if not kept:
        return None, notes
    used, encounters, names = zip(*kept, strict=True)
    return Messages(used, reduce(Encounters.joined, encounters), names), notes


def encounter_of(cdm: Cdm, side: int, hbr_m: float, *, has_covariance: bool) -> Encounters:
    """With the object on this side as the satellite."""
    bodies = cdm.objects[side], cdm.objects[1 - side]
    covariances = [body.covariance_ric if has_covariance else np.zeros((6, 6)) for body in bodies]
    number = bodies[1].designator
    return Encounters(
        np.array([cdm.tca_us]),
        np.array([[body.state_teme for body in bodies]]),
        np.array([covariances]),
        np.array([hbr_m / 1000]),
        np.array([int(number) if number.isdecimal() and len(number) < 10 else UNNUMBERED]),
    )


def _is_same(one: Encounters, other: Encounters) -> bool:
    """Objects without a number are not taken for each other."""
    return bool(are_among(one, other).item() and one.others.item() != UNNUMBERED)


def _side(cdm: Cdm, id: int, planned: Floats) -> int | None:
    """By its number, or else by a state that is the plan's in position and in velocity."""
    for side, body in enumerate(cdm.objects):
        if body.designator == str(id):
            return side
    sizes = np.linalg.norm(planned.reshape(2, 3), axis=1).repeat(3)
    unlike = [np.linalg.norm((body.state_teme - planned) / sizes) for body in cdm.objects]
    return int(np.argmin(unlike)) if min(unlike) < TOGETHER_RAD else None
