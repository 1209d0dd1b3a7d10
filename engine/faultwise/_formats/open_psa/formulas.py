"""Reads the logic of a gate."""

import re
from collections.abc import Callable

from faultwise._formats.open_psa.xml_tree import TRUTHS, Element
from faultwise._model.formula import Formula, Gate, all_of, any_of, negation

REFERENCES = ("event", "gate", "basic-event", "house-event")
_EXACTLY = {"not": 1, "null": 1, "imply": 2}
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
_COUNTING = {"atleast": ("min",), "cardinality": ("min", "max")}
_DYNAMIC = re.compile(r"p-?(and|or)|prior.*|s-?and|seq(uence)?|.*spare|[cwh]sp|[fp]dep|trigger", re.IGNORECASE)


def read_formula(element: Element, resolve: Callable[[Element], str]) -> Formula:
    tag = element.tag
    if tag in REFERENCES:
        return resolve(element)
    if tag in TRUTHS:
        return element.truth()
    if tag not in _CONNECTIVES and tag not in _COUNTING:
        if _DYNAMIC.fullmatch(tag):
            raise element.error(
                f"<{tag}> is a dynamic gate: it depends on the order of failures, which is not modelled"
            )
        raise element.unexpected([*_CONNECTIVES, *_COUNTING, *REFERENCES, *TRUTHS], "a formula")
    element.allow(*_COUNTING.get(tag, ()))
    operands = tuple([read_formula(child, resolve) for child in element.children])
    if not operands or len(operands) != _EXACTLY.get(tag, len(operands)):
        raise element.error(f"<{tag}> takes {_EXACTLY.get(tag, 'one or more')} arguments, not {len(operands)}")
    if tag in ("xor", *_COUNTING):
        names = [operand for operand in operands if isinstance(operand, str)]
        if len(set(names)) < len(names):
            repeated = max(names, key=names.count)
            raise element.error(f"{repeated} is repeated in <{tag}>, where it would count twice; remove one")
    if tag in _CONNECTIVES:
        return _CONNECTIVES[tag](operands)
    minimum = element.whole_number("min")
    maximum = element.whole_number("max") if tag == "cardinality" else len(operands)
    if minimum > min(maximum, len(operands)):
        raise element.error(f"<{tag}> needs at least {minimum}, but allows only {min(maximum, len(operands))}")
    enough = Gate("atleast", operands, minimum)
    return enough if maximum >= len(operands) else all_of([enough, negation(Gate("atleast", operands, maximum + 1))])
