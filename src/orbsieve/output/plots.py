"""One event, drawn with Matplotlib: its encounter plane, and its separation against time."""

from __future__ import annotations

import math
from collections.abc import Mapping
from typing import TYPE_CHECKING, Any

import numpy as np

from orbsieve.earth.frames import ric_axes
from orbsieve.output.summary_text import object_name
from orbsieve.support.errors import OptionError, import_extra

if TYPE_CHECKING:
    from matplotlib.axes import Axes

    from orbsieve.output.report.separation import Distances
    from orbsieve.support.arrays import Floats

Event = Mapping[str, Any]

BLUE, RED, GREY = "#3b6ea8", "#c4452c", "#777777"
_SAMPLES, _LONGEST_STEP_S = 401, 60.0
_UNITS = (("h", 3600.0), ("min", 60.0), ("s", 1.0))


def draw_encounter_plane(
    event: Event, states_teme: Floats, covariances_ric: Floats | None, axes: Axes | None
) -> Axes:
    """From both objects' states [2, 6] and, if they have them, position covariances [2, 3, 3]."""
    plane, up = plane_axes(states_teme)
    miss_km = plane @ (states_teme[1, :3] - states_teme[0, :3])
    turn = np.linspace(0, math.tau, 181)
    circle = np.array([np.cos(turn), np.sin(turn)])
    axes = axes or new_axes()
    if covariances_ric is not None:
        to_plane = plane @ ric_axes(states_teme).mT
        variances, directions = np.linalg.eigh((to_plane @ covariances_ric @ to_plane.mT).sum(0))
        ellipse_km = directions * np.sqrt(variances.clip(0)) @ circle
        for sigmas in (1, 2, 3):
            label = "combined covariance, 1 to 3 σ" if sigmas == 1 else None
            ring_km = miss_km[:, None] + sigmas * ellipse_km
            axes.fill(*ring_km, color=BLUE, alpha=0.15, linewidth=0.8, label=label)
    axes.fill(*event["hbr_m"] / 1000 * circle, color=RED)
    axes.plot(0, 0, "+", color=RED, label=f"object 1, hard body of {event['hbr_m']:.3g} m")
    axes.plot(*miss_km, "o", color=BLUE, label=f"object 2, {math.hypot(*miss_km):.3f} km away")
    axes.set(xlabel="across the relative velocity (km)", ylabel=f"{up} (km)")
    axes.set_aspect("equal", adjustable="datalim")
    axes.margins(0.15)
    axes.legend(frameon=False, fontsize="small")
    return _titled(axes, event)


def plane_axes(states_teme: Floats) -> tuple[Floats, str]:
    """The unit vectors to the right and up, looking along the relative velocity; and what is up."""
    velocity = states_teme[1, 3:] - states_teme[0, 3:]
    if not velocity.any():
        raise OptionError("the two objects have no relative velocity, and so no encounter plane")
    along = velocity / np.linalg.norm(velocity)
    radial, in_track, _ = ric_axes(states_teme[0])
    up, name = (in_track, "in-track") if abs(along @ radial) > 0.99 else (radial, "radial")
    right = np.cross(along, up)
    right /= np.linalg.norm(right)
    return np.array([right, np.cross(right, along)]), f"towards {name}"


def draw_separation(event: Event, tca_us: int, distances: Distances, axes: Axes | None) -> Axes:
    """Over the encounter and half as much again to either side, from the trajectories."""
    entry_s, exit_s = ((event[end] - event["tca"]).total_seconds() for end in ("entry", "exit"))
    margin_s = max(0.5 * (exit_s - entry_s), 0.1)
    first_s, last_s = min(entry_s, 0) - margin_s, max(exit_s, 0) + margin_s
    count = max(_SAMPLES, round((last_s - first_s) / _LONGEST_STEP_S))
    times_s = np.union1d(np.linspace(first_s, last_s, count), [0.0])
    id_1, id_2 = (np.full(len(times_s), event[name]) for name in ("id_1", "id_2"))
    distances_km = distances(id_1, id_2, tca_us + np.rint(times_s * 1e6).astype(np.int64))

    unit, unit_s = next((each for each in _UNITS if last_s - first_s > 5 * each[1]), _UNITS[-1])
    axes = axes or new_axes()
    axes.axvspan(entry_s / unit_s, exit_s / unit_s, color=GREY, alpha=0.15, linewidth=0)
    axes.plot(times_s / unit_s, distances_km, color=BLUE)
    axes.plot(0, event["miss_km"], "o", color=RED)
    axes.set(xlabel=f"time from the closest approach ({unit})", ylabel="separation (km)")
    axes.set_ylim(bottom=0)
    return _titled(axes, event)


def new_axes() -> Axes:
    """In a figure of pyplot's, which a notebook or `plt.show` then shows."""
    pyplot = import_extra("matplotlib.pyplot", "plots", "drawing a figure")
    axes: Axes = pyplot.subplots(layout="constrained")[1]
    return axes


def _titled(axes: Axes, event: Event) -> Axes:
    pair = " and ".join(object_name(event[f"id_{k}"], event[f"name_{k}"]) for k in (1, 2))
    title = f"{pair}\n{event['tca']:%Y-%m-%d %H:%M:%S} UTC"
    axes.set_title(title, fontsize="medium", parse_math=False)  # a $ in a name stays a $
    return axes
