"""The paper's figures, drawn from our results."""

from __future__ import annotations

from pathlib import Path
from typing import TYPE_CHECKING, Any

import numpy as np

from orbsieve.output.plots import BLUE, GREY, RED
from orbsieve.paths.zonal.buffers import MUTUAL_STEP_DEG
from orbsieve.paths.zonal.domain import MIN_MUTUAL_INCLINATION_DEG
from orbsieve.study.tally import Histogram
from orbsieve.support.errors import OptionError, import_extra
from orbsieve.support.files import check_writable, replacing
from orbsieve.support.times import DAY_S

if TYPE_CHECKING:
    from matplotlib.axes import Axes
    from matplotlib.figure import Figure

    from orbsieve.paths.zonal.theory import ZonalOrbits
    from orbsieve.study.apsidal import Drift
    from orbsieve.study.moid import Moid
    from orbsieve.study.scoring import Scoring
    from orbsieve.study.validate import Experiments, Moids
    from orbsieve.support.arrays import Floats

SUFFIXES = (".png", ".pdf", ".svg")
PANEL_INCHES = 4.2, 3.1
BARS = 75
LONG_PERIOD_DAYS = 400  # where the colour scale ends


def check_figure_path(path: Path) -> None:
    """Refuse a figure before the work that would fill it."""
    if path.suffix.lower() not in SUFFIXES:
        raise OptionError(f"cannot write {path}: the name must end in {', '.join(SUFFIXES)}")
    check_writable(path)
    import_matplotlib()


def import_matplotlib() -> Any:
    return import_extra("matplotlib.figure", "plots", "drawing a figure")


def save(figure: Figure, path: Path) -> None:
    with replacing(path) as scratch:
        figure.savefig(scratch, format=path.suffix[1:].lower(), dpi=100)


def validation_figures(found: Experiments) -> dict[str, Figure]:
    """By the name of their files."""
    sample = found.scoring.sample
    figures = {
        "radius-bounds.png": _radius_bounds(found.scoring),
        "nodes.png": _nodes(found.scoring),
        "radial.png": _radial(sample.orbits, sample.radial_error_km, "the window"),
        "threshold.png": _threshold(found.scoring),
        "moid.png": _moids(found.scoring.gap_errors, found.moids),
    }
    if found.apsidal:
        figures["radial-apsidal.png"] = _radial(*found.apsidal, "an apsidal period")
    if found.drift:
        figures["eccentricity-vector.png"] = _drift(found.drift)
    return figures


def moid_figure(moid: Moid) -> Figure:
    """The paper's figure 1."""
    figure, (axes,) = new_panels(1, 1, stretch=2)
    axes.plot(
        moid.history_s / DAY_S,
        moid.keplerian_history_km,
        color=BLUE,
        linewidth=0.6,
        label="Keplerian, of the osculating ellipses",
    )
    axes.axhline(moid.true_km, color=RED, label=f"true, {moid.true_km:.2f} km")
    if moid.estimate_km is not None:
        label = f"estimate, {moid.estimate_km:.2f} km"
        axes.axhline(moid.estimate_km, color="black", linestyle="--", linewidth=1, label=label)
    axes.set(xlabel=f"days from {moid.start:%Y-%m-%d %H:%M} UTC", ylabel="MOID (km)")
    axes.set(title=f"{moid.id_1} and {moid.id_2} ({moid.propagator})", xlim=(0, moid.days))
    axes.set_ylim(bottom=0)
    figure.legend(loc="outside lower center", ncols=3, frameon=False)
    return figure


def _radius_bounds(scoring: Scoring) -> Figure:
    figure, (left, right) = new_panels(1, 2)
    _distribution(left, scoring.bound_errors, -1.0, 1.0, "error of a bound (km); + is too narrow")
    for errors_km, colour in zip(scoring.worst_bound_km, (BLUE, RED), strict=True):
        seen = errors_km != 0
        _scatter(
            right, scoring.sample.orbits.elements.eccentricity[seen], errors_km[seen], c=colour
        )
    right.set(xlabel="eccentricity", ylabel="each object's worst errors (km)")
    return figure


