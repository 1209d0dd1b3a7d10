"""Open-PSA's numerical expressions, evaluated by their means or sampled, and the law that rests on one.

The reader turns an expression into one of the laws in `rates.py` wherever it can. `Computed` is for the rest.
"""

import functools
import math
import operator
from collections.abc import Callable
from dataclasses import dataclass
from typing import Any, TypeAlias

import numpy as np

from faultwise._errors import InputError, Source
from faultwise._model.chance import Chance, Clock
from faultwise._model.laws.deviates import DEVIATES
from faultwise._model.laws.law import Law
from faultwise._model.laws.periodic_test import PeriodicTest
from faultwise._model.laws.rates import Tested, Weibull

MISSION_TIME = "system-mission-time"
BUILT_INS = ("exponential", "GLM", "Weibull", "periodic-test")  # Their last argument is the time.
_CONDITIONALS = ("ite", "switch")
Numbers: TypeAlias = Any  # a float, or an array of samples
Expression: TypeAlias = "float | Call"


class Call:
    """A function of the format with its arguments. It `is_random` if it holds a deviate, and `is_timed` if the time.

    Calls are compared by identity: a parameter is one object, and takes one value in a sample wherever it is used.
    """

    def __init__(self, function: str, arguments: tuple[Expression, ...] = ()) -> None:
        self.function, self.arguments = function, arguments
        calls = [argument for argument in arguments if isinstance(argument, Call)]
        self.is_random: bool = function in DEVIATES or any(call.is_random for call in calls)
        self.is_timed: bool = function == MISSION_TIME or any(call.is_timed for call in calls)
        self.depth: int = 1 + max((call.depth for call in calls), default=0)


def _require(holds: Numbers, what: str) -> None:
    if not np.all(holds):
        raise ValueError(what)


def _exponential(rate: Numbers, hour: Numbers) -> Numbers:
    _require((rate >= 0) & (hour >= 0), "a rate or a time is negative")
    return -np.expm1(-rate * hour)


def _glm(initial: Numbers, rate: Numbers, repair_rate: Numbers, hour: Numbers) -> Numbers:
    _require(
        (initial >= 0) & (initial <= 1) & (rate >= 0) & (repair_rate >= 0), "GLM needs a probability and two rates"
    )
    total = rate + repair_rate
    return initial * np.exp(-total * hour) + rate / np.maximum(total, 1e-300) * _exponential(total, hour)


def _weibull(scale: float, shape: float, shift: float, hour: float) -> float:
    _require(scale > 0 and shape > 0 and shift >= 0, "Weibull needs a scale and a shape above 0")
    return Weibull(scale, shape, shift).chance(Clock(hour, long_run=False)).probability


def _periodic_test(*arguments: float) -> float:
    """The format has three forms: with no repair, with a repair rate, and with all the figures of `PeriodicTest`."""
    *figures, hour = arguments
    if len(figures) == 3:
        rate, interval, first_test = figures
        _require(min(arguments) >= 0 and interval > 0, "its figures must not be negative, nor its interval 0")
        return Tested(rate, interval, first_test).chance(Clock(hour, long_run=False)).probability
    if len(figures) == 4:
        rate, repair_rate, interval, first_test = figures
        return PeriodicTest(rate, rate, repair_rate, interval, first_test).unavailability(hour)
    return PeriodicTest(*figures).unavailability(hour)


def _folded(combine: Callable[[Numbers, Numbers], Numbers]) -> Callable[..., Numbers]:
    """A function of two values, extended to any number from left to right."""
    return lambda *values: functools.reduce(combine, values)


def _switch(*values: Numbers) -> Numbers:
    """Pairs of a condition and a value, and then the value for when no condition holds."""
    *cases, default = values
    if not cases:
        return default
    return np.select([condition != 0 for condition in cases[::2]], cases[1::2], default)


