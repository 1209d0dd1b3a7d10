"""What many histories showed for one goal, in a size that does not grow with their number."""

import itertools
import math
from dataclasses import dataclass

import numpy as np
from scipy import special

from faultwise._diagrams.diagram import Floats
from faultwise._result import Result
from faultwise._simulation.interval import Interval

CONFIDENCE = 0.95
UNAVAILABILITY, OUTAGES, LONGEST = range(3)
_TAIL = (1 - CONFIDENCE) / 2
# Unavailability is counted in bins, each 0.5% wider than the last. Bin 0 holds the histories with no outage.
_EDGES = np.append(0.0, 1.005 ** np.arange(-5600.0, 1.0))
_BARS = 30


@dataclass(frozen=True)
class Bar(Result):
    """The histories whose availability is at least `lower` and below `upper`, or is 1 if both are."""

    lower: float
    upper: float
    count: int


class Tally:
    def __init__(self, results: Floats, marks: Floats) -> None:
        self.runs: int = results.shape[1]
        self.means = results.mean(axis=1)
        self.squares = ((results - self.means[:, None]) ** 2).sum(axis=1)
        self.greatest = results.max(axis=1)
        self.at_least = (results[:2] >= marks[:, None] * (1 - 1e-9)).sum(axis=1)
        self.at_most = (results[:2] <= marks[:, None] * (1 + 1e-9)).sum(axis=1)
        self.with_outage = int(np.count_nonzero(results[OUTAGES]))
        down = results[UNAVAILABILITY][results[UNAVAILABILITY] > 0]
        bins = np.searchsorted(_EDGES, down)
        self._counts = np.bincount(bins, minlength=len(_EDGES))
        self._sums = np.bincount(bins, down, len(_EDGES)).astype(float)
        self._counts[0] = self.runs - len(down)

    def absorb(self, other: "Tally") -> None:
        runs, shift = self.runs + other.runs, other.means - self.means
        self.squares += other.squares + shift**2 * (self.runs * other.runs / runs)
        self.means += shift * (other.runs / runs)
        self.runs, self.greatest = runs, np.maximum(self.greatest, other.greatest)
        self.at_least += other.at_least
        self.at_most += other.at_most
        self.with_outage += other.with_outage
        self._counts += other._counts
        self._sums += other._sums

    def standard_error(self, measure: int) -> float:
        return math.sqrt(self.squares[measure] / self.runs / max(1, self.runs - 1))

    def interval(self, measure: int, most: float) -> Interval:
        """Fay and Feuer's gamma interval, which allows for skew when outages are few.

        With no outage at all, the mean is at most `most`, one history's worst, times the chance of an outage.
        """
        mean, variance = float(self.means[measure]), self.standard_error(measure) ** 2
        if not mean:
            return Interval(0.0, most * self.proportion(0).upper)
        one_more = float(self.greatest[measure]) / self.runs
        lower = _gamma_quantile(mean, variance + (one_more**2 if self.runs < 30 or not variance else 0), _TAIL)
        return Interval(lower, _gamma_quantile(mean + one_more, variance + one_more**2, 1 - _TAIL))

    def proportion(self, count: int) -> Interval:
        """Clopper and Pearson's exact interval."""
        lower = special.betaincinv(count, self.runs - count + 1, _TAIL) if count else 0.0
        upper = special.betaincinv(count + 1, self.runs - count, 1 - _TAIL) if count < self.runs else 1.0
        return Interval(float(lower), float(upper))

    def quantile(self, share: float) -> tuple[float, Interval]:
        """Of unavailability: the mean of the bin that holds it, and an interval from the order statistics."""
        spread = 1.96 * math.sqrt(self.runs * share * (1 - share)) + 1
        ranks = [share * self.runs - spread, max(0.5, share * self.runs), share * self.runs + spread]
        low, middle, high = np.searchsorted(np.cumsum(self._counts), ranks).clip(max=len(_EDGES) - 1)
        return float(self._sums[middle] / self._counts[middle]), Interval(
            float(_EDGES[max(0, low - 1)]), float(_EDGES[high])
        )

    def histogram(self) -> tuple[Bar, ...]:
        """Bars of about equal width, the worst thousandth in one. They end on bins' edges, so counts are exact."""
        cumulative = np.cumsum(self._counts)
        worst, bulk = np.searchsorted(cumulative, [self.runs, self.runs - 0.001 * (self.runs - self._counts[0])])
        cuts = np.unique(np.append(np.searchsorted(_EDGES, np.linspace(0, _EDGES[bulk], _BARS + 1)), worst))
        bars = [Bar(1.0, 1.0, int(self._counts[0]))]
        for start, end in itertools.pairwise(cuts):
            bars.append(Bar(float(1 - _EDGES[end]), float(1 - _EDGES[start]), int(cumulative[end] - cumulative[start])))
        return tuple(reversed(bars))


def _gamma_quantile(mean: float, variance: float, share: float) -> float:
    return float(special.gammaincinv(mean**2 / variance, share) * variance / mean) if variance else mean
