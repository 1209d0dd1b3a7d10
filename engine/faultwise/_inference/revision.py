"""The rules fired on truth values: all of them once for the normal state, then only those that a change reaches.

A conclusion is withdrawn when the firing that proved it has lost a premise. Its rules then fire again, and so do those
that use a name whose value is new. The rest of a loop stays as it was proved.
"""

import heapq
from collections.abc import Collection, Iterable, Mapping, Sequence

from faultwise._caching import cached_property
from faultwise._inference.deduction import Deduction, Firing, Program
from faultwise._inference.matcher import Known
from faultwise._model.elements import Rule
from faultwise._model.formula import TRUTH, names_in
from faultwise._model.strata import Stratum, stratify


class _Layer:
    """Strata of one depth. None uses another, so one run of experta takes them all."""

    def __init__(self, strata: Sequence[Stratum], proofs: Mapping[str, Firing[bool]]) -> None:
        self.rules = [rule for stratum in strata for rule in stratum.rules]
        self.premises = {id(rule): names_in(rule.condition) for rule in self.rules}
        self.rules_for: dict[str, list[Rule]] = {}
        self.users: dict[str, list[Rule]] = {}
        self.proved_with: dict[str, list[str]] = {}  # by name: the conclusions whose proof has it as a premise
        for rule in self.rules:
            self.rules_for.setdefault(rule.conclusion, []).append(rule)
            for name in self.premises[id(rule)]:
                self.users.setdefault(name, []).append(rule)
        for conclusion in self.rules_for:
            for name, value in proofs[conclusion].premises.items() if conclusion in proofs else ():
                if value or name not in self.rules_for:  # Within a loop, only what holds can prove anything.
                    self.proved_with.setdefault(name, []).append(conclusion)

    @cached_property
    def program(self) -> Program:
        return Program([Stratum((), tuple(self.rules), False)])


class _Refiring(Deduction[bool]):
    """Facts are declared only as rules come to need them."""

    def __init__(
        self,
        layer: _Layer,
        truth: dict[str, bool],
        held: Collection[str],
        proofs: dict[str, Firing[bool]],
        not_yet: Collection[Rule],
    ) -> None:
        super().__init__(layer.program, TRUTH)
        self._layer, self._truth, self._held, self._proofs = layer, truth, held, proofs
        self._not_yet = not_yet
        self._declared: dict[str, Known] = {}
        self.concluded: list[str] = []

    def refire(self, rules: Iterable[Rule]) -> None:
        self.start(self._needed_by(rules))

    def _needed_by(self, rules: Iterable[Rule]) -> list[Known]:
        names = {name: None for rule in rules for name in self._layer.premises[id(rule)] if name not in self._declared}
        facts = {name: Known(name=name, value=self._truth[name]) for name in names}
        self._declared.update(facts)
        return list(facts.values())

    def conclude(self, rule: Rule, position: int, premises: Mapping[str, bool]) -> None:
        name = rule.conclusion
        if name in self._proofs or not TRUTH.evaluate(rule.condition, premises):
            return
        if rule.after_hours and rule in self._not_yet:
            return
        self._proofs[name] = Firing(rule, premises, True)
        if name not in self._held:
            self._truth[name] = True
            self.concluded.append(name)
            if (earlier := self._declared.pop(name, None)) is not None:
                self.retract(earlier)
            users = (user for user in self._layer.users.get(name, ()) if user.conclusion not in self._proofs)
            if facts := self._needed_by(users):
                self.declare(*facts)


