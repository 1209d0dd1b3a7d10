"""Fills in the `{...}` of an advice rule's text: in full, or in the brief form that a dispatcher reads."""

import itertools
import math
from collections.abc import Mapping

from faultwise._advice.facts import THINGS, Labelled, Subject, Things, names_of
from faultwise._advice.phrases import mention, time_left
from faultwise._model.advice_rules import CHANCES, SHARES, TO_REPAIR, Probability, Quantity, TimeLeft, Words
from faultwise._model.plant import Plant
from faultwise._risk.figures import Bounds, in_figures, in_odds
from faultwise._wording import bound_figure, figure, listing, odds

_MOST_NAMED_IN_FULL = 6
_MOST_NAMED_IN_BRIEF = 2


def filled_in(plant: Plant, words: Words, subject: Subject, *, brief: bool) -> str:
    """A rule's text about a subject. The `brief` form has labels without names, and rounded figures."""
    return "".join(part if isinstance(part, str) else _quoted(plant, subject, *part, brief=brief) for part in words)


def quantities_in(words: Words) -> list[Quantity]:
    """What a text quotes."""
    return [quantity for part in words if isinstance(part, tuple) for quantity in part]


def _quoted(plant: Plant, subject: Subject, quantity: Quantity, *, brief: bool) -> str:
    value = subject.value(quantity)
    if isinstance(value, str):
        return value
    if value is None:
        return figure(None)
    if isinstance(value, THINGS):
        return _list_in_words(plant, value, subject.failed_parts if quantity in TO_REPAIR else {}, brief=brief)
    if isinstance(value, Bounds):
        if value.upper == math.inf:
            return f"at least {bound_figure(value.lower, up=False)}"
        return in_odds(None, value) if brief and _is_chance(quantity) else in_figures(None, value)
    if isinstance(quantity, TimeLeft):
        return time_left(value)
    return _number_in_brief(value, quantity) if brief else figure(value)


def _is_chance(quantity: Quantity) -> bool:
    return isinstance(quantity, Probability) or quantity in CHANCES


def _list_in_words(plant: Plant, things: Things, parts_to_repair: Mapping[str, list[str]], *, brief: bool) -> str:
    """The first few, and a count of the rest. A single one that is left over is named too."""
    most = _MOST_NAMED_IN_BRIEF if brief else _MOST_NAMED_IN_FULL
    is_cut_short = len(things) > most + 1
    named = itertools.islice(names_of(things), most if is_cut_short else None)
    if isinstance(things, Labelled):
        labels = [things.labels[name] for name in named]
    else:
        labels = [mention(plant, name, parts_to_repair, brief=brief) for name in named]
    if is_cut_short:
        labels.append(f"{len(things) - most:,} more")
    return listing(labels)


def _number_in_brief(number: float, quantity: Quantity) -> str:
    if quantity in SHARES:
        is_nearly_whole = abs(number - 1) <= 0.01  # A loading of 100.3% must not read as 100%.
        return f"{figure(100 * number)}%" if is_nearly_whole else f"{number:.0%}"
    if _is_chance(quantity):
        return odds(number)
    if isinstance(number, int):
        return f"{number:,.0f}"
    if abs(number) >= 100:
        three_digits = float(f"{number:.3g}")
        return f"{three_digits:,.0f}"
    return figure(number, 2)
