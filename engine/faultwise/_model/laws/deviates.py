"""Open-PSA's random deviates."""

from collections.abc import Callable
from typing import Any, NamedTuple

import numpy as np


class Deviate(NamedTuple):
    arity: range | tuple[int, ...]
    mean: Callable[..., Any]
    sample: Callable[..., Any]  # takes a generator and a size, then the arguments


def _checked(holds: bool, mean: float, needs: str) -> float:
    if not holds:
        raise ValueError(f"the deviate needs {needs}")
    return mean


def _lognormal_mean(first: float, second: float, level: float | None = None) -> float:
    if level is None:
        return _checked(second >= 0, np.exp(first + second**2 / 2), "a sigma of 0 or more")
    return _checked(
        first > 0 and second >= 1 and 0.5 < level < 1, first, "a mean, an error factor and a level such as 0.95"
    )


def _lognormal_sample(draw: "np.random.Generator", size: int, first: Any, second: Any, level: Any = None) -> Any:
    if level is None:
        return draw.lognormal(first, second, size)
    from statistics import NormalDist

    sigma = np.log(second) / np.vectorize(NormalDist().inv_cdf)(level)
    return draw.lognormal(np.log(first) - sigma**2 / 2, sigma, size)


def _bins(figures: tuple[float, ...]) -> tuple[Any, Any]:
    """A lower bound, then each bin's upper bound and weight."""
    bounds, weights = np.array([figures[0], *figures[1::2]], float), np.array(figures[2::2], float)
    _checked(bool(np.all(np.diff(bounds) > 0) and weights.min() >= 0 < weights.sum()), 0, "rising bounds and weights")
    return bounds, weights / weights.sum()


def _histogram_mean(*figures: float) -> float:
    bounds, weights = _bins(figures)
    return float(weights @ (bounds[1:] + bounds[:-1]) / 2)


def histogram_mean_by_the_standard(*figures: float) -> float:
    """SCRAM, and so this module, weighs a bin by its second figure. In the standard's text, that is its value."""
    widths = np.diff([figures[0], *figures[1::2]])
    return float(widths @ np.array(figures[2::2]) / widths.sum())


def _histogram_sample(draw: "np.random.Generator", size: int, *figures: float) -> Any:
    bounds, weights = _bins(figures)
    chosen = draw.choice(len(weights), size, p=weights)
    return draw.uniform(bounds[chosen], bounds[chosen + 1])


DEVIATES = {
    "uniform-deviate": Deviate(
        (2,),
        lambda low, high: _checked(low <= high, (low + high) / 2, "its lower bound first"),
        lambda draw, size, low, high: draw.uniform(low, high, size),
    ),
    "normal-deviate": Deviate(
        (2,),
        lambda mean, sigma: _checked(sigma >= 0, mean, "a sigma of 0 or more"),
        lambda draw, size, mean, sigma: draw.normal(mean, sigma, size),
    ),
    "lognormal-deviate": Deviate((2, 3), _lognormal_mean, _lognormal_sample),
    "gamma-deviate": Deviate(
        (2,),
        lambda shape, scale: _checked(min(shape, scale) > 0, shape * scale, "a shape and a scale above 0"),
        lambda draw, size, shape, scale: draw.gamma(shape, scale, size),
    ),
    "beta-deviate": Deviate(
        (2,),
        lambda alpha, beta: _checked(min(alpha, beta) > 0, alpha / (alpha + beta), "an alpha and a beta above 0"),
        lambda draw, size, alpha, beta: draw.beta(alpha, beta, size),
    ),
    "histogram": Deviate(range(3, 100_000, 2), _histogram_mean, _histogram_sample),
}
