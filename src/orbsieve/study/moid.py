"""Three answers to how close two paths come (section 2): true, Keplerian, and the theory's."""

from dataclasses import dataclass, field
from datetime import datetime
from typing import Any

import numpy as np

from orbsieve.catalog.model import Catalog
from orbsieve.earth.constants import MU_KM3_S2
from orbsieve.filters.orbit_path.zonal import bound_pairs
from orbsieve.paths.zonal.domain import MIN_MUTUAL_INCLINATION_DEG, exclusions, inside_domain
from orbsieve.paths.zonal.theory import ZonalOrbits
from orbsieve.study.distance import Curve, curve_of, hermite_cubics, least_distance_km
from orbsieve.support.arrays import Bools, Floats, Ints, Records
from orbsieve.support.errors import InputError
from orbsieve.support.times import Window, iso
from orbsieve.trajectory.trajectories import Trajectories

ARC_S = 60.0  # a cubic this long follows any orbit to about a metre
CONIC_ARCS = 96  # and so does one that spans this share of an ellipse, for each 20,000 km of axis
KEPLERIAN_STEP_S = 240.0  # a dozen to each swing that J2 gives the osculating elements
MAX_KEPLERIAN_STEPS = 20_000
DIPS = 12  # how many of the lowest dips of the Keplerian MOID are followed to the bottom
ZOOMS = 7  # each narrows a dip four times, in all to 15 ms


@dataclass(frozen=True, eq=False)
class Moid:
    """The MOID of two objects over a window, regardless of phasing.

    `estimate_km` is the analytical estimate, or None with the reason in `no_estimate`. `true_km` is
    that of the propagated paths. `keplerian_km` is the least MOID of the two osculating ellipses of
    one instant; `keplerian_history_km` has it at `history_s` seconds from the start.
    """

    id_1: int
    id_2: int
    start: datetime
    days: float
    propagator: str
    estimate_km: float | None
    true_km: float
    keplerian_km: float | None
    no_estimate: str | None
    warnings: tuple[str, ...]
    history_s: Floats = field(repr=False)
    keplerian_history_km: Floats = field(repr=False)

    def to_dict(self) -> dict[str, Any]:
        """All but the history."""
        return {name: value for name, value in vars(self).items() if "history" not in name}


def measure_moid(pair: Catalog, starts_teme: Floats, window: Window, propagator: str) -> Moid:
    """For a catalogue of two, whose states at the window's start feed the theory."""
    trajectories = Trajectories.of(pair, window)
    ids = pair.ids.tolist()
    spans = [trajectories.spans[trajectories.spans["object"] == index] for index in range(2)]
    for id, own in zip(ids, spans, strict=True):
        if not len(own):
            cause = "".join(f": {e.cause}" for e in trajectories.endings if ids[e.index] == id)
            raise InputError(f"object {id} has no path in this window{cause}")

    (estimate_km,) = estimate_moids(starts_teme, np.array([0]), np.array([1]), window)
    history_s, history_km = keplerian_history(trajectories)
    return Moid(
        ids[0],
        ids[1],
        window.start,
        window.days,
        propagator,
        None if np.isnan(estimate_km) else float(estimate_km),
        least_distance_km(*(_path_curve(trajectories, own) for own in spans)),
        float(np.nanmin(history_km)) if np.isfinite(history_km).any() else None,
        _explain(ids, starts_teme) if np.isnan(estimate_km) else None,
        tuple(filter(None, (_shortfall(*each, window) for each in zip(ids, spans, strict=True)))),
        history_s,
        history_km,
    )


def estimate_moids(starts_teme: Floats, first: Ints, second: Ints, window: Window) -> Floats:
    """The theory's MOID of each pair of these states; NaN where it has none."""
    orbits = ZonalOrbits.from_states(starts_teme)
    inside = inside_domain(orbits.elements)
    row = np.cumsum(inside) - 1
    known = inside[first] & inside[second]
    estimates_km = np.full(len(first), np.nan)
    if known.any():
        estimates_km[known] = bound_pairs(
            orbits.take(inside), window.duration_s, row[first[known]], row[second[known]], fine=True
        ).estimate_km
    return estimates_km


def keplerian_moid_km(state_1: Floats, state_2: Floats) -> float:
    """The MOID of two osculating ellipses; NaN unless both states give one."""
    ellipses = [_ellipse_cubics(state) for state in (state_1, state_2)]
    return least_distance_km(*map(curve_of, ellipses)) if np.isfinite(ellipses).all() else np.nan


