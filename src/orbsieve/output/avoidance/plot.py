"""The trade space, drawn with Matplotlib."""

from __future__ import annotations

from typing import TYPE_CHECKING

import numpy as np

from orbsieve.output.avoidance.chart import COLOURS, DECADES, Chart, Mark
from orbsieve.output.plots import new_axes

if TYPE_CHECKING:
    from matplotlib.axes import Axes

INK = "#17202e"


def draw_chart(chart: Chart, axes: Axes | None) -> Axes:
    if axes is None:
        axes = new_axes()
        axes.figure.set(size_inches=(9, 5.2))
    from matplotlib.colors import ListedColormap

    levels, hours = np.ma.masked_less(chart.levels.T, 0), chart.hour_edges
    colours = ListedColormap(COLOURS).with_extremes(bad="#bbbbbb")
    mesh = axes.pcolormesh(
        hours,
        chart.height_edges,
        levels,
        cmap=colours,
        vmin=-0.5,
        vmax=len(COLOURS) - 0.5,
        rasterized=True,
    )
    bar = axes.figure.colorbar(mesh, ax=axes, label=chart.colour_label, pad=0.02)
    labels = [
        bound + " (target)" * (decade == 0)
        for bound, decade in zip(chart.bounds, DECADES, strict=True)
    ]
    bar.set_ticks(list(np.arange(len(DECADES)) + 0.5), labels=labels)
    axes.axhline(0, color=INK, linewidth=0.5)
    for marks, marker, face, legend in (
        (chart.offers, "o", "white", "offered burn"),
        (chart.rejected, "X", INK, "rejected burn"),
        (chart.created, ".", INK, "event that a burn would create"),
    ):
        if marks:
            places = [mark.hours for mark in marks], [mark.height for mark in marks]
            axes.plot(
                *places,
                marker,
                color=INK,
                markerfacecolor=face,
                markersize=8,
                label=legend,
                clip_on=False,
                zorder=4 if marks == chart.offers else 3,
            )
    for mark in (*chart.offers, *chart.created):
        _label(axes, mark, is_right=mark.hours < hours.mean(), is_burn=mark in chart.offers)
    axes.set(xlim=(hours[0], hours[-1]), ylim=(-1, 1), xlabel=chart.x_label, ylabel=chart.y_label)
    axes.set_yticks(*zip(*chart.size_ticks, strict=True))
    title = "\n".join(filter(None, [chart.title, chart.caution]))
    axes.set_title(title, fontsize="medium", parse_math=False)
    if chart.offers or chart.rejected or chart.created:
        axes.legend(
            loc="upper center",
            bbox_to_anchor=(0.5, -0.12),
            ncols=3,
            frameon=False,
            fontsize="small",
        )
    return axes


def _label(axes: Axes, mark: Mark, *, is_right: bool, is_burn: bool) -> None:
    """Towards the middle of the picture, and so within it."""
    axes.annotate(
        mark.label,
        (mark.hours, mark.height),
        xytext=(-9 if is_right else 9, -9 if mark.height > 0.9 else 9 if mark.height < -0.9 else 0),
        textcoords="offset points",
        ha="right" if is_right else "left",
        va="center",
        color=INK,
        fontsize="small" if is_burn else "x-small",
        fontweight="bold" if is_burn else "normal",
        bbox={"facecolor": "white", "alpha": 0.75, "linewidth": 0, "pad": 1.5},
        parse_math=False,
    )
