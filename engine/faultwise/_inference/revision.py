"""The rules fired on truth values: all of them once for the normal state, then only those that a change reaches."""

import heapq
from collections.abc import Iterable, Mapping, Sequence

from faultwise._inference.deduction import Deduction, Firing, Program
from faultwise._model.elements import Rule
from faultwise._model.formula import TRUTH, names_in
from faultwise._model.strata import stratify


class NormalState:
    def __init__(self, rules: Sequence[Rule], events: Mapping[str, bool]) -> None:
        self._strata = stratify(rules)
        self.program = Program(self._strata)
        self.firings: list[Firing[bool]] = []
        self.truth = Deduction(self.program, TRUTH, self.firings.append).derive(events)
        self._programs: dict[int, Program] = {}
        self._premises: list[list[str]] = []
        self._concerned: dict[str, list[int]] = {}  # by name: the strata that use or conclude it
        for position, stratum in enumerate(self._strata):
            own = set(stratum.conclusions)
            used = {name: None for rule in stratum.rules for name in names_in(rule.condition) if name not in own}
            self._premises.append(list(used))
            for name in (*self._premises[-1], *stratum.conclusions):
                self._concerned.setdefault(name, []).append(position)

    def revised(self, changes: Mapping[str, bool]) -> tuple[dict[str, bool], list[Firing[bool]]]:
        """The truth of every name, and the new firings. A conclusion in `changes` is held at that value."""
        truth = self.truth | dict(changes)
        firings: list[Firing[bool]] = []
        waiting: list[int] = []
        queued: set[int] = set()

        def reconsider(names: Iterable[str]) -> None:
            for position in {position for name in names for position in self._concerned.get(name, ())} - queued:
                queued.add(position)
                heapq.heappush(waiting, position)

        reconsider(changes)
        while waiting:
            position = heapq.heappop(waiting)
            stratum = self._strata[position]
            if position not in self._programs:
                self._programs[position] = Program([stratum])
            given = {name: truth[name] for name in (*self._premises[position], *(changes.keys() & stratum.conclusions))}
            derived = Deduction(self._programs[position], TRUTH, firings.append).derive(given)
            reconsider([name for name in stratum.conclusions if derived[name] != truth[name]])
            truth.update(derived)
        return truth, firings
