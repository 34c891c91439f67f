"""A Chart laid out in SVG coordinates."""

from __future__ import annotations

import math
from typing import NamedTuple

from tieout.model import Chart

WIDTH, HEIGHT = 560, 300
LEFT, RIGHT, TOP, BOTTOM = 62, 548, 12, 258  # the axes, inside the room for their labels
_MOST_STEPS = 5  # between the ticks that the figures span


class Plot(NamedTuple):
    chart: Chart
    lines: list[list[tuple[float, float]]]
    x_ticks: list[tuple[float, str]]
    y_ticks: list[tuple[float, str]]


def _ticks(low: float, high: float) -> list[float]:
    rough = (high - low or 1) / _MOST_STEPS
    power = 10 ** math.floor(math.log10(rough))
    step = next(power * multiple for multiple in (1, 2, 5, 10) if power * multiple >= rough)
    first = math.floor(low / step)
    last = max(math.ceil(high / step), first + 1)
    return [step * index for index in range(first, last + 1)]


def _amount(value: float) -> str:
    if value >= 1e6:
        return f"{value / 1e6:g}M"
    return f"{value / 1e3:g}K" if value >= 1e4 else f"{value:,.6g}"


def plot(chart: Chart) -> Plot:
    scale = math.log10 if chart.log_x else float
    xs, ys = zip(*((scale(x), y) for curve in chart.curves for x, y in curve.points))
    y_ticks = _ticks(0, max(ys))
    if chart.log_x:
        x_ticks = [float(power) for power in range(math.floor(min(xs)), math.ceil(max(xs)) + 1)]
    else:
        x_ticks = _ticks(min(xs), max(xs))

    def across(x: float) -> float:
        return round(LEFT + (x - x_ticks[0]) / (x_ticks[-1] - x_ticks[0] or 1) * (RIGHT - LEFT), 1)

    def up(y: float) -> float:
        return round(BOTTOM - y / y_ticks[-1] * (BOTTOM - TOP), 1)

    return Plot(
        chart,
        [[(across(scale(x)), up(y)) for x, y in curve.points] for curve in chart.curves],
        [(across(tick), _amount(10**tick) if chart.log_x else f"{tick:g}") for tick in x_ticks],
        [(up(tick), _amount(tick)) for tick in y_ticks],
    )
