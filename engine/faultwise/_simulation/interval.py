"""How far an estimate may be off."""

from dataclasses import dataclass

from faultwise._result import Result


@dataclass(frozen=True)
class Interval(Result):
    """A 95% confidence interval."""

    lower: float
    upper: float