def _nodes(scoring: Scoring) -> Figure:
    figure, panels = new_panels(2, 2)
    inclination_deg = np.degrees(scoring.sample.orbits.elements.inclination)
    rng = np.random.default_rng(0)
    for end, name in enumerate(("start", "end")):
        label = f"node error at the {name} (°)"
        _distribution(panels[end], scoring.nodes.histograms[end], 0.0, 0.15, label)
        worst_deg = scoring.nodes.worst_deg[end]
        objects, cells = np.nonzero(worst_deg >= 0)
        mutual_deg = MIN_MUTUAL_INCLINATION_DEG + MUTUAL_STEP_DEG * (cells + rng.random(len(cells)))
        axes = panels[2 + end]
        dots = _scatter(axes, mutual_deg, worst_deg[objects, cells], c=inclination_deg[objects])
        axes.set(xlabel="mutual inclination (°), in 5° cells", ylabel=f"worst {label}")
        axes.set(yscale="log", ylim=(5e-3, worst_deg.max(initial=0.1) * 1.2))
    figure.colorbar(dots, ax=panels[2:], label="inclination (°)", location="bottom", aspect=60)
    return figure


def _radial(orbits: ZonalOrbits, errors_km: Floats, span: str) -> Figure:
    figure, (left, *others) = new_panels(1, 3)
    _distribution(left, Histogram(1e-3).add(errors_km), 0.0, 2.0, f"radial error over {span} (km)")
    colours = {
        "semi-major axis (km)": orbits.elements.axis_km,
        "apsidal period (days)": orbits.apsidal_period_days.clip(max=LONG_PERIOD_DAYS),
    }
    for axes, (label, values) in zip(others, colours.items(), strict=True):
        dots = _scatter(axes, orbits.elements.eccentricity, errors_km, c=values)
        axes.set(xlabel="eccentricity", ylabel="radial error (km)")
        figure.colorbar(dots, label=label)
    return figure


def _threshold(scoring: Scoring) -> Figure:
    figure, panels = new_panels(1, 2)
    scores = [score.summary() for score in scoring.by_threshold.values()]
    labels = {"rho_fp": r"$\rho_\mathrm{fp}$ (%)", "eta": r"$\eta$ (%)"}
    for axes, (rate, label) in zip(panels, labels.items(), strict=True):
        rates = np.array([score[rate] for score in scores], float)
        axes.plot(list(scoring.by_threshold), 100 * rates, "o-", color=BLUE)
        axes.set(xlabel="threshold D (km)", ylabel=label)
    return figure


def _moids(gap_errors: Histogram, moids: Moids) -> Figure:
    figure, (left, right) = new_panels(1, 2)
    _distribution(left, gap_errors, -1.5, 1.5, "estimate less the numerical gap (km)")
    _scatter(right, moids.true_km, moids.estimate_km, c=BLUE)
    limits_km = -0.1, 1.5 * np.max(moids, initial=1.0)
    right.plot(limits_km, limits_km, color=GREY, linewidth=0.6)
    right.set(xscale="symlog", yscale="symlog", xlim=limits_km, ylim=limits_km)
    right.set(xlabel="true MOID of the whole paths (km)", ylabel="estimate (km)")
    return figure


def _drift(drift: Drift) -> Figure:
    figure, panels = new_panels(1, 2)
    for axes, name, cook, extended in zip(panels, "ξη", drift.cook, drift.extended, strict=True):
        axes.plot(drift.days, 1e3 * cook, color=RED, label="without the $J_2 e^2$ term")
        axes.plot(drift.days, 1e3 * extended, color=BLUE, label="with it")
        axes.set(xlabel="days", ylabel=f"object {drift.id}: error in {name} × 1000")
    panels[0].legend(frameon=False)
    return figure


def new_panels(rows: int, columns: int, stretch: float = 1) -> tuple[Figure, list[Axes]]:
    size = PANEL_INCHES[0] * columns * stretch, PANEL_INCHES[1] * rows
    figure = import_matplotlib().Figure(figsize=size, layout="constrained")
    return figure, list(figure.subplots(rows, columns, squeeze=False).flat)


def _distribution(axes: Axes, errors: Histogram, low: float, high: float, label: str) -> None:
    """Bars, and the cumulative share on a second scale."""
    percent = 100 * errors.counts / max(errors.counts.sum(), 1)
    # Bars a whole number of steps wide, so that none holds a step more than its neighbour.
    width = errors.step * round((high - low) / BARS / errors.step)
    edges = np.arange(low - errors.step / 2, high + width, width)
    axes.stairs(
        np.histogram(errors.values, edges, weights=percent)[0], edges, fill=True, color=BLUE
    )
    axes.set(xlabel=label, ylabel="share (%)", xlim=(low, high))
    axes.locator_params(axis="x", nbins=5)
    twin = axes.twinx()
    twin.plot(errors.values, percent.cumsum(), color=RED)
    twin.set_ylim(0, 101)
    twin.set_ylabel("cumulative (%)", color=RED)


def _scatter(axes: Axes, x: Floats, y: Floats, **style: Any) -> Any:
    return axes.scatter(x, y, s=12 if len(x) < 500 else 4, linewidths=0, rasterized=True, **style)
