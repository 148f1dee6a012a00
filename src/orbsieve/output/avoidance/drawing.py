"""The trade space as SVG."""

import math
from collections.abc import Iterator
from html import escape

import numpy as np

from orbsieve.output.avoidance.chart import COLOURS, DECADES, Chart, Mark
from orbsieve.support.arrays import Floats

WIDTH, HEIGHT = 1100, 470
LEFT, RIGHT, TOP, BOTTOM = 88, 960, 12, 422

_SHAPES = {
    "offer": '<circle r="6"/>',
    "rejected": '<path d="M-5-5 5 5M-5 5 5-5"/>',
    "created": '<circle r="3"/>',
}


def chart_svg(chart: Chart) -> str:
    parts = [*_cells(chart), *_axes(chart), *_colour_bar(chart)]
    for kind, marks in (
        ("created", chart.created),
        ("rejected", chart.rejected),
        ("offer", chart.offers),
    ):
        parts += [_mark(chart, kind, mark) for mark in marks]
    label = "The highest probability by burn time and size"
    head = f'<svg class="map" viewBox="0 0 {WIDTH} {HEIGHT}" role="img" aria-label="{label}">'
    return head + "".join(parts) + "</svg>"


def _x(chart: Chart, hours: Floats | float) -> Floats:
    first, last = chart.hour_edges[[0, -1]]
    return np.asarray(LEFT + (RIGHT - LEFT) * (first - hours) / (first - last))


def _y(heights: Floats | float) -> Floats:
    return np.asarray(TOP + (BOTTOM - TOP) * (1 - heights) / 2)


def _text(x: float, y: float, words: str, anchor: str = "middle", turned: bool = False) -> str:
    place = f'transform="translate({x:.1f} {y:.1f}){" rotate(-90)" * turned}"'
    return f'<text {place} text-anchor="{anchor}">{escape(words)}</text>'


def _cells(chart: Chart) -> Iterator[str]:
    """A path for each colour, with a rectangle for each run of cells at one time."""
    xs, ys = _x(chart, chart.hour_edges), _y(chart.height_edges)
    outlines: dict[int, list[str]] = {}
    for time, levels in enumerate(chart.levels):
        firsts = np.flatnonzero(np.diff(levels, prepend=-2))
        for first, end in zip(firsts, [*firsts[1:], len(levels)], strict=True):
            outline = (
                f"M{xs[time]:.1f} {ys[first]:.1f}H{xs[time + 1]:.1f}V{ys[end]:.1f}H{xs[time]:.1f}z"
            )
            outlines.setdefault(levels[first], []).append(outline)
    for level, runs in sorted(outlines.items()):
        colour = COLOURS[level] if level >= 0 else "#bbb"
        yield f'<path fill="{colour}" shape-rendering="crispEdges" d="{"".join(runs)}"/>'


def _axes(chart: Chart) -> Iterator[str]:
    yield f'<path class="zero" d="M{LEFT} {_y(0.0):.1f}H{RIGHT}"/>'
    for height, words in chart.size_ticks:
        yield f'<path class="tick" d="M{LEFT} {_y(height):.1f}h-4"/>'
        yield _text(LEFT - 8, float(_y(height)) + 4, words, "end")
    first, last = chart.hour_edges[[0, -1]]
    power = 10.0 ** math.floor(math.log10((first - last) / 8))
    step = next(power * digit for digit in (1, 2, 5, 10) if (first - last) / (power * digit) <= 10)
    for hours in np.arange(math.ceil(last / step), math.floor(first / step) + 1) * step:
        yield f'<path class="tick" d="M{_x(chart, hours):.1f} {BOTTOM}v4"/>'
        yield _text(float(_x(chart, hours)), BOTTOM + 18, f"{hours:g}")
    yield _text((LEFT + RIGHT) / 2, HEIGHT - 8, chart.x_label)
    yield _text(14, (TOP + BOTTOM) / 2, chart.y_label, turned=True)


def _colour_bar(chart: Chart) -> Iterator[str]:
    step = (BOTTOM - TOP) / len(COLOURS)
    for level, colour in enumerate(COLOURS, 1):
        top = BOTTOM - level * step
        yield f'<path fill="{colour}" d="M{RIGHT + 16} {top:.1f}h16v{step:.1f}h-16z"/>'
    for level, (bound, decade) in enumerate(zip(chart.bounds, DECADES, strict=True), 1):
        yield _text(
            RIGHT + 38, BOTTOM - level * step + 4, bound + " (target)" * (decade == 0), "start"
        )
    yield _text(WIDTH - 8, (TOP + BOTTOM) / 2, chart.colour_label, turned=True)


def _mark(chart: Chart, kind: str, mark: Mark) -> str:
    x, y = float(_x(chart, mark.hours)), float(_y(mark.height))
    shift, anchor = (-10, "end") if x > (LEFT + RIGHT) / 2 else (10, "start")
    within = min(max(y + 4, TOP + 14), BOTTOM - 6) - y
    label = "" if kind == "rejected" else _text(shift, within, mark.label, anchor)
    inner = f"<title>{escape(mark.detail)}</title>{_SHAPES[kind]}{label}"
    return f'<g class="{kind}" transform="translate({x:.1f} {y:.1f})">{inner}</g>'
