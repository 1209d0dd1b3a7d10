"""Reads numerical expressions, and recognises the laws among them.

An expression that depends on neither time nor chance is worked out at once, and becomes a number. Any other stays a
`Call`. For an event, a call that is one of the format's built-in laws becomes that law, with its rates.
"""

import copy
import math
import re
from collections.abc import Callable, Mapping

from faultwise._errors import ModelError, Problems
from faultwise._formats.open_psa.namespace import Container, Definition, Namespace
from faultwise._formats.open_psa.xml_tree import TRUTHS, Element
from faultwise._graphs import reachable
from faultwise._model.chance import Clock
from faultwise._model.laws.deviates import histogram_mean_by_the_standard
from faultwise._model.laws.expressions import BUILT_INS, FUNCTIONS, MISSION_TIME, Call, Computed, Evaluator, Expression
from faultwise._model.laws.fixed import Constant
from faultwise._model.laws.law import Law
from faultwise._model.laws.rates import Glm, Repaired, Tested, Unrepaired, Weibull
from faultwise._model.laws.repair import SETTLED, RepairTime
from faultwise._support.caching import cached_property
from faultwise._wording import listing

MOST_DEPTH = 150
_NUMBER = re.compile(r"[-+]?([0-9]+\.?[0-9]*|\.[0-9]+)([eE][-+]?[0-9]+)?")
_TOO_DEEP = f"expressions and parameters nest deeper than the limit of {MOST_DEPTH}"
_UNITS = ("bool", "int", "float", "hours", "hours-1", "demands")
_UNCONVERTED_UNITS = ("years", "years-1", "fit")


class OffPathError(ModelError):
    """An expression tests the path through an event tree, but is read where there is no path."""


