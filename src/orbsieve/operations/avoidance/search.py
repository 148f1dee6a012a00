"""The search over burn times and directions, on the linear model."""

import math
from collections.abc import Callable
from dataclasses import dataclass, replace
from functools import cached_property
from typing import NamedTuple

import numpy as np

from orbsieve.operations.avoidance.burns import SECOND_US, Burn, Limits
from orbsieve.operations.avoidance.rays import Risks, Thruster, least_clear, riskiest
from orbsieve.operations.avoidance.response import Response
from orbsieve.operations.avoidance.zones import Zones
from orbsieve.support.arrays import Bools, Floats, Ints

MOST_TIMES = 360
FAINTEST = 1e-3  # of the target: the least probability on the map
MAP_SIZES = 100  # in each sense
ALONG_TRACK = np.array([[0.0, 1.0, 0.0], [0.0, -1.0, 0.0]])
RETURN_MARGIN_S = 60.0  # after the last event that the burn is for

_SPHERE = 36  # directions, 34° apart
_SPACING_RAD = math.sqrt(4 * math.pi / _SPHERE)
_REFINEMENTS = 7
_OPPOSITE = -0.5  # the cosine from which a burn goes the other way

Allowed = Callable[[Floats], Bools]
"""Which of some directions [n, 3] may be taken."""


class TradeSpace(NamedTuple):
    """The highest probability by burn time and size. A burn that slows is below zero."""

    times_us: Ints
    dv_km_s: Floats
    pc: Floats  # [times, sizes]; NaN where the burn would not be over in time
    others: Ints  # the object that gives it
    tcas_us: Ints  # and about when
    are_new: Bools  # whether that event is below the target without a burn
    extent_km_s: float
    event_us: int  # the first that needs the burn


