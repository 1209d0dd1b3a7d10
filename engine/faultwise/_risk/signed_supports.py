"""The events under each formula, and which of them can both bring it on and prevent it. A bit stands for a row."""

from collections.abc import Iterable, Mapping

from faultwise._core import Core
from faultwise._model.formula import Formula, signed_names
from faultwise._model.strata import stratify


class SignedSupport:
    def __init__(self, events: int, two_way: int, rows: Mapping[str, int]) -> None:
        self.events, self.two_way, self._rows = events, two_way, rows

    def __contains__(self, name: object) -> bool:
        return isinstance(name, str) and name in self._rows and bool(self.events >> self._rows[name] & 1)


class SignedSupports:
    """One pass over the rules serves any number of goals."""

    def __init__(self, core: Core) -> None:
        self._rows = {name: row for row, name in enumerate(core.plant.events)}
        self._known: dict[str, tuple[int, int]] = {}
        for stratum in stratify(core.plant.logic):
            self._known.update(dict.fromkeys(stratum.conclusions, self._sides(r.condition for r in stratum.rules)))

    def _sides(self, formulas: Iterable[Formula]) -> tuple[int, int]:
        raising = lowering = 0
        for name, sign in {use for formula in formulas for use in signed_names(formula)}:
            up, down = (1 << self._rows[name], 0) if name in self._rows else self._known.get(name, (0, 0))
            if sign >= 0:
                raising, lowering = raising | up, lowering | down
            if sign <= 0:
                raising, lowering = raising | down, lowering | up
        return raising, lowering

    def support(self, formula: Formula) -> SignedSupport:
        raising, lowering = self._sides([formula])
        return SignedSupport(raising | lowering, raising & lowering, self._rows)
