"""Reads numerical expressions, and recognises the laws among them."""

import copy
import math
import re
from collections.abc import Callable, Mapping

from faultwise._errors import ModelError, Problems
from faultwise._formats.open_psa.namespace import Definition, Namespace
from faultwise._formats.open_psa.xml_tree import TRUTHS, Element
from faultwise._model import laws
from faultwise._model.chance import Clock
from faultwise._model.laws.deviates import histogram_mean_by_the_standard
from faultwise._model.laws.expressions import BUILT_INS, FUNCTIONS, MISSION_TIME, Call, Computed, Evaluator, Expression
from faultwise._model.laws.repair import SETTLED, Repair
from faultwise._support.caching import cached_property
from faultwise._wording import listing

MOST_DEPTH = 150
_NUMBER = re.compile(r"[-+]?([0-9]+\.?[0-9]*|\.[0-9]+)([eE][-+]?[0-9]+)?")
_PAIRS = {"switch": "case", "histogram": "bin"}
_UNITS = ("bool", "int", "float", "hours", "hours-1", "demands")
_UNCONVERTED_UNITS = ("years", "years-1", "fit")


class OffPathError(ModelError):
    """A test of the path was met where there is none."""


class Figures:
    def __init__(self, parameters: Namespace, mission_hours: float, problems: Problems) -> None:
        self._parameters, self._mission_hours, self._problems = parameters, mission_hours, problems
        self._means = Evaluator(mission_hours)
        self._read: dict[str, Expression] = {}
        self._test: Callable[[Element], bool] | None = None
        self._in_laws: list[tuple[Element, tuple[str, ...]]] = []

    def on_path(self, parameters: Mapping[str, Expression], test: Callable[[Element], bool]) -> "Figures":
        """As they are on one path of an event tree, which has set these parameters and answers the tests."""
        figures = copy.copy(self)
        figures._read, figures._test = dict(parameters), test
        return figures

    @cached_property
    def parameters_of_events(self) -> set[str]:
        """Those on which the law of some event rests. Ask only once all events are read."""
        found: set[str] = set()
        waiting = list(self._in_laws)
        for element, container in waiting:
            waiting.extend((child, container) for child in element.content())
            used = self._parameters.find(element.get("name"), container) if element.tag == "parameter" else None
            if used and used.name not in found:
                found.add(used.name)
                waiting.append((used.element, used.container))
        return found

    def parameter(self, definition: Definition, path: tuple[str, ...] = (), depth: int = 0) -> Expression:
        name, _, element, container = definition
        if name in path:
            raise element.error(f"parameters define each other: {' -> '.join((*path[path.index(name) :], name))}")
        if name not in self._read:
            if (unit := element.attributes.get("unit", "float").strip()) in _UNCONVERTED_UNITS:
                self._problems.warn(
                    element.source, f"{name} is in {unit}, and is used as written: units are not converted"
                )
            elif unit not in _UNITS:
                raise element.error(f"unknown unit {unit} of the parameter {name}")
            self._read[name] = self.expression(element.only_child("expression"), container, (*path, name), depth)
        return self._read[name]

    def expression(
        self, element: Element, container: tuple[str, ...], path: tuple[str, ...] = (), depth: int = 0
    ) -> Expression:
        tag = element.tag
        if tag in ("float", "int", *TRUTHS):
            return _constant(element)
        if depth > MOST_DEPTH:
            raise element.error(f"expressions and parameters nest deeper than the limit of {MOST_DEPTH}")
        if tag in (MISSION_TIME, "mission-time"):
            element.leaf("unit")
            _check_unit(element, "hours")
            return Call(MISSION_TIME)
        if tag == "parameter":
            element.leaf("name", "unit")
            if not (definition := self._parameters.find(element.get("name"), container)):
                raise element.error(
                    f"undefined parameter {element.get('name')}{self._parameters.hint(element.get('name'))}"
                )
            _check_unit(element, definition.element.attributes.get("unit", "").strip())
            return self.parameter(definition, path, depth + 1)
        if tag == "extern-function":
            raise element.error(f"<{tag}> cannot be evaluated: external code is not run")
        if tag in ("test-initiating-event", "test-functional-event"):
            if self._test is None:
                cause = f"<{tag}> cannot be evaluated for a basic event, which has one probability on all paths"
                raise OffPathError(element.error(cause).problems)
            return float(self._test(element))
        if tag not in FUNCTIONS:
            raise element.unexpected([*FUNCTIONS, "float", "parameter", MISSION_TIME, "mission-time"], "an expression")
        if tag == "exponential" and len(element.children) == 4:  # The standard has both names for it.
            tag = "GLM"
        arguments = [self.expression(child, container, path, depth + 1) for child in _arguments(element, tag)]
        call = Call(tag, tuple(arguments))
        if call.depth > MOST_DEPTH:
            raise element.error(f"expressions and parameters nest deeper than the limit of {MOST_DEPTH}")
        try:
            self._check(call)
        except ValueError as error:
            raise element.error(f"<{element.tag}>: {error}") from None
        if doubt := self._doubt(call):
            self._problems.warn(element.source, doubt)
        return call if call.is_random or call.is_timed else self.mean(call)

    def _check(self, call: Call) -> None:
        """Only what is wrong at every hour. The rest is checked at the hour at which it is used."""
        if not call.is_timed:
            self.mean(call)
        elif call.function in BUILT_INS and not any(map(_is_timed, call.arguments[:-1])):
            self.mean(Call(call.function, (*call.arguments[:-1], self._mission_hours)))

    def _doubt(self, call: Call) -> str:
        """Where tools read one text in different ways."""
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
        return float(self._means(expression))

    def event_figure(self, element: Element, container: tuple[str, ...]) -> Expression:
        self._in_laws.append((element, container))
        return self.expression(element, container)

    def law(self, name: str, element: Element, container: tuple[str, ...]) -> tuple[laws.Law, Call | None]:
        """The law by the means of its deviates, and the expression to sample if it has any."""
        expression = self.event_figure(element, container)
        sampled = expression if isinstance(expression, Call) and expression.is_random else None
        if isinstance(expression, Call) and expression.is_timed:
            return self._known_law(expression) or self._computed(name, expression, element), sampled
        try:
            return laws.Constant(self._means.probability(name, expression)), sampled
        except ValueError as error:
            raise element.error(str(error)) from None

    def _computed(self, name: str, expression: Call, element: Element) -> Computed:
        law = Computed(name, expression, element.source)
        if self._problems.pedantic:  # `check` takes a model at its mission time.
            try:
                law.probability(Clock(self._mission_hours, long_run=True))
            except ValueError as error:
                raise element.error(str(error)) from None
        return law

    def _known_law(self, call: Call) -> laws.Law | None:
        if call.function not in BUILT_INS:
            return None
        *figures, time = call.arguments
        if not isinstance(time, Call) or time.function != MISSION_TIME or any(map(_is_timed, figures)):
            return None
        if not all(map(math.isfinite, means := list(map(self.mean, figures)))):
            return None
        match call.function, means:
            case ("exponential", [rate]) | ("GLM", [0, rate, 0]):
                return laws.Unrepaired(rate)
            case "GLM", [0, rate, repair_rate] if repair_rate * self._mission_hours > SETTLED:
                return laws.Repaired(rate, Repair(1 / repair_rate))
            case "GLM", [initial, rate, repair_rate]:
                return laws.Markov(initial, rate, repair_rate)
            case "Weibull", [scale, shape, shift]:
                return laws.Weibull(scale, shape, shift)
            case "periodic-test", [rate, interval, first]:
                return laws.Tested(rate, interval, first)
        return None


