"""Risk over time."""

from collections.abc import Sequence
from datetime import datetime

from faultwise._drawing import svg
from faultwise._drawing.plot import Axis, Plot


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
