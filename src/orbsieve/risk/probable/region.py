"""The region of `--screen-pc`: wherever the probability of a minimum may reach a limit."""

import hashlib
import math
from collections.abc import Callable
from dataclasses import dataclass, field, replace
from functools import cached_property, partial

import numpy as np

from orbsieve.catalog.model import Catalog
from orbsieve.filters.chain.reach import Reach
from orbsieve.kernels.jit import with_room
from orbsieve.paths.model import Arcs
from orbsieve.risk.pc2d.maximum import ASPECT_RATIO
from orbsieve.risk.probable import sift
from orbsieve.risk.probable.dilution import MARGIN, ORBITS, PASSES
from orbsieve.risk.probable.envelope import envelope_of
from orbsieve.risk.probable.errors import Errors, errors_of
from orbsieve.risk.probable.pair_reach import OBLATE, sides_of
from orbsieve.risk.probable.search import Task, find_minima
from orbsieve.risk.probable.separations import Room
from orbsieve.risk.probable.tabulated import tabulated_sigmas_km
from orbsieve.risk.uncertainty.models import UncertaintyModel
from orbsieve.screening.encounters import TICK_S, pair_keys
from orbsieve.screening.job import ENCOUNTER
from orbsieve.support.arrays import Floats, Ints, Records
from orbsieve.support.times import Window, to_us
from orbsieve.trajectory.motion import Motion
from orbsieve.trajectory.trajectories import Trajectories

COPLANAR_PASSES = 4 * PASSES  # through the narrowest section of the errors, in one orbit


@dataclass(frozen=True, eq=False)
class Probable:
    catalog: Catalog
    window: Window
    model: UncertaintyModel | None
    radii_km: Floats  # of the hard bodies, by index
    limit: float
    threshold_km: float  # within it, the minima of a pair are one encounter
    _errors: dict[tuple[float, bytes], Errors] = field(default_factory=dict)  # `reach` to `finder`

    @cached_property
    def key(self) -> str:
        """It holds all that the bounds are made from, as sampled over the window."""
        times_us = np.linspace(self.window.start_us, to_us(self.window.end), 9).astype(np.int64)
        digest = hashlib.sha256(self.radii_km.tobytes())
        if self.model:
            objects = np.arange(len(self.catalog))[:, None]
            digest.update(self.model.sigmas_km(self.catalog, objects, times_us).tobytes())
        for ephemeris in filter(lambda each: each.has_covariance, self.catalog.ephemerides):
            digest.update(tabulated_sigmas_km(ephemeris, times_us).most_km.tobytes())
        return f"pc {self.limit!r} {self.model and self.model.label} {digest.hexdigest()}"

    def reach(self, arcs: Arcs, least_km: Floats) -> Reach:
        """What an object's own errors allow against the largest partner, of whatever errors.

        A partner's errors only dilute, and the likeliest collision asks no more sigmas of one
        object than of both.
        """
        self._errors[_slice_key(arcs)] = errors = self._errors_of(arcs)
        bodies = envelope_of(arcs, errors, self.radii_km).bodies
        most, least = np.split(bodies["whole"].astype(np.float64).T, 2)
        radius_km = bodies["radius_km"] + self.radii_km.max(initial=0.0)
        area_km2 = np.sort(least, axis=0)[:2].prod(axis=0) * bodies["is_steady"]
        peak = COPLANAR_PASSES * radius_km**2 / np.maximum(2 * area_km2, radius_km**2 / ORBITS)
        sigmas = np.sqrt(2 * np.log(np.maximum(MARGIN * np.minimum(peak, PASSES) / self.limit, 1)))
        radial_km, along_km, aside_km = sigmas * most + bodies["radius_km"]
        # Without a covariance `pc_max` counts, which is below A R² / e d².
        blind_km = bodies["is_blind"] * radius_km * np.sqrt(ASPECT_RATIO / (math.e * self.limit))
        oblate_km = OBLATE * along_km
        bent = np.minimum(along_km / least_km + bodies["slope"], 1.0)
        return Reach(
            radial_km + bent * oblate_km + blind_km,
            (aside_km + oblate_km + blind_km) / np.maximum(least_km - blind_km, 1e-3),
            along_km / bodies["axis_km"],
        )

    def thresholds_km(self, pairs: Records) -> Floats:
        return np.full(len(pairs), self.threshold_km)

    def keep(self, motion: Motion, encounters: Records) -> Records:
        return encounters  # the assessment decides

    def finder(self, trajectories: Trajectories, arcs: Arcs, objects: Ints) -> "_Finder":
        own, by_arc = replace(arcs, object=objects), arcs.table.T.copy()
        errors = self._errors.pop(_slice_key(own), None) or self._errors_of(own)
        envelope = envelope_of(own, errors, self.radii_km)
        lives_s = _lives_s(trajectories.spans, arcs)
        return _Finder(
            sift.Tables(
                by_arc, sides_of(arcs, envelope.bodies), arcs.origin_s, envelope, self.limit
            ),
            partial(Task, trajectories.motion, envelope, lives_s, self.limit, self.threshold_km),
        )

    def _errors_of(self, arcs: Arcs) -> Errors:
        return errors_of(arcs, self.catalog, self.model, self.window.start_us)


def _slice_key(arcs: Arcs) -> tuple[float, bytes]:
    return arcs.origin_s, np.unique(arcs.object).tobytes()


@dataclass(frozen=True, eq=False)
class _Finder:
    tables: sift.Tables
    task: Callable[[Room], Task]

    def sift(self, stack: Records, depth: int) -> int:
        return sift.sift(self.tables, stack, depth)

    def minima(self, candidates: Records, passages: Records) -> Records:
        order = np.lexsort((passages["start_s"], pair_keys(passages)))
        candidates, passages = candidates.take(order), passages.take(order)
        found, count = with_room(
            2 * len(candidates) + 4096,
            lambda room: np.empty(room, ENCOUNTER),
            lambda out: find_minima(self.task(Room.empty()), candidates, passages, out),
        )
        return found[:count].copy()


def _lives_s(spans: Records, arcs: Arcs) -> Floats:
    """For each arc, the ends of the run of abutting spans that it lies in."""
    objects, starts_s, ends_s = spans["object"], spans["start_s"], spans["end_s"]
    begins = np.ones(len(spans), bool)
    begins[1:] = (objects[1:] != objects[:-1]) | (starts_s[1:] > ends_s[:-1] + TICK_S)
    runs = np.column_stack([starts_s[begins], ends_s[np.roll(begins, -1)]])
    # Complex numbers sort as pairs do.
    keys, middles = (objects + 1j * starts_s)[begins], arcs.object + 1j * arcs.bounds_s.mean(axis=1)
    return np.asarray(runs[np.searchsorted(keys, middles, "right") - 1])
