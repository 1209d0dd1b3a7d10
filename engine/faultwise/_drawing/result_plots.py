"""Plots of risk in time, and of the simulator's results."""

from __future__ import annotations

from collections.abc import Sequence
from datetime import datetime
from typing import TYPE_CHECKING

from faultwise._drawing import svg
from faultwise._drawing.plot import Axis, Plot
from faultwise._wording import figure

if TYPE_CHECKING:  # The simulator imports numba, which a chart does not need.
    from faultwise._forecast.forecast import GoalForecast
    from faultwise._simulation.programmes import Comparison
    from faultwise._simulation.simulation import GoalSimulation
    from faultwise._simulation.tally import Bar

_SECONDS_IN = {"Days": 86400, "Hours": 3600, "Minutes": 60, "Seconds": 1}


def history(label: str, risks: Sequence[tuple[datetime, float]], until: datetime, limit: float | None = None) -> str:
    """Draws how a risk has changed up to some moment, as steps.

    Args:
        label: What the risk is of.
        risks: At least one pair of a time and a risk, the oldest first. Each risk holds until the next.
        until: The time at which the chart ends.
        limit: A limit to draw across the chart.

    Returns:
        An SVG document.
    """
    first_time, first_risk = risks[0]
    _, last_risk = risks[-1]
    span = (until - first_time).total_seconds()
    unit = next((unit for unit, seconds in _SECONDS_IN.items() if span > 3 * seconds), "Seconds")
    points = [((time - until).total_seconds() / _SECONDS_IN[unit], risk) for time, risk in [*risks, (until, last_risk)]]
    x = Axis(
        f"{unit} before {until:%Y-%m-%d %H:%M %Z}", (age for age, _ in points), spell=lambda tick: f"{abs(tick):g}"
    )
    y = Axis("Risk", [*(risk for _, risk in risks), limit or first_risk], log=True)
    plot = Plot(f"Risk over time: {label}", x, y)
    if limit:
        plot.horizontal_limit(limit, "limit")
    plot.line(points, svg.BLUE, steps=True)
    return plot.markup()


def forecast(goal: GoalForecast) -> str:
    """Draws the chance that a goal has happened by each hour, inside its 95% interval.

    Args:
        goal: One of the `goals` of a `Forecast`.

    Returns:
        An SVG document. It has only its axes if no history reached the goal.
    """
    curve = goal.curve
    x = Axis("Hours from now", [0.0, *(point.hours for point in curve)])
    y = Axis("Chance by then", [0.0, *(point.interval.upper for point in curve)])
    plot = Plot(f"Forecast: {goal.label}", x, y)
    if goal.chance is not None:
        lower = [(point.hours, point.interval.lower) for point in curve]
        upper = [(point.hours, point.interval.upper) for point in curve]
        if lower != upper:
            plot.band(lower, upper, svg.BLUE)
        name = "exact" if goal.method == "exact" else "estimate, with its 95% interval"
        plot.line([(point.hours, point.chance) for point in curve], svg.BLUE, name)
    return plot.markup()


def histogram(goal: GoalSimulation) -> str:
    """Draws the simulated histories that had an outage, by availability, with the required value marked.

    Args:
        goal: One of the `goals` of a `Simulation`.

    Returns:
        An SVG document.
    """
    *bars, without_outage = goal.histogram
    runs = sum(bar.count for bar in goal.histogram)

    def percent(bar: Bar) -> float:
        return 100 * bar.count / runs

    remark = f"{figure(percent(without_outage), 3)}% had no outage"
    if len(bars) > 2 and _width(bars[0]) > 2 * _width(bars[1]):  # A long, thin tail would squeeze the rest.
        remark += f"; {figure(percent(bars.pop(0)), 2)}% lie further left"
    edges = [1.0, *(bar.lower for bar in bars)]
    if goal.required is not None:
        edges.append(goal.required)
    x = Axis(f"Availability ({remark})", edges, spell=lambda tick: f"{tick:.12g}")
    y = Axis("% of histories", [0, *map(percent, bars)])
    plot = Plot(f"The distribution of availability: {goal.label}", x, y)
    for bar in bars:
        is_short = goal.required is not None and (bar.lower + bar.upper) / 2 <= goal.required
        plot.box((bar.lower, 0), (bar.upper - 0.1 * _width(bar), percent(bar)), svg.ORANGE if is_short else svg.BLUE)
    if goal.required is not None:
        plot.vertical_limit(goal.required, f"required {goal.required:.10g}")
    return plot.markup()


def _width(bar: Bar) -> float:
    return bar.upper - bar.lower


def programmes(comparison: Comparison) -> str:
    """Draws each safety programme's risk of a shortfall against its risk of shock.

    Args:
        comparison: The `comparison` of a `Simulation` that was made with `compare`.

    Returns:
        An SVG document.
    """
    points = {
        programme: (programme.risk_factor, programme.shortfall_probability) for programme in comparison.programmes
    }
    x = Axis("Risk of shock, relative to no measures", (shock for shock, _ in points.values()), log=True)
    y = Axis("Risk of a shortfall", [0, comparison.acceptable, *(shortfall for _, shortfall in points.values())])
    plot = Plot("Safety programmes", x, y)
    plot.horizontal_limit(comparison.acceptable, "acceptable")
    plot.line([point for programme, point in points.items() if programme.efficient], svg.BLUE, "best trade-offs")
    for programme, point in points.items():
        hint = " + ".join(programme.measures) or "no measures"
        if programme.measures == comparison.recommended:
            plot.dot(point, svg.GREEN, "recommended", hint)
        else:
            plot.dot(point, svg.BLUE if programme.efficient else svg.ORANGE, hint=hint)
    return plot.markup()
