"""The figures of a backtest."""

from __future__ import annotations

import math
from typing import TYPE_CHECKING

import numpy as np
import polars as pl

from orbsieve.output.plots import BLUE, GREY, RED
from orbsieve.study.backtest import AXES
from orbsieve.study.figures import new_panels

if TYPE_CHECKING:
    from matplotlib.figure import Figure

COLOURS = (BLUE, RED, "#3a8a5c", "#b8860b", "#7b52a1")
LEAST_ERRORS = 30  # for a point of a curve


def backtest_figures(
    errors: pl.DataFrame, coverage: pl.DataFrame, ranks: pl.DataFrame, top: int
) -> dict[str, Figure]:
    """By the name of their files."""
    by_kind = coverage.filter(pl.col("errors") >= LEAST_ERRORS, grouping="kind")
    figures = {
        "errors.png": _errors(by_kind.filter(model="learned")),
        "coverage.png": _coverage(by_kind),
        "tails.png": _tails(errors.filter(model="learned")),
    }
    return figures | ({"passes.png": _passes(ranks, top)} if len(ranks) else {})


def _kinds(table: pl.DataFrame, column: str = "class") -> list[tuple[str, str]]:
    """Each with its colour."""
    kinds = table[column].unique().sort()
    return [(kind, COLOURS[k % len(COLOURS)]) for k, kind in enumerate(kinds)]


def _finished(figure: Figure) -> Figure:
    handles, labels = figure.axes[0].get_legend_handles_labels()
    figure.legend(handles, labels, loc="outside lower center", ncols=6, frameon=False)
    return figure


def _errors(table: pl.DataFrame) -> Figure:
    figure, three = new_panels(1, 3)
    for axes, axis in zip(three, AXES, strict=True):
        for kind, colour in _kinds(table):
            rows = table.filter(pl.col("class") == kind, axis=axis)
            axes.plot(
                rows["age_days"], rows["error_68_km"], "o-", color=colour, label=f"{kind}, 68%"
            )
            axes.plot(rows["age_days"], rows["error_95_km"], ":", color=colour, label="95%")
        axes.set(title=axis.replace("_", "-"), xlabel="age (days)", yscale="log")
    three[0].set_ylabel("difference from later sets (km)")
    return _finished(figure)


def _coverage(table: pl.DataFrame) -> Figure:
    figure, three = new_panels(1, 3)
    for axes, axis in zip(three, AXES, strict=True):
        axes.axhline(68.27, color=GREY, linewidth=1)
        for kind, colour in _kinds(table):
            for model, style in (("learned", "o-"), ("typical", "--")):
                rows = table.filter(pl.col("class") == kind, axis=axis, model=model)
                label = f"{kind}, {model}"
                axes.plot(
                    rows["age_days"], 100 * rows["within_1"], style, color=colour, label=label
                )
        axes.set(title=axis.replace("_", "-"), xlabel="age (days)", ylim=(30, 100))
    three[0].set_ylabel("within one sigma (%)")
    return _finished(figure)


def _tails(errors: pl.DataFrame) -> Figure:
    figure, three = new_panels(1, 3)
    sigmas = np.geomspace(0.5, 100, 60)
    for axes, axis in zip(three, AXES, strict=True):
        for kind, colour in _kinds(errors, "kind"):
            rows = errors.filter(kind=kind, axis=axis)
            sizes = (rows["error_km"] / rows["sigma_km"]).abs().sort().to_numpy()
            beyond = 1 - np.searchsorted(sizes, sigmas) / len(sizes)
            axes.plot(sigmas, 100 * beyond, color=colour, label=kind)
        normal = [100 * math.erfc(size / math.sqrt(2)) for size in sigmas]
        axes.plot(sigmas, normal, "--", color=GREY, label="Gaussian")
        axes.set(title=axis.replace("_", "-"), xlabel="sigmas", xscale="log", yscale="log")
        axes.set_ylim(0.03, 100)
    three[0].set_ylabel("errors beyond (%)")
    return _finished(figure)


def _passes(ranks: pl.DataFrame, top: int) -> Figure:
    windows = ranks.partition_by("lead_days", maintain_order=True)
    shown = [windows[k] for k in np.unique(np.linspace(0, len(windows) - 1, 3).round().astype(int))]
    figure, row = new_panels(1, len(shown), stretch=3 / len(shown))
    lengths = np.arange(top + 1)
    for axes, window in zip(row, shown, strict=True):
        for ranking, colour in zip(
            window["ranking"].unique(maintain_order=True), COLOURS, strict=False
        ):
            places = window.filter(ranking=ranking)["rank"]
            caught = np.searchsorted(places.drop_nulls().sort().to_numpy(), lengths, "right")
            axes.plot(lengths, caught, color=colour, label=ranking)
        title = f"{window['lead_days'][0]:.2f} days ahead: {len(places):,} later passes"
        axes.set(title=title, xlabel="length of the list", ylim=(0, None))
    row[0].set_ylabel("later passes in the list")
    return _finished(figure)
