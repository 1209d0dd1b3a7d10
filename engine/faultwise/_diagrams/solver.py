"""Hands out the diagrams of one rule base: from memory, from disk, or newly built."""

import threading
from collections.abc import Sequence
from typing import TYPE_CHECKING, TypeAlias

from faultwise._caching import cached_property
from faultwise._diagrams import cache
from faultwise._diagrams.budget import Budget, Effort
from faultwise._diagrams.diagram import Diagram
from faultwise._model.elements import Rule
from faultwise._model.formula import Formula, names_in

if TYPE_CHECKING:
    from faultwise._diagrams.building.construction import Construction

Settled: TypeAlias = frozenset[tuple[str, bool]]
_Request: TypeAlias = tuple[tuple[Formula, ...], Settled]
NOTHING: Settled = frozenset()
_MOST_NODES_KEPT = 20_000_000
_MOST_DIAGRAMS_KEPT = 64
_MOST_UNFINISHED_KEPT = 32


class Solver:
    """Safe to share between threads. A diagram that is ready never waits for one that is being built.

    Events that are `settled` are written into the rules with their truth, and the diagram holds only for that.
    """

    def __init__(self, rules: Sequence[Rule], budget: Budget) -> None:
        self.rules, self.budget = rules, budget
        self._ready: dict[_Request, Diagram] = {}
        self._unfinished: dict[_Request, Construction] = {}
        self._building = threading.Lock()

    def diagram(self, formulas: Sequence[Formula], settled: Settled = NOTHING, effort: Effort | None = None) -> Diagram:
        """What has been tried in vain is not tried again with the same effort."""
        request = tuple(formulas), settled
        if (diagram := self._ready.get(request)) is not None:
            return diagram
        with self._building:
            if (diagram := self._ready.get(request)) is None:
                diagram = self._from_disk(request) or self._built(request, effort or Effort(self.budget.seconds))
                self._keep(request, diagram)
        return diagram

    def in_memory(self, formulas: Sequence[Formula]) -> dict[Settled, Diagram]:
        roots = tuple(formulas)
        if (general := self._ready.get((roots, NOTHING))) is not None:
            return {NOTHING: general}
        return {settled: diagram for (own, settled), diagram in self._ready.copy().items() if own == roots}

    def on_disk(self, formulas: Sequence[Formula], settled: Settled) -> Diagram | None:
        request = tuple(formulas), settled
        if diagram := self._from_disk(request):
            with self._building:
                self._keep(request, diagram)
        return diagram

    def names_under(self, formulas: Sequence[Formula]) -> set[str]:
        found = frontier = {name for formula in formulas for name in names_in(formula)}
        while frontier:
            frontier = {name for conclusion in frontier for name in self._premises.get(conclusion, ())} - found
            found |= frontier
        return found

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
        from faultwise._diagrams.building.construction import Construction, build, prepare

        roots, settled = request
        construction = self._unfinished.pop(request, None) or Construction(*prepare(self.rules, roots, dict(settled)))
        if len(self._unfinished) >= _MOST_UNFINISHED_KEPT:
            del self._unfinished[next(iter(self._unfinished))]
        self._unfinished[request] = construction
        diagram = build(construction, self.budget, effort)
        del self._unfinished[request]
        if self.budget.cache:
            cache.store(cache.key_of(self._digest, *request), diagram)
        return diagram

    def _keep(self, request: _Request, diagram: Diagram) -> None:
        """The first diagram is that of the goals, and stays."""
        while len(self._ready) > 1 and (
            len(self._ready) >= _MOST_DIAGRAMS_KEPT
            or sum(len(kept.high) for kept in self._ready.values()) > _MOST_NODES_KEPT
        ):
            del self._ready[list(self._ready)[1]]
        self._ready[request] = diagram