def keplerian_history(trajectories: Trajectories) -> tuple[Floats, Floats]:
    """Times, closer together in the lowest dips, and the Keplerian MOID at each."""

    def at(times_s: Floats) -> Floats:
        states = trajectories.states([0, 1], times_s[:, None])
        for index in range(2):
            states[~_within(trajectories.spans, index, times_s), index] = np.nan
        return np.array([keplerian_moid_km(*both) for both in states])

    duration_s = trajectories.window.duration_s
    steps = int(np.clip(duration_s / KEPLERIAN_STEP_S, 8, MAX_KEPLERIAN_STEPS))
    times_s = [np.linspace(0, duration_s, steps + 1)]
    moids_km = [at(times_s[0])]
    walled_km = np.pad(np.nan_to_num(moids_km[0], nan=np.inf), 1, constant_values=np.inf)
    dips = np.flatnonzero(moids_km[0] <= np.minimum(walled_km[:-2], walled_km[2:]))
    for dip in dips[np.argsort(moids_km[0][dips])][:DIPS]:
        lowest_s, reach_s = times_s[0][dip], duration_s / steps
        for _ in range(ZOOMS):
            times_s.append(np.clip(lowest_s + reach_s * np.linspace(-1, 1, 9), 0, duration_s))
            moids_km.append(at(times_s[-1]))
            lowest_s, reach_s = times_s[-1][np.nanargmin(moids_km[-1])], reach_s / 4
    history_s, order = np.unique(np.concatenate(times_s), return_index=True)
    return history_s, np.concatenate(moids_km)[order]


def _ellipse_cubics(state: Floats) -> Floats:
    """The osculating ellipse, by the eccentric anomaly counted from the state (f and g series)."""
    position, velocity = state[:3], state[3:]
    radius_km = np.linalg.norm(position)
    with np.errstate(all="ignore"):
        axis_km = 1 / (2 / radius_km - velocity @ velocity / MU_KM3_S2)
        pace_s_km = np.sqrt(axis_km / MU_KM3_S2)
        along_sine = radius_km * pace_s_km * velocity
        along_versine = (
            position @ velocity * pace_s_km**2 * velocity - axis_km / radius_km * position
        )
    angles = np.linspace(0, 2 * np.pi, CONIC_ARCS + 1)[:, None]
    sine, cosine = np.sin(angles), np.cos(angles)
    points = position + along_sine * sine + along_versine * (1 - cosine)
    return hermite_cubics(points, (along_sine * cosine + along_versine * sine) * angles[1])


def _path_curve(trajectories: Trajectories, spans: Records) -> Curve:
    cubics = []
    for index, start_s, end_s in spans.tolist():
        # Where two segments meet the later one answers, so stop just short of the end.
        end_s -= min(1e-5, (end_s - start_s) / 2)
        times_s, step_s = np.linspace(
            start_s, end_s, int((end_s - start_s) / ARC_S) + 2, retstep=True
        )
        states = trajectories.states(index, times_s)
        cubics.append(hermite_cubics(states[:, :3], states[:, 3:] * step_s))
    return curve_of(np.concatenate(cubics))


def _within(spans: Records, index: int, times_s: Floats) -> Bools:
    own = spans[spans["object"] == index]
    inside = (own["start_s"] <= times_s[:, None]) & (times_s[:, None] <= own["end_s"])
    return np.asarray(inside.any(axis=1))


def _explain(ids: list[int], starts_teme: Floats) -> str:
    """Why the theory has no estimate for a pair."""
    reasons = exclusions(ZonalOrbits.from_states(starts_teme).elements)
    outside = [f"object {id}: {reason}" for id, reason in zip(ids, reasons, strict=True) if reason]
    if outside:
        return f"outside the theory's domain ({'; '.join(outside)})"
    return (
        f"the planes come within {MIN_MUTUAL_INCLINATION_DEG:g}° of each other (nearly coplanar), "
        "so the paths need not be closest at their mutual nodes"
    )


def _shortfall(id: int, spans: Records, window: Window) -> str | None:
    covered_s = (spans["end_s"] - spans["start_s"]).sum()
    if covered_s > window.duration_s - 1:
        return None
    start, end = window.at(spans["start_s"][0]), window.at(spans["end_s"][-1])
    share = covered_s / window.duration_s
    return f"object {id} has a path for {share:.0%} of the window, from {iso(start)} to {iso(end)}"