@dataclass(frozen=True, eq=False)
class Search:
    response: Response
    zones: Zones
    limits: Limits
    starts_us: tuple[int, int]  # the earliest and the latest
    events_us: tuple[int, int]  # the first and the last that need the burn
    aim_pc: float

    def with_zones(self, zones: Zones) -> "Search":
        return replace(self, zones=self.zones.joined(zones))

    def least(self) -> Burn | None:
        """Both senses are refined, since their valleys are often nearly as deep."""
        found = [self._best(lambda u: u[:, 1] >= 0), self._best(lambda u: u[:, 1] <= 0)]
        return min(filter(None, found), key=lambda burn: burn.size_km_s, default=None)

    def opposite(self, burn: Burn) -> Burn | None:
        direction = np.array(burn.dv_ric_km_s) / burn.size_km_s
        return self._best(lambda directions: directions @ direction < _OPPOSITE)

    def latest(self) -> Burn | None:
        if not len(rows := np.flatnonzero(np.isfinite(self._sizes).any(axis=1))):
            return None
        clear_us, next_us = self._times_us[
            np.minimum(rows[-1] + np.arange(2), len(self._sizes) - 1)
        ]
        times_us = np.append(clear_us, self._whole(np.linspace(clear_us, next_us, 16)))
        sizes = self._sizes_at(times_us, self._directions)
        row = np.flatnonzero(np.isfinite(sizes).any(axis=1))[-1]
        direction = self._directions[sizes[row].argmin()]
        return self._refined(times_us[row], direction, 0.0, lambda u: np.ones(len(u), bool))

    def extent_km_s(self, least: Burn | None) -> float:
        """The greatest burn worth a look: well above the least, and enough for the alternatives."""
        if least is None:
            return self.limits.max_dv_km_s
        last_orbit = self._times_us >= self.starts_us[1] - self.response.period_s * SECOND_US
        other_way = self._directions @ least.dv_ric_km_s < _OPPOSITE * least.size_km_s
        needed = self._sizes[last_orbit].min(), self._sizes[:, other_way].min(initial=math.inf)
        wanted = [4 * least.size_km_s, *(1.5 * float(size) for size in needed if size < math.inf)]
        return min(max(wanted), self.limits.max_dv_km_s)

    def riskiest_share(self, burn: Burn) -> tuple[float, float]:
        """The highest probability of all that the thruster may deliver, and the share for it."""
        rays = self._rays(np.array([burn.start_us]), np.array([burn.dv_ric_km_s]) / burn.size_km_s)
        pc, share, _ = self._risks(rays, np.array([burn.size_km_s]))
        return pc.item(), share.item()

    def trade_space(self, extent_km_s: float) -> TradeSpace:
        """Sizes grow as a square, to show the small ones. A free burn takes its best direction."""
        sizes = extent_km_s * ((np.arange(MAP_SIZES) + 0.5) / MAP_SIZES) ** 2
        halves = []
        for sense in (-1, 1):
            cost = np.where(sense * self._directions[:, 1] > 0, self._sizes, np.inf)
            best = self._directions[cost.argmin(axis=1)]
            best[np.isinf(cost.min(axis=1))] = sense * ALONG_TRACK[0]
            risks = self._risks(self._rays(self._times_us, best), sizes)
            halves.append([part[:, ::sense] for part in risks])
        pc, _, rows = map(np.hstack, zip(*halves, strict=True))
        tcas_us = self.response.times_us[0] + (self.zones.times_s * SECOND_US).astype(np.int64)
        signed = np.append(-sizes[::-1], sizes)
        are_new = self.zones.log_pc < math.log(self.aim_pc)
        causes = self.zones.others[rows], tcas_us[rows], are_new[rows]
        return TradeSpace(self._times_us, signed, pc, *causes, extent_km_s, self.events_us[0])

    @cached_property
    def _thruster(self) -> Thruster:
        ends_us = np.array([self.events_us[0], self.response.times_us[-1]])
        deadline_s, end_s = self.response.seconds(ends_us).tolist()
        limits = self.limits
        if self.events_us[1] == ends_us[1]:  # nothing is known of the time after the event
            end_s = math.inf
        return Thruster(
            limits.acceleration_km_s2, limits.burn_error, limits.max_dv_km_s, deadline_s, end_s
        )

    @cached_property
    def _times_us(self) -> Ints:
        first_us, last_us = self.starts_us
        steps = math.ceil((last_us - first_us) / SECOND_US / self.response.thrusting.step_s)
        count = min(max(steps + 1, MOST_TIMES // 4), MOST_TIMES)
        return np.unique(self._whole(np.linspace(first_us, last_us, count)))

    @cached_property
    def _directions(self) -> Floats:
        if self.limits.direction != "free":
            return ALONG_TRACK
        heights = (np.arange(_SPHERE) + 0.5) * 2 / _SPHERE - 1
        turns, rings = np.arange(_SPHERE) * math.pi * (3 - math.sqrt(5)), np.sqrt(1 - heights**2)
        spiral = np.column_stack([rings * np.cos(turns), heights, rings * np.sin(turns)])
        return np.vstack([ALONG_TRACK, spiral])

    @cached_property
    def _sizes(self) -> Floats:
        return self._sizes_at(self._times_us, self._directions)

    def _whole(self, times_us: Floats) -> Ints:
        """Whole seconds, apart from the limits themselves."""
        rounded = np.rint(times_us / SECOND_US).astype(np.int64) * SECOND_US
        return rounded.clip(*self.starts_us)

    def _returns_us(self, times_us: Ints) -> Ints:
        """After whole orbits the satellite is back on the old one, and the opposite burn stays."""
        period_s = self.response.period_s
        wait_s = (self.events_us[1] - times_us) / SECOND_US + RETURN_MARGIN_S
        return (
            times_us + np.rint(np.ceil(wait_s / period_s) * period_s).astype(np.int64) * SECOND_US
        )

    def _rays(self, times_us: Ints, directions: Floats) -> Floats:
        returns_s = np.full(len(times_us), np.inf)
        if self.limits.returns:
            returns_s = self.response.seconds(self._returns_us(times_us))
        return np.column_stack([self.response.seconds(times_us), returns_s, directions])

    def _sizes_at(self, times_us: Ints, directions: Floats) -> Floats:
        rays = self._rays(times_us.repeat(len(directions)), np.tile(directions, (len(times_us), 1)))
        sizes = least_clear(self.response.thrusting, self._thruster, self.zones, rays, self.aim_pc)
        return sizes.reshape(len(times_us), -1)

    def _risks(self, rays: Floats, sizes: Floats) -> Risks:
        floor = FAINTEST * self.limits.target_pc
        return riskiest(self.response.thrusting, self._thruster, self.zones, rays, sizes, floor)

    def _best(self, allowed: Allowed) -> Burn | None:
        sizes = np.where(allowed(self._directions), self._sizes, np.inf)
        row, column = np.unravel_index(sizes.argmin(), sizes.shape)
        if math.isinf(sizes[row, column]):
            return None
        spacing_us = float(np.diff(self._times_us).max(initial=0))
        return self._refined(self._times_us[row], self._directions[column], spacing_us, allowed)

    def _refined(self, time_us: int, direction: Floats, span_us: float, allowed: Allowed) -> Burn:
        """A pattern search around a burn that is clear, in ever shorter steps."""
        steps = np.array([0, -1, 1, -0.5, 0.5])
        for halving in range(_REFINEMENTS):
            times_us = np.array([time_us, *self._whole(time_us + steps[1:] * span_us / 2**halving)])
            directions = direction[None]
            if self.limits.direction == "free":
                across = np.linalg.svd(directions)[2][1:] * _SPACING_RAD / 2**halving
                directions = (
                    direction + np.dstack(np.meshgrid(steps, steps)).reshape(-1, 2) @ across
                )
                directions /= np.linalg.norm(directions, axis=1, keepdims=True)
                directions = np.vstack([direction, directions[1:][allowed(directions[1:])]])
            sizes = self._sizes_at(times_us if span_us else times_us[:1], directions)
            row, column = np.unravel_index(sizes.argmin(), sizes.shape)
            time_us, direction = int(times_us[row]), directions[column]
        back_us = int(self._returns_us(np.array([time_us]))[0]) if self.limits.returns else None
        return self.limits.burn(time_us, tuple(direction.tolist()), float(sizes.min()), back_us)
