"""A burn, and the limits within which one is sought."""

import math
from dataclasses import dataclass, replace
from typing import Literal

from orbsieve.kernels.vectors import Vector, scale

Direction = Literal["along-track", "free"]

SECOND_US = 1_000_000
LEAST_LEAD_US = 60 * SECOND_US  # before an event; any later is too late


@dataclass(frozen=True)
class Limits:
    """`orbsieve.avoid` explains the fields."""

    target_pc: float
    max_dv_km_s: float
    direction: Direction = "along-track"
    burn_error: float = 0.0
    lead_orbits: float | None = None
    earliest_us: int | None = None
    latest_us: int | None = None
    acceleration_km_s2: float = math.inf  # an impulse
    returns: bool = False

    @property
    def shares(self) -> list[float]:
        """Of a burn that the thruster may deliver: all of it, the least and the most."""
        return [1.0, 1 - self.burn_error, 1 + self.burn_error] if self.burn_error else [1.0]

    def starts_us(self, default_us: int, event_us: int, period_s: float) -> tuple[int, int]:
        """The earliest and the latest start of a burn for an event. They may leave no room."""
        last_us = event_us - LEAST_LEAD_US
        if self.lead_orbits is not None:
            start_us = round(event_us / 1000 - self.lead_orbits * period_s * 1000) * 1000
            return start_us, min(start_us, last_us)
        first_us = default_us if self.earliest_us is None else self.earliest_us
        return first_us, last_us if self.latest_us is None else min(self.latest_us, last_us)

    def burn(
        self, start_us: int, direction: Vector, size_km_s: float, back_us: int | None
    ) -> "Burn":
        """A finite burn lasts whole seconds, at no more than the thruster's acceleration."""
        duration_us = math.ceil(size_km_s / self.acceleration_km_s2) * SECOND_US
        return Burn(start_us, scale(direction, size_km_s), duration_us, back_us)


@dataclass(frozen=True)
class Burn:
    """Thrust that is steady along the satellite's radial, in-track and cross-track axes."""

    start_us: int
    dv_ric_km_s: Vector
    duration_us: int = 0  # an impulse
    return_us: int | None = None  # when the opposite burn starts

    @property
    def size_km_s(self) -> float:
        return math.hypot(*self.dv_ric_km_s)

    @property
    def firings(self) -> list[tuple[int, float]]:
        """The start and the sign of the burn, and of the return."""
        return [(self.start_us, 1.0), *([] if self.return_us is None else [(self.return_us, -1.0)])]

    def delivered(self, share: float) -> "Burn":
        """By a thruster that is weaker or stronger than planned, for the planned time."""
        return replace(self, dv_ric_km_s=scale(self.dv_ric_km_s, share))
