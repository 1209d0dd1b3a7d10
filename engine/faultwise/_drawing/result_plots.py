"""A forecast's chart."""

from __future__ import annotations

from collections.abc import Sequence
from datetime import datetime
from typing import TYPE_CHECKING

from faultwise._drawing import svg
from faultwise._drawing.plot import Axis, Plot
from faultwise._wording import figure

if TYPE_CHECKING:  # The simulator imports numba.
    from faultwise._simulation.programmes import Comparison
    from faultwise._simulation.simulation import GoalSimulation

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


def history(label: str, risks: Sequence[tuple[datetime, float]], until: datetime, limit: float | None = None) -> str:
    """Each risk, oldest first, holds until the next."""
    span = (until - risks[0][0]).total_seconds()
    unit, size = next(
        (u, s) for u, s in (("Days", 86400), ("Hours", 3600), ("Minutes", 60), ("Seconds", 1)) if span > 3 * s or s == 1
    )
    points = [((time - until).total_seconds() / size, risk) for time, risk in [*risks, (until, risks[-1][1])]]
    x = Axis(
        f"{unit} before {until:%Y-%m-%d %H:%M %Z}", (point[0] for point in points), spell=lambda tick: f"{abs(tick):g}"
    )
    plot = Plot(
        f"Risk over time: {label}", x, Axis("Risk", [*(risk for _, risk in risks), limit or risks[0][1]], log=True)
    )
    if limit:
        plot.level(limit, "limit")
    plot.line(points, svg.BLUE, steps=True)
    return plot.markup()


def histogram(goal: GoalSimulation) -> str:
    """The histories that had an outage, by availability, with the required value marked."""
    *bars, perfect = goal.histogram
    runs = sum(bar.count for bar in goal.histogram)
    # The first bar may be a long, thin tail, which would squeeze the rest.
    tail = (
        bars.pop(0) if len(bars) > 2 and bars[0].upper - bars[0].lower > 2 * (bars[1].upper - bars[1].lower) else None
    )
    edges = [1.0, *(bar.lower for bar in bars), *([] if goal.required is None else [goal.required])]
    beyond = f"; {figure(100 * tail.count / runs, 2)}% lie further left" if tail else ""
    x = Axis(
        f"Availability ({figure(100 * perfect.count / runs, 3)}% had no outage{beyond})",
        edges,
        spell=lambda tick: f"{tick:.12g}",
    )
    plot = Plot(
        f"The distribution of availability: {goal.label}",
        x,
        Axis("% of histories", [0, *(100 * b.count / runs for b in bars)]),
    )
    for bar in bars:
        is_short = goal.required is not None and (bar.lower + bar.upper) / 2 <= goal.required
        plot.box(
            (bar.lower, 0),
            (bar.upper - 0.1 * (bar.upper - bar.lower), 100 * bar.count / runs),
            svg.ORANGE if is_short else svg.BLUE,
        )
    if goal.required is not None:
        plot.threshold(goal.required, f"required {goal.required:.10g}")
    return plot.markup()


def programmes(comparison: Comparison) -> str:
    """The risk of a shortfall against the risk of shock."""
    points = [(programme.risk_factor, programme.shortfall_probability) for programme in comparison.programmes]
    x = Axis("Risk of shock, relative to no measures", (point[0] for point in points), log=True)
    plot = Plot(
        "Safety programmes", x, Axis("Risk of a shortfall", [0, comparison.acceptable, *(point[1] for point in points)])
    )
    plot.level(comparison.acceptable, "acceptable")
    plot.line(
        [point for point, own in zip(points, comparison.programmes, strict=True) if own.efficient],
        svg.BLUE,
        "best trade-offs",
    )
    for point, programme in zip(points, comparison.programmes, strict=True):
        is_best = programme.measures == comparison.recommended
        colour = svg.GREEN if is_best else svg.BLUE if programme.efficient else svg.ORANGE
        plot.dot(point, colour, "recommended" * is_best, " + ".join(programme.measures) or "no measures")
    return plot.markup()
