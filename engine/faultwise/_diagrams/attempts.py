"""One try at the diagram of some parts: experta fires their rules in one variable order, within a number of nodes."""

import threading
from abc import ABC, abstractmethod
from collections.abc import Callable, Sequence
from functools import partial
from typing import Any

from faultwise._caching import cached_property
from faultwise._diagrams.diagram import Fragment
from faultwise._diagrams.functions import Functions, flatten
from faultwise._diagrams.part_rules import PartRules
from faultwise._inference.deduction import Deduction


class Attempt(ABC):
    """Knows how far it got, and the most nodes that were `too_few` for it."""

    def __init__(self, part_rules: PartRules) -> None:
        self._part_rules = part_rules
        self._deduction: Deduction[Any] | None = None
        self.too_few = 0

    @property
    def progress(self) -> float:
        return self._deduction.progress if self._deduction else 0.0

    def run(self, capacity: int, stop: threading.Event) -> Callable[[], Fragment] | None:
        """On success, the work that is left for the winner."""
        try:
            return self._fire(capacity, stop)
        except MemoryError:
            self.too_few = capacity
            return None
        finally:
            if self._deduction:
                vars(self._deduction).pop("algebra", None)

    @abstractmethod
    def _fire(self, capacity: int, stop: threading.Event) -> Callable[[], Fragment]: ...


class WithFunctions(Attempt):
    def __init__(self, part_rules: PartRules, choose: Callable[[], list[int]], *, for_mesh: bool) -> None:
        super().__init__(part_rules)
        self._choose, self._for_mesh = choose, for_mesh

    @cached_property
    def _order(self) -> list[int]:
        return self._choose()

    def _fire(self, capacity: int, stop: threading.Event) -> Callable[[], Fragment]:
        algebra = Functions(len(self._order), capacity, stop, for_mesh=self._for_mesh)
        self._deduction = Deduction(self._part_rules.program, algebra)
        return partial(flatten, self._part_rules.fire(self._deduction, self._order, algebra.manager.var), self._order)


class WithCases(Attempt):
    """The rules must have been put in the order of the variables' `arrival`."""

    def __init__(self, part_rules: PartRules, arrival: Sequence[int]) -> None:
        super().__init__(part_rules)
        self._arrival = arrival

    def _fire(self, capacity: int, stop: threading.Event) -> Callable[[], Fragment]:
        from faultwise._diagrams.cases import Cases

        algebra = Cases(lambda: deduction.values(), capacity, stop)
        self._deduction = deduction = Deduction(self._part_rules.program, algebra)
        roots = self._part_rules.fire(deduction, self._arrival, algebra.variable)
        return partial(algebra.flatten, roots, self._arrival)
