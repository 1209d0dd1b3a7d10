"""The confidence interval of simulations and forecasts. It stands alone, so that a forecast need not import SciPy."""

from dataclasses import dataclass

from faultwise._result import Result


@dataclass(frozen=True)
class Interval(Result):
    """A 95% confidence interval, in the unit of the figure that it belongs to.

    Attributes:
        lower: The lower end.
        upper: The upper end. It equals `lower` for an exact figure.
    """

    lower: float
    upper: float


def half_width(interval: Interval) -> float:
    return (interval.upper - interval.lower) / 2
