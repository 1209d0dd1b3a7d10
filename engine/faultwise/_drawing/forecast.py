"""A forecast's chart."""

from __future__ import annotations

from typing import TYPE_CHECKING

from faultwise._drawing import svg
from faultwise._drawing.plot import Axis, Plot

if TYPE_CHECKING:
    from faultwise._forecast.forecast import GoalForecast


def forecast(goal: GoalForecast) -> str:
    """The chance that the goal has happened by each hour, inside its 95% interval."""
    curve = goal.curve
    x = Axis("Hours from now", [0.0, *(point.hours for point in curve)])
    y = Axis("Chance by then", [0.0, *(point.interval.upper for point in curve)])
    plot = Plot(f"Forecast: {goal.label}", x, y)
    if goal.chance is not None:
        if any(point.interval.lower < point.interval.upper for point in curve):
            lower = [(point.hours, point.interval.lower) for point in curve]
            plot.band(lower, [(point.hours, point.interval.upper) for point in curve], svg.BLUE)
        name = "exact" if goal.method == "exact" else "estimate, with its 95% interval"
        plot.line([(point.hours, point.chance) for point in curve], svg.BLUE, name)
    return plot.markup()
