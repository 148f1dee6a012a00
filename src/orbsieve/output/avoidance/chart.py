"""The trade space as a picture, apart from what draws it.

Across runs the time before the first event, in hours. Up runs Δv as its signed square root, from
−1 to 1, so that small burns have room.
"""

import math
from collections.abc import Iterator, Mapping
from dataclasses import dataclass
from functools import cached_property
from typing import Any, NamedTuple

import numpy as np

from orbsieve.operations.avoidance.answers import STUDY, Answer, Trial
from orbsieve.operations.avoidance.encounters import SAME_EVENT_US
from orbsieve.output.avoidance.text import burn_text, clock, pair_text
from orbsieve.support.arrays import Floats, Ints
from orbsieve.support.times import HOUR_US

DECADES = (-2, -1, 0, 1, 2)  # from the target, where the colour changes
COLOURS = ("#f3f7fc", "#d9e6f5", "#b3cdea", "#fdc57b", "#ee8549", "#b93527")
NAMED_EVENTS = 4

_LABEL_ROOM = 0.3, 0.14  # of the width, and in height


class Mark(NamedTuple):
    hours: float
    height: float
    label: str
    detail: str = ""


@dataclass(frozen=True, eq=False)
class Chart:
    answer: Answer
    settings: Mapping[str, Any]

    @property
    def title(self) -> str:
        return pair_text(self.answer.subject)

    @property
    def caution(self) -> str:
        subject = self.answer.subject
        said = [f"This is {STUDY}."] if subject["study"] else []
        return " ".join(said if subject["screened"] else [*said, "The new path is unscreened."])

    @property
    def x_label(self) -> str:
        return f"start of the burn, in hours before {clock(self.answer.trade_space.event_us)} UTC"

    @property
    def y_label(self) -> str:
        is_free = self.settings["direction"] == "free"
        return "Δv (m/s), below zero if backward" if is_free else "in-track Δv (m/s)"

    @property
    def colour_label(self) -> str:
        error = self.settings["burn_error"]
        return "highest probability" + (
            f", with the burn up to {100 * error:g}% off" if error else ""
        )

    @property
    def bounds(self) -> list[str]:
        """The probabilities between the colours."""
        return [scientific(self.settings["target_pc"] * 10.0**decade) for decade in DECADES]

    @cached_property
    def levels(self) -> Ints:
        """The place in `COLOURS`, by time and size; −1 where a burn would not be over in time."""
        pc = self.answer.trade_space.pc
        bounds = self.settings["target_pc"] * 10.0 ** np.array(DECADES)
        return np.where(np.isnan(pc), -1, np.searchsorted(bounds, pc))

    @cached_property
    def hour_edges(self) -> Floats:
        """Of the cells, falling. A single burn time is given some width."""
        hours = self._hours(self.answer.trade_space.times_us)
        if len(hours) == 1:
            return np.asarray(hours[0] * np.array([1.01, 0.99]))
        return np.concatenate([hours[:1], (hours[1:] + hours[:-1]) / 2, hours[-1:]])

    @property
    def height_edges(self) -> Floats:
        return np.linspace(-1, 1, self.levels.shape[1] + 1)

    @property
    def size_ticks(self) -> list[tuple[float, str]]:
        extent_m_s = 1000 * self.answer.trade_space.extent_km_s
        power = 10.0 ** math.floor(math.log10(extent_m_s))
        sizes: list[float] = []
        for size in power * np.array([5, 2, 1, 0.5, 0.2, 0.1, 0.05, 0.02, 0.01]):
            height, above = (
                math.sqrt(size / extent_m_s),
                math.sqrt(sizes[-1] / extent_m_s) if sizes else 2,
            )
            if 0.12 < height <= 1 and above - height > 0.12:
                sizes.append(size)
        signed = [*sizes, 0.0, *(-size for size in sizes)]
        return [(self._height(size / 1000), f"{size:g}".replace("-", "−")) for size in signed]

    @property
    def offers(self) -> list[Mark]:
        return [self._mark(trial) for trial in self.answer.offers]

    @property
    def rejected(self) -> list[Mark]:
        return [self._mark(trial) for trial in self.answer.rejected]

    @property
    def created(self) -> list[Mark]:
        """The events that most burns would create, each in the midst of those burns."""
        marks: list[Mark] = []
        width = float(np.ptp(self.hour_edges))
        for candidates in self._created():
            free = (
                mark
                for mark in candidates
                if not any(
                    abs(mark.hours - other.hours) < _LABEL_ROOM[0] * width
                    and abs(mark.height - other.height) < _LABEL_ROOM[1]
                    for other in (*marks, *self.offers, *self.rejected)
                )
            )
            is_named = any(mark.label == candidates[0].label for mark in marks)
            if len(marks) < NAMED_EVENTS and not is_named and (mark := next(free, None)):
                marks.append(mark)
        return marks

    def _created(self) -> Iterator[list[Mark]]:
        """For each new event, the places where it is above the target, from the middle outward."""
        space = self.answer.trade_space
        cells = np.argwhere((self.levels > DECADES.index(0)) & space.are_new)
        events = np.column_stack([space.others[*cells.T], space.tcas_us[*cells.T] // SAME_EVENT_US])
        _, owners, counts = np.unique(events, axis=0, return_inverse=True, return_counts=True)
        hours = self._hours(space.times_us)
        for event in np.argsort(-counts, kind="stable")[: 3 * NAMED_EVENTS]:
            own = cells[owners == event]
            own = own[np.argsort(np.abs(np.arange(len(own)) - len(own) / 2))]
            name = self.answer.names.get(int(space.others[*own[0]]), "")
            detail = f"A burn here leads to {name} near {clock(space.tcas_us[*own[0]])} UTC"
            yield [
                Mark(hours[time], self._height(space.dv_km_s[size]), name, detail)
                for time, size in own[:: len(own) // 50 + 1]
            ]

    def _hours(self, times_us: Ints) -> Floats:
        return np.asarray((self.answer.trade_space.event_us - times_us) / HOUR_US)

    def _height(self, dv_km_s: float) -> float:
        return math.copysign(math.sqrt(abs(dv_km_s) / self.answer.trade_space.extent_km_s), dv_km_s)

    def _mark(self, trial: Trial) -> Mark:
        burn = trial.burn
        height = self._height(math.copysign(burn.size_km_s, burn.dv_ric_km_s[1]))
        detail = "; ".join(filter(None, [burn_text(burn), trial.note]))
        return Mark(self._hours(np.array([burn.start_us])).item(), height, trial.choice, detail)


def scientific(probability: float) -> str:
    """`1e-6`, `2.5e-5`."""
    digits, _, power = f"{probability:.1e}".partition("e")
    return f"{digits.removesuffix('.0')}e{int(power)}" if probability else "0"
