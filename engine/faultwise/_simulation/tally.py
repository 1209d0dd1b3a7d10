"""What many histories showed for one goal, in a size that does not grow with their number."""

import itertools
import math
from dataclasses import dataclass

import numpy as np
from scipy import special

from faultwise._diagrams.diagram import Floats
from faultwise._result import Result
from faultwise._simulation.interval import Interval

# The figures of one history. The longest outage is in hours.
FIGURES = 3
UNAVAILABILITY, OUTAGES, LONGEST_OUTAGE = range(FIGURES)

_TAIL = (1 - 0.95) / 2  # what a 95% interval leaves out on each side
_Z = 1.96  # the same, in standard deviations
_FEW_RUNS = 30
_ROUNDING = 1e-9  # A figure this near to its threshold counts on both sides.
# Unavailability is counted in bins, each 0.5% wider than the last. Bin 0 holds the histories with no outage.
_EDGES = np.append(0.0, 1.005 ** np.arange(-5600.0, 1.0))
_BARS = 30


@dataclass(frozen=True)
class Bar(Result):
    """One bar of a histogram of availability.

    Attributes:
        lower: The least availability in the bar.
        upper: The availability at which the next bar begins. If both are 1, the bar is of the histories with no outage.
        count: The number of histories in the bar.
    """

    lower: float
    upper: float
    count: int


class Tally:
    """The statistics of one goal. It is made from one chunk of `results`, by figure and history, and absorbs others.

    Attributes:
        runs: The number of histories.
        with_outage: How many of them had an outage.
        means: The mean of each figure.
        greatest: The greatest value of each figure.
        at_least: For the unavailability and the outages, how many histories were at or above the threshold.
        at_most: Likewise, how many were at or below it.
    """

    def __init__(self, results: Floats, thresholds: Floats) -> None:
        self.runs: int = results.shape[1]
        self.with_outage = int(np.count_nonzero(results[OUTAGES]))
        self.means = results.mean(axis=1)
        self.greatest = results.max(axis=1)
        self._squared_deviations = ((results - self.means[:, None]) ** 2).sum(axis=1)
        compared = results[: len(thresholds)]
        self.at_least = (compared >= thresholds[:, None] * (1 - _ROUNDING)).sum(axis=1)
        self.at_most = (compared <= thresholds[:, None] * (1 + _ROUNDING)).sum(axis=1)
        unavailabilities = results[UNAVAILABILITY][results[UNAVAILABILITY] > 0]
        bins = np.searchsorted(_EDGES, unavailabilities)
        self._bin_counts = np.bincount(bins, minlength=len(_EDGES))
        self._bin_counts[0] = self.runs - len(unavailabilities)
        self._bin_sums = np.bincount(bins, unavailabilities, len(_EDGES)).astype(float)

    def absorb(self, other: "Tally") -> None:
        """Adds another chunk's histories. Means and variances are pooled by Chan's formula."""
        runs = self.runs + other.runs
        shift = other.means - self.means
        self._squared_deviations += other._squared_deviations + shift**2 * (self.runs * other.runs / runs)
        self.means += shift * (other.runs / runs)
        self.runs = runs
        self.with_outage += other.with_outage
        self.greatest = np.maximum(self.greatest, other.greatest)
        self.at_least += other.at_least
        self.at_most += other.at_most
        self._bin_counts += other._bin_counts
        self._bin_sums += other._bin_sums

    def standard_error(self, figure: int) -> float:
        """The standard error of a figure's mean."""
        return math.sqrt(self._squared_deviations[figure] / self.runs / max(1, self.runs - 1))

    def mean_interval(self, figure: int, worst_case: float) -> Interval:
        """The interval of a figure's mean: Fay and Feuer's gamma interval, which allows for skew when outages are few.

        With no outage at all, the mean is at most the `worst_case` of one history, times the chance of an outage.
        """
        mean = float(self.means[figure])
        if not mean:
            return Interval(0.0, worst_case * self.proportion_interval(0).upper)
        variance = self.standard_error(figure) ** 2
        one_more = float(self.greatest[figure]) / self.runs  # what another history like the worst would add
        widened = variance + one_more**2
        is_variance_known = self.runs >= _FEW_RUNS and variance > 0
        return Interval(
            _gamma_quantile(mean, variance if is_variance_known else widened, _TAIL),
            _gamma_quantile(mean + one_more, widened, 1 - _TAIL),
        )

    def proportion_interval(self, count: int) -> Interval:
        """Clopper and Pearson's exact interval for the chance of something that `count` of the histories showed."""
        lower = special.betaincinv(count, self.runs - count + 1, _TAIL) if count else 0.0
        upper = special.betaincinv(count + 1, self.runs - count, 1 - _TAIL) if count < self.runs else 1.0
        return Interval(float(lower), float(upper))

    def quantile(self, share: float) -> tuple[float, Interval]:
        """A quantile of unavailability, as the mean of the bin that holds it, and an interval from order statistics."""
        rank = share * self.runs
        spread = _Z * math.sqrt(rank * (1 - share)) + 1
        ranks = [rank - spread, max(0.5, rank), rank + spread]
        low, middle, high = np.searchsorted(np.cumsum(self._bin_counts), ranks).clip(max=len(_EDGES) - 1)
        value = float(self._bin_sums[middle] / self._bin_counts[middle])
        return value, Interval(float(_EDGES[max(0, low - 1)]), float(_EDGES[high]))

    def histogram(self) -> tuple[Bar, ...]:
        """Bars of availability, worst first. They are about equally wide, except one for the worst thousandth.

        They end on the edges of bins, so their counts are exact.
        """
        cumulative = np.cumsum(self._bin_counts)
        without_outage = int(self._bin_counts[0])
        worst_bin = np.searchsorted(cumulative, self.runs)
        last_usual_bin = np.searchsorted(cumulative, self.runs - 0.001 * (self.runs - without_outage))
        even_cuts = np.searchsorted(_EDGES, np.linspace(0, _EDGES[last_usual_bin], _BARS + 1))
        bars = [Bar(1.0, 1.0, without_outage)]
        for start, end in itertools.pairwise(np.unique(np.append(even_cuts, worst_bin))):
            bars.append(Bar(float(1 - _EDGES[end]), float(1 - _EDGES[start]), int(cumulative[end] - cumulative[start])))
        return tuple(reversed(bars))


def _gamma_quantile(mean: float, variance: float, share: float) -> float:
    if not variance:
        return mean
    return float(special.gammaincinv(mean**2 / variance, share) * variance / mean)
