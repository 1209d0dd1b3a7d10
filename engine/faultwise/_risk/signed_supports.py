"""The events that a formula rests on, and which of them can both bring it on and keep it away.

Unlike `supports.py`, this fires no rules, so an analysis whose diagram is cached need not start experta.
"""

from collections.abc import Iterable, Mapping

from faultwise._loaded_model.core import Core
from faultwise._model.formula import Formula, signed_names
from faultwise._model.strata import stratify


class SignedSupport:
    """With a bit for each row: the `events` under a formula, and those that are `two_way`, with both signs."""

    def __init__(self, events: int, two_way: int, rows: Mapping[str, int]) -> None:
        self.events = events
        self.two_way = two_way
        self._rows = rows

    def __contains__(self, name: object) -> bool:
        return isinstance(name, str) and name in self._rows and bool(self.events >> self._rows[name] & 1)


class SignedSupports:
    """The signed support of every conclusion of a plant. One pass over the rules serves any number of goals."""

    def __init__(self, core: Core) -> None:
        self._rows = {name: row for row, name in enumerate(core.plant.events)}
        self._by_conclusion: dict[str, tuple[int, int]] = {}
        for stratum in stratify(core.plant.logic):
            sides = self._raising_and_lowering(rule.condition for rule in stratum.rules)
            self._by_conclusion.update(dict.fromkeys(stratum.conclusions, sides))

    def of(self, formula: Formula) -> SignedSupport:
        """The events that a formula rests on."""
        raising, lowering = self._raising_and_lowering([formula])
        return SignedSupport(raising | lowering, raising & lowering, self._rows)

    def _raising_and_lowering(self, formulas: Iterable[Formula]) -> tuple[int, int]:
        """The events that can bring one of the formulas on, and those that can keep one away."""
        raising = lowering = 0
        for name, sign in {use for formula in formulas for use in signed_names(formula)}:
            if name in self._rows:
                raises_name, lowers_name = 1 << self._rows[name], 0
            else:
                raises_name, lowers_name = self._by_conclusion.get(name, (0, 0))
            if sign >= 0:
                raising |= raises_name
                lowering |= lowers_name
            if sign <= 0:
                raising |= lowers_name
                lowering |= raises_name
        return raising, lowering
