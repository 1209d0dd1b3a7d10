"""Hands out the diagrams of one rule base: from memory, from disk, or newly built."""

import threading
from collections.abc import Sequence

from faultwise._diagrams import cache
from faultwise._diagrams.budget import Budget
from faultwise._diagrams.diagram import Diagram
from faultwise._model.elements import Rule
from faultwise._model.formula import Formula

_MOST_NODES_KEPT = 20_000_000
_MOST_DIAGRAMS_KEPT = 64


class Solver:
    """Safe to share between threads. A diagram that is ready never waits for one that is being built."""

    def __init__(self, rules: Sequence[Rule], budget: Budget) -> None:
        self.rules, self.budget = rules, budget
        self._ready: dict[tuple[Formula, ...], Diagram] = {}
        self._building = threading.Lock()

    def diagram(self, formulas: Sequence[Formula]) -> Diagram:
        roots = tuple(formulas)
        if (diagram := self._ready.get(roots)) is not None:
            return diagram
        with self._building:
            if (diagram := self._ready.get(roots)) is None:
                diagram = self._obtain(roots)
                self._make_room()
                self._ready[roots] = diagram
        return diagram

    def _obtain(self, roots: tuple[Formula, ...]) -> Diagram:
        key = cache.key_of(self.rules, roots) if self.budget.cache else None
        if key and (diagram := cache.fetch(key)):
            return diagram
        from faultwise._diagrams.build import build  # A hit need not import experta and oxidd.

        diagram = build(self.rules, roots, self.budget)
        if key:
            cache.store(key, diagram)
        return diagram

    def _make_room(self) -> None:
        """The first diagram is that of the goals, and stays."""
        while len(self._ready) > 1 and (
            len(self._ready) >= _MOST_DIAGRAMS_KEPT
            or sum(len(diagram.high) for diagram in self._ready.values()) > _MOST_NODES_KEPT
        ):
            del self._ready[list(self._ready)[1]]