_MANY = range(1, 100_000)
_COMPARISONS = {
    "eq": np.equal,
    "df": np.not_equal,
    "lt": np.less,
    "gt": np.greater,
    "leq": np.less_equal,
    "geq": np.greater_equal,
}
_DECISIONS = (*_COMPARISONS, "not", "and", "or")
_UNARY = (
    "abs", "acos", "asin", "atan", "cos", "sin", "tan", "cosh", "sinh", "tanh",
    "exp", "log", "log10", "sqrt", "ceil", "floor",
)  # fmt: skip
# By element: how many arguments it takes, and its value.
FUNCTIONS: dict[str, tuple[range | tuple[int, ...], Callable[..., Numbers]]] = {
    **{name: ((1,), getattr(np, name)) for name in _UNARY},
    **{name: ((2,), compare) for name, compare in _COMPARISONS.items()},
    "pi": ((0,), lambda: np.pi),
    "neg": ((1,), operator.neg),
    "add": (_MANY, _folded(np.add)),
    "sub": (_MANY, _folded(np.subtract)),
    "mul": (_MANY, _folded(np.multiply)),
    "div": (_MANY, _folded(np.divide)),
    "min": (_MANY, _folded(np.minimum)),
    "max": (_MANY, _folded(np.maximum)),
    "mean": (_MANY, lambda *values: sum(values) / len(values)),
    "mod": ((2,), lambda left, right: np.fmod(np.trunc(left), np.trunc(right))),
    "pow": ((2,), np.power),
    "not": ((1,), np.logical_not),
    "and": (_MANY, lambda *values: functools.reduce(np.logical_and, values, np.True_)),
    "or": (_MANY, lambda *values: functools.reduce(np.logical_or, values, np.False_)),
    "ite": ((3,), _switch),
    "switch": (range(1, 100_000, 2), _switch),
    "exponential": ((2,), _exponential),
    "GLM": ((4,), _glm),
    "Weibull": ((4,), np.vectorize(_weibull, otypes=[float])),
    "periodic-test": ((4, 5, 11), np.vectorize(_periodic_test, otypes=[float])),
    **{name: (deviate.arity, deviate.mean) for name, deviate in DEVIATES.items()},
}


class Evaluator:
    """Gives the values of expressions at one hour. It raises `ValueError` for an argument out of range.

    Each deviate counts as its mean. With `draw`, a random generator and a size, it is sampled instead, and values are
    arrays.
    """

    def __init__(self, hour: float, draw: "tuple[np.random.Generator, int] | None" = None) -> None:
        self._hour, self._draw = hour, draw
        self._values: dict[Call, Numbers] = {}

    def __call__(self, expression: Expression) -> Numbers:
        if not isinstance(expression, Call):
            return np.float64(expression)
        if expression.function == MISSION_TIME:
            return np.float64(self._hour)
        if expression not in self._values:
            with np.errstate(all="ignore"):  # What has no value shows in the result, or in a decision.
                value = self._choose(expression) if expression.function in _CONDITIONALS else self._apply(expression)
            self._values[expression] = np.asarray(value, np.float64)[()]  # A scalar stays a scalar.
        return self._values[expression]

    def _apply(self, call: Call) -> Numbers:
        evaluate = self._decisive if call.function in _DECISIONS else self
        arguments = list(map(evaluate, call.arguments))
        if self._draw and call.function in DEVIATES:
            return DEVIATES[call.function].sample(*self._draw, *arguments)
        if self._draw and call.function in BUILT_INS:
            arguments = [np.maximum(argument, 0.0) for argument in arguments]  # A normal rate has a tail.
        _, function = FUNCTIONS[call.function]
        return function(*arguments)

    def _choose(self, call: Call) -> Numbers:
        """A branch that is not taken is not evaluated: its condition may be there to keep it in range."""
        for position in range(0, len(call.arguments) - 1, 2):
            condition = self._decisive(call.arguments[position])
            if np.ndim(condition):  # The samples go different ways.
                return _switch(*map(self, call.arguments[position:]))
            if condition:
                return self(call.arguments[position + 1])
        return self(call.arguments[-1])

    def _decisive(self, expression: Expression) -> Numbers:
        """A value that a decision rests on. Were it undefined, the result would not show it."""
        value = self(expression)
        _require(~np.isnan(value), "a condition rests on something that has no value, such as 0/0 or log(-1)")
        return value

    def probability(self, name: str, expression: Expression) -> float:
        """The value of an expression that is the probability of the event `name`."""
        try:
            value = float(self(expression))
        except ValueError as error:
            raise ValueError(f"the probability of {name} has no value: {error}") from None
        if math.isnan(value):
            raise ValueError(f"the probability of {name} has no value: look for 0/0, or the like of log(-1)")
        if not 0 <= value <= 1:
            raise ValueError(f"the probability of {name} is {value:.10g}, which is not between 0 and 1")
        return value


@dataclass(frozen=True, eq=False, repr=False)
class Computed(Law):
    """A probability that depends on time in a way that no other law describes. It is checked at each hour asked."""

    name: str
    expression: Call
    source: Source

    can_end = False

    def describe(self) -> str:
        return "an Open-PSA expression"

    def chance(self, clock: Clock) -> Chance:
        try:
            probability = self.probability(clock)
        except ValueError as error:
            raise InputError(f"{self.source}: {error}") from None
        return Chance(probability, 1 - probability)

    def probability(self, clock: Clock) -> float:
        """Its value at the clock's hour. A `ValueError` says why it has none."""
        try:
            return Evaluator(clock.hour).probability(self.name, self.expression)
        except ValueError as error:
            if not clock.long_run:
                raise ValueError(f"at hour {clock.hour:g}, {error}") from None
            raise ValueError(
                f"at the mission time of {clock.hour:g} h, {error};"
                " give another hour with `analyze --time`, or a `mission_time` in a rule base"
            ) from None