class NormalState:
    """`proofs` holds, for each conclusion that holds, the first firing that gave it."""

    def __init__(self, rules: Sequence[Rule], events: Mapping[str, bool]) -> None:
        self.strata = stratify(rules)
        self.program = Program(self.strata)
        self.firings: list[Firing[bool]] = []
        self.truth = Deduction(self.program, TRUTH, self.firings.append).derive(events)
        self.proofs = {firing.rule.conclusion: firing for firing in reversed(self.firings) if firing.value}

    def without(self, conclusions: Collection[str]) -> "NormalState":
        """One that neither knows nor revises these, on which no other may rest."""
        rest = object.__new__(NormalState)
        rest.strata = [stratum for stratum in self.strata if stratum.conclusions[0] not in conclusions]
        rest.program, rest.firings = self.program, self.firings
        rest.truth = {name: value for name, value in self.truth.items() if name not in conclusions}
        rest.proofs = {name: proof for name, proof in self.proofs.items() if name not in conclusions}
        return rest

    @cached_property
    def conclusions(self) -> frozenset[str]:
        return frozenset(name for stratum in self.strata for name in stratum.conclusions)

    @cached_property
    def _layers(self) -> list[_Layer]:
        depths: dict[str, int] = {}
        strata: list[list[Stratum]] = []
        for stratum in self.strata:
            used = (depths.get(name, -1) for rule in stratum.rules for name in names_in(rule.condition))
            depth = 1 + max(used, default=-1)
            depths.update(dict.fromkeys(stratum.conclusions, depth))
            if depth == len(strata):
                strata.append([])
            strata[depth].append(stratum)
        return [_Layer(own, self.proofs) for own in strata]

    @cached_property
    def _concerned(self) -> dict[str, list[int]]:
        """By name: the layers that use or conclude it."""
        concerned: dict[str, list[int]] = {}
        for depth, layer in enumerate(self._layers):
            for name in layer.users | layer.rules_for:
                concerned.setdefault(name, []).append(depth)
        return concerned

    def revised(
        self, changes: Mapping[str, bool], not_yet: Collection[Rule] = ()
    ) -> tuple[dict[str, bool], dict[str, Firing[bool]]]:
        """The truth of every name, and the proofs. A conclusion in `changes` is held at that value.

        The delayed rules in `not_yet` do not fire. All others count as having run out, as in the normal state.
        """
        truth, proofs = self.truth | dict(changes), dict(self.proofs)
        news: dict[int, list[str]] = {}
        waiting: list[int] = []

        def announce(names: Iterable[str], above: int) -> None:
            for name in names:
                for depth in self._concerned.get(name, ()) if truth[name] != self.truth[name] else ():
                    if depth > above:
                        if depth not in news:
                            heapq.heappush(waiting, depth)
                        news.setdefault(depth, []).append(name)

        announce(changes, -1)
        early = [r.conclusion for r in not_yet if r.conclusion in proofs and proofs[r.conclusion].rule == r]
        for depth in {self._concerned[name][0] for name in early} - news.keys():
            heapq.heappush(waiting, depth)
            news[depth] = []
        while waiting:
            layer, changed = self._layers[depth := heapq.heappop(waiting)], news[depth]
            withdrawn = _withdraw(layer, changed, [n for n in early if n in layer.rules_for], truth, changes, proofs)
            refiring = _Refiring(layer, truth, changes, proofs, not_yet)
            reached = (rule for name in changed for rule in layer.users.get(name, ()) if rule.conclusion not in proofs)
            refiring.refire([*(rule for name in withdrawn for rule in layer.rules_for[name]), *reached])
            announce(dict.fromkeys([*withdrawn, *refiring.concluded]), depth)
        return truth, proofs


def _withdraw(
    layer: _Layer,
    changed: Sequence[str],
    early: Sequence[str],
    truth: dict[str, bool],
    held: Collection[str],
    proofs: dict[str, Firing[bool]],
) -> list[str]:
    """Takes back all that was proved with a changed name, or too `early`, and returns it."""
    withdrawn, gone = [], [early, *(layer.proved_with.get(name, ()) for name in changed)]
    for conclusions in gone:
        for conclusion in conclusions:
            if proofs.pop(conclusion, None):
                withdrawn.append(conclusion)
                if conclusion not in held:
                    truth[conclusion] = False
                    gone.append(layer.proved_with.get(conclusion, ()))
    return withdrawn
