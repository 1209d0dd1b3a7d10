"""Hands out the diagrams of one rule base: from memory, from the cache on disk, or newly built.

The code that builds is imported only when it is needed, so that a run on cached diagrams loads neither experta nor
oxidd.
"""

import threading
from collections.abc import Sequence
from typing import TYPE_CHECKING, TypeAlias

from faultwise._diagrams import cache
from faultwise._diagrams.budget import Budget, Effort
from faultwise._diagrams.diagram import Diagram
from faultwise._graphs import reachable
from faultwise._model.elements import Rule
from faultwise._model.formula import Formula, names_in
from faultwise._support.caching import cached_property

if TYPE_CHECKING:
    from faultwise._diagrams.building.construction import Construction

# Events that are written into the rules as constants, each with its truth.
Settled: TypeAlias = frozenset[tuple[str, bool]]
NONE_SETTLED: Settled = frozenset()
_Request: TypeAlias = tuple[tuple[Formula, ...], Settled]

_MOST_NODES_KEPT = 20_000_000
_MOST_DIAGRAMS_KEPT = 64
_MOST_UNFINISHED_KEPT = 32


class Solver:
    """The source of all diagrams for some rules.

    It is safe to share between threads, and a diagram that is ready never waits for one that is being built.
    """

    def __init__(self, rules: Sequence[Rule], budget: Budget) -> None:
        self.rules = rules
        self.budget = budget
        self._ready: dict[_Request, Diagram] = {}
        self._unfinished: dict[_Request, Construction] = {}
        self._building = threading.Lock()

    def diagram(
        self, formulas: Sequence[Formula], settled: Settled = NONE_SETTLED, effort: Effort | None = None
    ) -> Diagram:
        """The diagram with a root for each formula. It holds only while the `settled` events keep their truth.

        Raises `LimitError` if it cannot be built with the `effort`, which by default is the whole budget. What has
        been tried in vain is remembered, and is not tried again with the same effort.
        """
        request = tuple(formulas), settled
        if (diagram := self._ready.get(request)) is not None:
            return diagram
        with self._building:
            if (diagram := self._ready.get(request)) is None:
                diagram = self._from_disk(request) or self._built(request, effort or Effort(self.budget.seconds))
                self._keep(request, diagram)
        return diagram

    def in_memory(self, formulas: Sequence[Formula]) -> dict[Settled, Diagram]:
        """The ready diagrams of these formulas, oldest first; or only the one with nothing settled, if it is ready."""
        wanted = tuple(formulas)
        if (general := self._ready.get((wanted, NONE_SETTLED))) is not None:
            return {NONE_SETTLED: general}
        return {settled: diagram for (roots, settled), diagram in self._ready.copy().items() if roots == wanted}

    def on_disk(self, formulas: Sequence[Formula], settled: Settled) -> Diagram | None:
        """The diagram if the cache on disk has it. Nothing is built."""
        request = tuple(formulas), settled
        if diagram := self._from_disk(request):
            with self._building:
                self._keep(request, diagram)
        return diagram

    def names_under(self, formulas: Sequence[Formula]) -> set[str]:
        """The events and conclusions that the formulas rest on, directly or through rules."""
        premises = self._premises
        names = (name for formula in formulas for name in names_in(formula))
        return set(reachable(names, lambda name: premises.get(name, ())))

    @cached_property
    def _premises(self) -> dict[str, list[str]]:
        premises: dict[str, list[str]] = {}
        for rule in self.rules:
            premises.setdefault(rule.conclusion, []).extend(names_in(rule.condition))
        return premises

    @cached_property
    def _digest(self) -> str:
        return cache.digest_of(self.rules)

    def _from_disk(self, request: _Request) -> Diagram | None:
        return cache.fetch(cache.key_of(self._digest, *request)) if self.budget.cache else None

    def _built(self, request: _Request, effort: Effort) -> Diagram:
        """Builds a diagram, or goes on with one that a smaller effort left unfinished."""
        from faultwise._diagrams.building.construction import Construction, build, prepare

        roots, settled = request
        construction = self._unfinished.pop(request, None) or Construction(*prepare(self.rules, roots, dict(settled)))
        if len(self._unfinished) >= _MOST_UNFINISHED_KEPT:
            oldest = next(iter(self._unfinished))
            del self._unfinished[oldest]
        self._unfinished[request] = construction  # It stays there if `build` raises.
        diagram = build(construction, self.budget, effort)
        del self._unfinished[request]
        if self.budget.cache:
            cache.store(cache.key_of(self._digest, *request), diagram)
        return diagram

    def _keep(self, request: _Request, diagram: Diagram) -> None:
        """Keeps a diagram in memory, and drops the oldest to make room. The first is that of the goals, and stays."""
        while len(self._ready) > 1 and self._is_full():
            second_oldest = list(self._ready)[1]
            del self._ready[second_oldest]
        self._ready[request] = diagram

    def _is_full(self) -> bool:
        nodes = sum(len(diagram.high) for diagram in self._ready.values())
        return len(self._ready) >= _MOST_DIAGRAMS_KEPT or nodes > _MOST_NODES_KEPT