class ExpressionReader:
    """Reads the expressions of one model. Each parameter is read once, when it is first used."""

    def __init__(self, parameters: Namespace, mission_hours: float, problems: Problems) -> None:
        self._parameters = parameters
        self._mission_hours = mission_hours
        self._problems = problems
        self._means = Evaluator(mission_hours)
        self._parameter_values: dict[str, Expression] = {}
        self._test_path: Callable[[Element], bool] | None = None
        self._read_for_events: list[tuple[Element, Container]] = []

    def on_path(self, parameters: Mapping[str, Expression], test: Callable[[Element], bool]) -> "ExpressionReader":
        """A reader for one path of an event tree, which has set these parameters and answers the tests."""
        reader = copy.copy(self)
        reader._parameter_values = dict(parameters)
        reader._test_path = test
        return reader

    @cached_property
    def parameters_of_events(self) -> set[str]:
        """The parameters on which the law of some event rests. Ask only once all events are read."""

        def parts(place: tuple[Element, Container]) -> list[tuple[Element, Container]]:
            element, container = place
            if element.tag == "parameter" and (used := self._parameters.find(element.attribute("name"), container)):
                return [(used.element, used.container)]
            return [(child, container) for child in element.content()]

        reached = {element for element, _ in reachable(self._read_for_events, parts)}
        return {name for name, element in self._parameters.elements().items() if element in reached}

    def parameter(self, definition: Definition, users: tuple[str, ...] = (), depth: int = 0) -> Expression:
        """The value of a parameter. `users` and `depth` are as for `read`."""
        name, _, element, container = definition
        if name in users:
            raise element.error(f"parameters define each other: {' -> '.join((*users[users.index(name) :], name))}")
        if name not in self._parameter_values:
            unit = element.attributes.get("unit", "float").strip()
            if unit in _UNCONVERTED_UNITS:
                message = f"{name} is in {unit}, and is used as written: units are not converted"
                self._problems.warn(element.source, message)
            elif unit not in _UNITS:
                raise element.error(f"unknown unit {unit} of the parameter {name}")
            self._parameter_values[name] = self.read(element.only_child("expression"), container, (*users, name), depth)
        return self._parameter_values[name]

    def read(self, element: Element, container: Container, users: tuple[str, ...] = (), depth: int = 0) -> Expression:
        """Reads an expression. `users` are the parameters being read that led here, through `depth` levels."""
        tag = element.tag
        if tag in ("float", "int", *TRUTHS):
            return _constant(element)
        if depth > MOST_DEPTH:
            raise element.error(_TOO_DEEP)
        if tag in (MISSION_TIME, "mission-time"):
            element.require_leaf("unit")
            _check_unit(element, "hours")
            return Call(MISSION_TIME)
        if tag == "parameter":
            return self.parameter(self._parameter_named(element, container), users, depth + 1)
        if tag == "extern-function":
            raise element.error(f"<{tag}> cannot be evaluated: external code is not run")
        if tag in ("test-initiating-event", "test-functional-event"):
            return float(self._answer(element))
        if tag not in FUNCTIONS:
            raise element.unexpected([*FUNCTIONS, "float", "parameter", MISSION_TIME, "mission-time"], "an expression")
        function = "GLM" if tag == "exponential" and len(element.children) == 4 else tag  # The standard has both names.
        arguments = [self.read(child, container, users, depth + 1) for child in _arguments(element, function)]
        return self._checked_value(Call(function, tuple(arguments)), element)

    def _parameter_named(self, reference: Element, container: Container) -> Definition:
        reference.require_leaf("name", "unit")
        name = reference.attribute("name")
        definition = self._parameters.find(name, container)
        if not definition:
            raise reference.error(f"undefined parameter {name}{self._parameters.hint(name)}")
        _check_unit(reference, definition.element.attributes.get("unit", "").strip())
        return definition

    def _answer(self, test: Element) -> bool:
        if self._test_path is None:
            cause = f"<{test.tag}> cannot be evaluated for a basic event, which has one probability on all paths"
            raise OffPathError(test.error(cause).problems)
        return self._test_path(test)

    def _checked_value(self, call: Call, element: Element) -> Expression:
        """The call, or its value if that depends on neither time nor chance."""
        if call.depth > MOST_DEPTH:
            raise element.error(_TOO_DEEP)
        try:
            self._try_out(call)
        except ValueError as error:
            raise element.error(f"<{element.tag}>: {error}") from None
        if doubt := self._doubt(call):
            self._problems.warn(element.source, doubt)
        return call if call.is_random or call.is_timed else self.mean(call)

    def _try_out(self, call: Call) -> None:
        """Raises `ValueError` for what is wrong at every hour. The rest is checked at the hour at which it is used."""
        if not call.is_timed:
            self.mean(call)
        elif call.function in BUILT_INS and not any(map(_is_timed, call.arguments[:-1])):
            self.mean(Call(call.function, (*call.arguments[:-1], self._mission_hours)))

    def _doubt(self, call: Call) -> str:
        """A warning for a function that tools read in different ways. Otherwise ""."""
        if call.function == "mod" and any(isinstance(part, float) and part % 1 for part in call.arguments):
            return "<mod> is read as SCRAM reads it: the fractions of its arguments are dropped"
        if call.function != "histogram":
            return ""
        doubt = (
            "<histogram> is read as SCRAM reads it, with a bin's second figure as its weight;"
            " in the standard's text that figure is the value drawn"
        )
        if call.is_timed:
            return doubt
        other = histogram_mean_by_the_standard(*map(self.mean, call.arguments))
        return f"{doubt}, and the mean would be {other:.4g}, not {self.mean(call):.4g}"

    def mean(self, expression: Expression) -> float:
        """The value at the mission time, with each random deviate at its mean."""
        return float(self._means(expression))

    def read_for_event(self, element: Element, container: Container) -> Expression:
        """Reads an expression on which an event's law rests, and notes that for `parameters_of_events`."""
        self._read_for_events.append((element, container))
        return self.read(element, container)

    def law(self, name: str, element: Element, container: Container) -> tuple[Law, Call | None]:
        """An event's law, with each deviate at its mean, and the expression to sample if it has any deviates."""
        expression = self.read_for_event(element, container)
        uncertain = expression if isinstance(expression, Call) and expression.is_random else None
        if isinstance(expression, Call) and expression.is_timed:
            return self._built_in_law(expression) or self._computed_law(name, expression, element), uncertain
        try:
            return Constant(self._means.probability(name, expression)), uncertain
        except ValueError as error:
            raise element.error(str(error)) from None

    def _computed_law(self, name: str, expression: Call, element: Element) -> Computed:
        """The law that works out an expression at each hour."""
        law = Computed(name, expression, element.source)
        if self._problems.pedantic:  # `check` takes a model at its mission time.
            try:
                law.probability(Clock(self._mission_hours, long_run=True))
            except ValueError as error:
                raise element.error(str(error)) from None
        return law

    def _built_in_law(self, call: Call) -> Law | None:
        """The law that a call stands for, if it is a built-in of the mission time with constant arguments."""
        if call.function not in BUILT_INS:
            return None
        *arguments, time = call.arguments
        if not isinstance(time, Call) or time.function != MISSION_TIME or any(map(_is_timed, arguments)):
            return None
        means = [self.mean(argument) for argument in arguments]
        if not all(map(math.isfinite, means)):
            return None
        match call.function, means:
            case ("exponential", [rate]) | ("GLM", [0, rate, 0]):
                return Unrepaired(rate)
            case "GLM", [0, rate, repair_rate] if repair_rate * self._mission_hours > SETTLED:
                return Repaired(rate, RepairTime(1 / repair_rate))
            case "GLM", [initial, rate, repair_rate]:
                return Glm(initial, rate, repair_rate)
            case "Weibull", [scale, shape, shift]:
                return Weibull(scale, shape, shift)
            case "periodic-test", [rate, interval, first]:
                return Tested(rate, interval, first)
        return None


