"""The simulator's charts."""

from __future__ import annotations

from typing import TYPE_CHECKING

from faultwise._drawing import svg
from faultwise._drawing.plot import Axis, Plot
from faultwise._wording import figure

if TYPE_CHECKING:  # The simulator imports numba.
    from faultwise._simulation.programmes import Comparison
    from faultwise._simulation.simulation import GoalSimulation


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