def _is_timed(expression: Expression) -> bool:
    return isinstance(expression, Call) and expression.is_timed


def _constant(element: Element) -> float:
    if element.tag in TRUTHS:
        return float(element.truth())
    element.leaf("value")
    if not _NUMBER.fullmatch(text := element.get("value")) or not math.isfinite(float(text)):
        raise element.error(f"{text} is not a number{'; write a decimal point' if ',' in text else ''}")
    return float(text)


def _check_unit(element: Element, defined: str) -> None:
    if (unit := element.attributes.get("unit", defined).strip()) != defined:
        raise element.error(
            f"<{element.tag}> is asked for in {unit}, but is in {defined or 'no unit'}; units are not converted"
        )


def _arguments(element: Element, function: str) -> list[Element]:
    """A switch's cases and a histogram's bins are spelt out in place."""
    element.allow()
    arguments = list(element.children)
    if pair := _PAIRS.get(element.tag):
        pairs = arguments[:-1] if pair == "case" else arguments[1:]
        for child in pairs:
            child.allow()
            if child.tag != pair or len(child.children) != 2:
                raise child.error(f"expected a <{pair}> with two expressions")
        inner = [grandchild for child in pairs for grandchild in child.children]
        arguments = inner + arguments[-1:] if pair == "case" else arguments[:1] + inner
    if len(arguments) not in (counts := FUNCTIONS[function][0]):
        hint = (
            f"; it takes {listing(list(map(str, counts)), 'or')}, the last of them the time"
            if function in BUILT_INS
            else ""
        )
        raise element.error(f"<{element.tag}> cannot take {len(arguments)} arguments{hint}")
    return arguments