def _is_timed(expression: Expression) -> bool:
    return isinstance(expression, Call) and expression.is_timed


def _constant(element: Element) -> float:
    if element.tag in TRUTHS:
        return float(element.truth())
    element.require_leaf("value")
    text = element.attribute("value")
    if not _NUMBER.fullmatch(text) or not math.isfinite(float(text)):
        hint = "; write a decimal point" if "," in text else ""
        raise element.error(f"{text} is not a number{hint}")
    return float(text)


def _check_unit(element: Element, defined: str) -> None:
    """Refuses a reference that asks for another unit than the one `defined`."""
    unit = element.attributes.get("unit", defined).strip()
    if unit != defined:
        raise element.error(
            f"<{element.tag}> is asked for in {unit}, but is in {defined or 'no unit'}; units are not converted"
        )


def _arguments(element: Element, function: str) -> list[Element]:
    """The elements of a function's arguments, with a switch's cases and a histogram's bins spelt out in place."""
    element.allow()
    arguments = element.children
    if function == "switch":  # It ends in its default value.
        arguments = _unpaired(arguments[:-1], "case") + arguments[-1:]
    elif function == "histogram":  # It starts with its lower bound.
        arguments = arguments[:1] + _unpaired(arguments[1:], "bin")
    counts, _ = FUNCTIONS[function]
    if len(arguments) not in counts:
        hint = ""
        if function in BUILT_INS:
            hint = f"; it takes {listing(list(map(str, counts)), 'or')}, the last of them the time"
        raise element.error(f"<{element.tag}> cannot take {len(arguments)} arguments{hint}")
    return arguments


def _unpaired(pairs: list[Element], tag: str) -> list[Element]:
    for pair in pairs:
        pair.allow()
        if pair.tag != tag or len(pair.children) != 2:
            raise pair.error(f"expected a <{tag}> with two expressions")
    return [child for pair in pairs for child in pair.children]
