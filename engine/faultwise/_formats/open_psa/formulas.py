"""Reads the logic of a gate."""

import re
from collections.abc import Callable

from faultwise._errors import ModelError
from faultwise._formats.open_psa.xml_tree import TRUTHS, Element
from faultwise._model.formula import Formula, Gate, all_of, any_of, negation

REFERENCES = ("event", "gate", "basic-event", "house-event")
_OPERAND_COUNTS = {"not": 1, "null": 1, "imply": 2}  # The other connectives take any number.
_CONNECTIVES: dict[str, Callable[[tuple[Formula, ...]], Formula]] = {
    "and": all_of,
    "or": any_of,
    "nand": lambda operands: negation(all_of(operands)),
    "nor": lambda operands: negation(any_of(operands)),
    "xor": lambda operands: Gate("xor", operands),
    "not": lambda operands: negation(operands[0]),
    "null": all_of,
    # The standard chains it, as (a iff b) iff c: true when an even number of its arguments are false.
    "iff": lambda operands: Gate("xor", operands) if len(operands) % 2 else negation(Gate("xor", operands)),
    "imply": lambda operands: any_of([negation(operands[0]), operands[1]]),
}
_COUNTING = {"atleast": ("min",), "cardinality": ("min", "max")}  # With their attributes.
_DYNAMIC = re.compile(r"p-?(and|or)|prior.*|s-?and|seq(uence)?|.*spare|[cwh]sp|[fp]dep|trigger", re.IGNORECASE)


def read_formula(element: Element, resolve: Callable[[Element], str]) -> Formula:
    """Reads a formula. `resolve` gives the full name of the event or gate that a reference means."""
    tag = element.tag
    if tag in REFERENCES:
        return resolve(element)
    if tag in TRUTHS:
        return element.truth()
    if tag not in _CONNECTIVES and tag not in _COUNTING:
        raise _unknown_connective(element)
    element.allow(*_COUNTING.get(tag, ()))
    operands = tuple([read_formula(child, resolve) for child in element.children])
    if not operands or len(operands) != _OPERAND_COUNTS.get(tag, len(operands)):
        raise element.error(f"<{tag}> takes {_OPERAND_COUNTS.get(tag, 'one or more')} arguments, not {len(operands)}")
    if tag == "xor" or tag in _COUNTING:
        _refuse_repeats(element, operands)
    if tag in _COUNTING:
        return _counting_gate(element, operands)
    return _CONNECTIVES[tag](operands)


def _unknown_connective(element: Element) -> ModelError:
    if _DYNAMIC.fullmatch(element.tag):
        return element.error(
            f"<{element.tag}> is a dynamic gate: it depends on the order of failures, which is not modelled"
        )
    return element.unexpected([*_CONNECTIVES, *_COUNTING, *REFERENCES, *TRUTHS], "a formula")


def _refuse_repeats(element: Element, operands: tuple[Formula, ...]) -> None:
    names = [operand for operand in operands if isinstance(operand, str)]
    if len(set(names)) < len(names):
        repeated = max(names, key=names.count)
        raise element.error(f"{repeated} is repeated in <{element.tag}>, where it would count twice; remove one")


def _counting_gate(element: Element, operands: tuple[Formula, ...]) -> Formula:
    """The formula of <atleast>, or of <cardinality>, which has a maximum too."""
    minimum = element.whole_number("min")
    maximum = len(operands)
    if element.tag == "cardinality":
        maximum = min(maximum, element.whole_number("max"))
    if minimum > maximum:
        raise element.error(f"<{element.tag}> needs at least {minimum}, but allows only {maximum}")
    enough = Gate("atleast", operands, minimum)
    if maximum == len(operands):
        return enough
    too_many = Gate("atleast", operands, maximum + 1)
    return all_of([enough, negation(too_many)])
