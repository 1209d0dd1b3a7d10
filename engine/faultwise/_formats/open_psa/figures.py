"""Reads numerical expressions, and recognises the laws among them."""

import math
import re

from faultwise._errors import Problems
from faultwise._formats.open_psa.elements import Element
from faultwise._formats.open_psa.namespace import Definition, Namespace
from faultwise._model import laws
from faultwise._model.expressions import FUNCTIONS, MISSION_TIME, Call, Computed, Evaluator, Expression
from faultwise._model.repair import SETTLED, Repair

MOST_DEPTH = 150
_NUMBER = re.compile(r"[-+]?([0-9]+\.?[0-9]*|\.[0-9]+)([eE][-+]?[0-9]+)?")
_PAIRS = {"switch": "case", "histogram": "bin"}
_UNITS = ("bool", "int", "float", "hours", "hours-1", "demands")
_UNCONVERTED_UNITS = ("years", "years-1", "fit")


class Figures:
    def __init__(self, parameters: Namespace, mission_hours: float, problems: Problems) -> None:
        self._parameters, self._mission_hours, self._problems = parameters, mission_hours, problems
        self._means = Evaluator(mission_hours)
        self._read: dict[str, Expression] = {}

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
        if tag in ("float", "int", "bool"):
            return _constant(element)
        if depth > MOST_DEPTH:
            raise element.error(f"expressions and parameters nest deeper than the limit of {MOST_DEPTH}")
        if tag == MISSION_TIME:
            element.leaf("unit")
            _check_unit(element, "hours")
            return Call(tag)
        if tag == "parameter":
            element.leaf("name", "unit")
            if not (definition := self._parameters.find(element.get("name"), container)):
                raise element.error(
                    f"undefined parameter {element.get('name')}{self._parameters.hint(element.get('name'))}"
                )
            _check_unit(element, definition.element.attributes.get("unit", "").strip())
            return self.parameter(definition, path, depth + 1)
        if tag in ("extern-function", "test-initiating-event", "test-functional-event"):
            raise element.error(f"<{tag}> cannot be evaluated: external code and event trees are not run")
        if tag not in FUNCTIONS:
            raise element.unexpected([*FUNCTIONS, "float", "parameter"], "an expression")
        arguments = [self.expression(child, container, path, depth + 1) for child in _arguments(element)]
        call = Call(tag, tuple(arguments))
        if call.depth > MOST_DEPTH:
            raise element.error(f"expressions and parameters nest deeper than the limit of {MOST_DEPTH}")
        try:
            mean = self.mean(call)
        except ValueError as error:
            raise element.error(f"<{tag}>: {error}") from None
        return call if call.is_random or call.is_timed else mean

    def mean(self, expression: Expression) -> float:
        return float(self._means(expression))

    def law(self, name: str, element: Element, container: tuple[str, ...]) -> tuple[laws.Law, Call | None]:
        """The law by the means of its deviates, and the expression to sample if it has any."""
        expression = self.expression(element, container)
        if not 0 <= (probability := self.mean(expression)) <= 1:
            raise element.error(f"the probability of {name} is {probability:g}, which is not between 0 and 1")
        if not isinstance(expression, Call):
            return laws.Constant(probability), None
        law = (
            self._known_law(expression) or Computed(name, expression)
            if expression.is_timed
            else laws.Constant(probability)
        )
        return law, expression if expression.is_random else None

    def _known_law(self, call: Call) -> laws.Law | None:
        timed = [argument for argument in call.arguments if isinstance(argument, Call) and argument.is_timed]
        if not timed or timed != [call.arguments[-1]] or timed[0].function != MISSION_TIME:
            return None
        match call.function, list(map(self.mean, call.arguments[:-1])):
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


def _constant(element: Element) -> float:
    if element.tag == "bool":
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


def _arguments(element: Element) -> list[Element]:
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
    if len(arguments) not in FUNCTIONS[element.tag][0]:
        raise element.error(f"<{element.tag}> cannot take {len(arguments)} arguments")
    return arguments
