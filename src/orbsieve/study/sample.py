"""The objects of a study: what the theory predicts for each, beside its propagated path."""

from collections import Counter
from collections.abc import Callable, Iterator
from dataclasses import dataclass
from functools import cached_property
from typing import Any, TypeVar

import numpy as np

from orbsieve.catalog.model import Catalog
from orbsieve.paths.zonal.domain import exclusions
from orbsieve.paths.zonal.elements import mean_elements
from orbsieve.paths.zonal.extent import occupancy_km
from orbsieve.paths.zonal.theory import ZonalOrbits
from orbsieve.study.truth import ANGLES, Polar, Truth, plane_axes, plane_samples
from orbsieve.support.arrays import Bools, Floats, Ints
from orbsieve.support.errors import InputError
from orbsieve.support.progress import Progress, silent
from orbsieve.support.tasks import thread_pool
from orbsieve.support.times import Window
from orbsieve.trajectory.numerical.integrator import sample_times_s
from orbsieve.trajectory.numerical.propagate import propagate, start_states

Item = TypeVar("Item")
Result = TypeVar("Result")

ROWS = 16  # objects whose pairs with all others are worked on at a time


@dataclass(frozen=True, eq=False)
class Sample:
    """Objects inside the theory's domain. Every array is in one order."""

    window: Window
    ids: Ints
    starts_teme: Floats
    orbits: ZonalOrbits
    truth: Truth
    radial_error_km: Floats  # the theory's worst over the window
    left_out: Counter[str]

    def __len__(self) -> int:
        return len(self.ids)

    @cached_property
    def extent_km(self) -> Floats:
        """The theory's space occupancy, with no buffer."""
        return np.array(occupancy_km(self.orbits, self.window.duration_s))

    def take(self, which: Ints) -> "Sample":
        return Sample(
            self.window,
            self.ids[which],
            self.starts_teme[which],
            self.orbits.take(which),
            Truth(self.truth.envelopes_km[which], self.truth.planes[which]),
            self.radial_error_km[which],
            self.left_out,
        )

    def account(self) -> str:
        """One line on what was taken and what was left out."""
        return f"Studying {len(self):,} objects{_listed(self.left_out)}."

    def describe(self) -> dict[str, Any]:
        return {
            "start": self.window.start,
            "days": self.window.days,
            "objects": len(self),
            "objects_left_out": dict(self.left_out),
        }


def draw_sample(
    catalog: Catalog,
    window: Window,
    count: int | None = None,
    seed: int = 0,
    threads: int = 1,
    progress: Progress = silent,
) -> Sample:
    """Propagate `count` of the objects inside the domain, or all. A larger count adds to them."""
    states = start_states(catalog, window)
    reasons = exclusions(mean_elements(states))
    left_out = Counter(reasons[reasons != ""].tolist())
    chosen = np.random.default_rng(seed).permutation(np.flatnonzero(reasons == ""))[:count]
    orbits, times_s = ZonalOrbits.from_states(states[chosen]), sample_times_s(window)

    kept = plane_samples(times_s)
    truth = Truth(
        np.empty((len(chosen), ANGLES, 2), np.float32), np.empty((len(chosen), len(kept), 3, 3))
    )
    errors_km = np.full(len(chosen), np.nan)
    for row, path in propagate(states[chosen], window, threads=threads, progress=progress):
        if len(path) < len(times_s):
            left_out["re-enters inside the window"] += 1
        elif (envelope_km := (polar := Polar.of(path)).envelope_km()) is None:
            left_out["under two revolutions in the window"] += 1
        else:
            truth.envelopes_km[row], truth.planes[row] = envelope_km, plane_axes(path[kept])
            errors_km[row] = radial_error_km(orbits.take(row), polar, times_s)

    if len(whole := np.flatnonzero(np.isfinite(errors_km))) < 2:
        raise InputError(f"a study needs two objects that the theory holds for{_listed(left_out)}")
    ids = catalog.ids[chosen]
    return Sample(window, ids, states[chosen], orbits, truth, errors_km, left_out).take(whole)


def radial_error_km(orbit: ZonalOrbits, path: Polar, times_s: Floats) -> float:
    """The theory's worst radius along a path, at the true argument of latitude (section 5.3.2)."""
    return float(abs(orbit.radius_km(path.theta, times_s) - path.radius_km).max())


def overlapping_pairs(extent_km: Floats, rows: range) -> tuple[Ints, Ints]:
    """The pairs of one of these objects with a later one whose ranges of radius overlap."""
    own, other = np.array(rows), np.arange(rows.start, extent_km.shape[1])[:, None]
    second, first = np.nonzero((own < other) & overlap(extent_km, own, other))
    return first + rows.start, second + rows.start


def overlap(extent_km: Floats, first: Ints, second: Ints) -> Bools:
    least_km, greatest_km = extent_km
    below = least_km[first] <= greatest_km[second]
    return np.asarray(below & (least_km[second] <= greatest_km[first]))


def row_blocks(count: int) -> list[range]:
    return [range(start, min(start + ROWS, count)) for start in range(0, count - 1, ROWS)]


def map_reporting(
    work: Callable[[Item], Result], items: list[Item], task: str, threads: int, progress: Progress
) -> Iterator[Result]:
    """The results in order, worked out on threads."""
    with thread_pool(threads) as pool:
        for done, result in enumerate(pool.map(work, items), 1):
            progress(task, done, len(items))
            yield result


def _listed(left_out: Counter[str]) -> str:
    reasons = ", ".join(f"{number:,} ({reason})" for reason, number in left_out.most_common())
    return reasons and f"; left out: {reasons}"
