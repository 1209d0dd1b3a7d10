"""Open-PSA's random deviates: the mean of each, and how it is sampled."""

from collections.abc import Callable
from typing import Any, NamedTuple

import numpy as np


class Deviate(NamedTuple):
    """One kind of deviate.

    Attributes:
        arity: The numbers of arguments that it may have.
        mean: Takes the arguments. It raises `ValueError` if they are out of range.
        sample: Takes a random generator and a number of samples, and then the arguments.
    """

    arity: range | tuple[int, ...]
    mean: Callable[..., Any]
    sample: Callable[..., Any]


def _require(holds: object, needs: str) -> None:
    if not holds:
        raise ValueError(f"the deviate needs {needs}")


def _uniform_mean(low: float, high: float) -> float:
    _require(low <= high, "its lower bound first")
    return (low + high) / 2


def _normal_mean(mean: float, sigma: float) -> float:
    _require(sigma >= 0, "a sigma of 0 or more")
    return mean


def _gamma_mean(shape: float, scale: float) -> float:
    _require(min(shape, scale) > 0, "a shape and a scale above 0")
    return shape * scale


def _beta_mean(alpha: float, beta: float) -> float:
    _require(min(alpha, beta) > 0, "an alpha and a beta above 0")
    return alpha / (alpha + beta)


# A lognormal deviate has either a mu and a sigma, or a mean, an error factor and the level of that factor.


def _lognormal_mean(*figures: float) -> float:
    if len(figures) == 2:
        mu, sigma = figures
        _require(sigma >= 0, "a sigma of 0 or more")
        return float(np.exp(mu + sigma**2 / 2))
    mean, error_factor, level = figures
    _require(mean > 0 and error_factor >= 1 and 0.5 < level < 1, "a mean, an error factor and a level such as 0.95")
    return mean


def _lognormal_sample(draw: "np.random.Generator", size: int, *figures: Any) -> Any:
    if len(figures) == 2:
        mu, sigma = figures
        return draw.lognormal(mu, sigma, size)
    from statistics import NormalDist

    mean, error_factor, level = figures
    sigma = np.log(error_factor) / np.vectorize(NormalDist().inv_cdf)(level)
    return draw.lognormal(np.log(mean) - sigma**2 / 2, sigma, size)


# A histogram has a lower bound, and then each bin's upper bound and weight.


def _bins(figures: tuple[float, ...]) -> tuple[Any, Any]:
    """The bounds, and the weights as shares of their sum."""
    bounds = np.array([figures[0], *figures[1::2]], float)
    weights = np.array(figures[2::2], float)
    _require(np.all(np.diff(bounds) > 0) and weights.min() >= 0 and weights.sum() > 0, "rising bounds and weights")
    return bounds, weights / weights.sum()


def _histogram_mean(*figures: float) -> float:
    bounds, weights = _bins(figures)
    return float(weights @ (bounds[1:] + bounds[:-1]) / 2)


def histogram_mean_by_the_standard(*figures: float) -> float:
    """The mean if a bin's second figure is its value, as in the standard's text.

    SCRAM takes that figure as the bin's weight, and so does the rest of this module.
    """
    widths = np.diff([figures[0], *figures[1::2]])
    return float(widths @ np.array(figures[2::2]) / widths.sum())


def _histogram_sample(draw: "np.random.Generator", size: int, *figures: float) -> Any:
    bounds, weights = _bins(figures)
    chosen = draw.choice(len(weights), size, p=weights)
    return draw.uniform(bounds[chosen], bounds[chosen + 1])


DEVIATES = {
    "uniform-deviate": Deviate((2,), _uniform_mean, lambda draw, size, low, high: draw.uniform(low, high, size)),
    "normal-deviate": Deviate((2,), _normal_mean, lambda draw, size, mean, sigma: draw.normal(mean, sigma, size)),
    "lognormal-deviate": Deviate((2, 3), _lognormal_mean, _lognormal_sample),
    "gamma-deviate": Deviate((2,), _gamma_mean, lambda draw, size, shape, scale: draw.gamma(shape, scale, size)),
    "beta-deviate": Deviate((2,), _beta_mean, lambda draw, size, alpha, beta: draw.beta(alpha, beta, size)),
    "histogram": Deviate(range(3, 100_000, 2), _histogram_mean, _histogram_sample),
}
