"""The rules fired on truth values: all of them once for the normal state, then only those that a change reaches.

This is truth maintenance by "delete and rederive". A conclusion is withdrawn when the firing that proved it has lost a
premise. Its rules then fire again, and so do those that use a name whose value is new. The rest of a loop stays as it
was proved.
"""

import heapq
from collections.abc import Collection, Iterable, Mapping, Sequence
from typing import NamedTuple

from faultwise._inference.deduction import Deduction, Firing, Program
from faultwise._inference.matcher import Known
from faultwise._model.elements import Rule
from faultwise._model.formula import TRUTH, names_in
from faultwise._model.strata import Stratum, stratify
from faultwise._support.caching import cached_property


class NormalState:
    """The rules fired once on the normal truth of the events, from which other states are `revised`.

    Attributes:
        strata: The rules, in the order in which they can be fired.
        program: The same, ready for experta.
        firings: Every firing, in order.
        truth: The truth of every event and conclusion.
        proofs: For each conclusion that holds, the first firing that gave it.
    """

    def __init__(self, rules: Sequence[Rule], events: Mapping[str, bool]) -> None:
        self.strata = stratify(rules)
        self.program = Program(self.strata)
        self.firings: list[Firing[bool]] = []
        self.truth = Deduction(self.program, TRUTH, self.firings.append).derive(events)
        self.proofs = {firing.rule.conclusion: firing for firing in reversed(self.firings) if firing.value}

    def without(self, conclusions: Collection[str]) -> "NormalState":
        """A normal state that neither knows nor revises these conclusions. No other conclusion may rest on them."""
        rest = object.__new__(NormalState)  # The rules are not to be fired again.
        rest.strata = [stratum for stratum in self.strata if stratum.conclusions[0] not in conclusions]
        rest.program = self.program
        rest.firings = self.firings
        rest.truth = {name: value for name, value in self.truth.items() if name not in conclusions}
        rest.proofs = {name: proof for name, proof in self.proofs.items() if name not in conclusions}
        return rest

    @cached_property
    def conclusions(self) -> frozenset[str]:
        """The names that its rules conclude."""
        return frozenset(name for stratum in self.strata for name in stratum.conclusions)

    def revised(
        self, changes: Mapping[str, bool], not_yet: Collection[Rule] = ()
    ) -> tuple[dict[str, bool], dict[str, Firing[bool]]]:
        """The truth of every name after some changes, and the proofs. A conclusion in `changes` is held at that value.

        The delayed rules in `not_yet` do not fire. All others count as having run out, as in the normal state.
        """
        state = _RevisedState(self.truth | dict(changes), dict(self.proofs), changes, not_yet)
        agenda = _LayerAgenda()

        def announce(names: Iterable[str], from_depth: int) -> None:
            for name in names:
                depths = self._depths_concerned.get(name)
                if depths and state.truth[name] != self.truth[name]:
                    for depth in depths:
                        if depth > from_depth:
                            agenda.changes_for(depth).append(name)

        announce(changes, -1)
        too_early = [rule.conclusion for rule in not_yet if self._is_proved_by(rule)]
        for name in too_early:
            agenda.changes_for(self._depths_concerned[name][0])  # Its own layer comes before those that use it.
        while agenda:
            depth, changed = agenda.pop()
            announce(self._layers[depth].revise(state, changed, too_early), depth)
        return state.truth, state.proofs

    def _is_proved_by(self, rule: Rule) -> bool:
        return rule.conclusion in self.proofs and self.proofs[rule.conclusion].rule == rule

    @cached_property
    def _layers(self) -> list["_Layer"]:
        """The strata by depth: each lies one deeper than the deepest that it uses."""
        depths: dict[str, int] = {}
        by_depth: list[list[Stratum]] = []
        for stratum in self.strata:
            used = (depths.get(name, -1) for rule in stratum.rules for name in names_in(rule.condition))
            depth = 1 + max(used, default=-1)
            depths.update(dict.fromkeys(stratum.conclusions, depth))
            if depth == len(by_depth):
                by_depth.append([])
            by_depth[depth].append(stratum)
        return [_Layer(strata, self.proofs) for strata in by_depth]

    @cached_property
    def _depths_concerned(self) -> dict[str, list[int]]:
        """By name, the layers that conclude or use it."""
        concerned: dict[str, list[int]] = {}
        for depth, layer in enumerate(self._layers):
            for name in layer.users | layer.rules_for:
                concerned.setdefault(name, []).append(depth)
        return concerned


class _RevisedState(NamedTuple):
    """The `truth` and `proofs` of a revision under way, the names that are `held`, and the rules `not_yet` due."""

    truth: dict[str, bool]
    proofs: dict[str, Firing[bool]]
    held: Collection[str]
    not_yet: Collection[Rule]


class _LayerAgenda:
    """The layers that are to be revised, shallowest first, each with the changed names that concern it."""

    def __init__(self) -> None:
        self._depths: list[int] = []  # a heap
        self._changes: dict[int, list[str]] = {}

    def __bool__(self) -> bool:
        return bool(self._depths)

    def changes_for(self, depth: int) -> list[str]:
        """Puts a layer on the agenda if it is not there, and returns its list of changed names."""
        if depth not in self._changes:
            heapq.heappush(self._depths, depth)
            self._changes[depth] = []
        return self._changes[depth]

    def pop(self) -> tuple[int, list[str]]:
        """Takes the shallowest layer off: its depth, and its changed names."""
        depth = heapq.heappop(self._depths)
        return depth, self._changes.pop(depth)


class _Layer:
    """The strata of one depth. None uses another, so one run of experta takes them all."""

    def __init__(self, strata: Sequence[Stratum], normal_proofs: Mapping[str, Firing[bool]]) -> None:
        self._rules = [rule for stratum in strata for rule in stratum.rules]
        self.premises = {id(rule): names_in(rule.condition) for rule in self._rules}
        self.rules_for: dict[str, list[Rule]] = {}
        self.users: dict[str, list[Rule]] = {}
        for rule in self._rules:
            self.rules_for.setdefault(rule.conclusion, []).append(rule)
            for name in self.premises[id(rule)]:
                self.users.setdefault(name, []).append(rule)
        self._proved_with: dict[str, list[str]] = {}  # by name: the conclusions whose normal proof rests on it
        for conclusion in self.rules_for:
            if conclusion in normal_proofs:
                for name, value in normal_proofs[conclusion].premises.items():
                    if value or name not in self.rules_for:  # Within a loop, only what holds can prove anything.
                        self._proved_with.setdefault(name, []).append(conclusion)

    @cached_property
    def program(self) -> Program:
        """The layer's rules, all at one salience."""
        return Program([Stratum((), tuple(self._rules), is_loop=False)])

    def revise(self, state: _RevisedState, changed: Sequence[str], too_early: Sequence[str]) -> list[str]:
        """Brings the layer's conclusions up to date in the state. Returns those that were withdrawn or concluded."""
        withdrawn = self._withdraw(state, changed, too_early)
        rules = [rule for name in withdrawn for rule in self.rules_for[name]]
        rules += [rule for name in changed for rule in self.users.get(name, ()) if rule.conclusion not in state.proofs]
        concluded = _Refiring(self, state).refire(rules)
        return list(dict.fromkeys([*withdrawn, *concluded]))

    def _withdraw(self, state: _RevisedState, changed: Sequence[str], too_early: Sequence[str]) -> list[str]:
        """Takes back what was proved too early or with a changed name, and what was proved with that in turn."""
        suspects = [name for name in too_early if name in self.rules_for]
        for name in changed:
            suspects += self._proved_with.get(name, ())
        withdrawn = []
        for conclusion in suspects:  # The list grows as it is read.
            if state.proofs.pop(conclusion, None):
                withdrawn.append(conclusion)
                if conclusion not in state.held:
                    state.truth[conclusion] = False
                    suspects += self._proved_with.get(conclusion, ())
        return withdrawn


class _Refiring(Deduction[bool]):
    """Fires some of a layer's rules, and those that they set off. Facts are declared only as rules need them."""

    def __init__(self, layer: _Layer, state: _RevisedState) -> None:
        super().__init__(layer.program, TRUTH)
        self._layer = layer
        self._state = state
        self._declared: dict[str, Known] = {}
        self._concluded: list[str] = []

    def refire(self, rules: Iterable[Rule]) -> list[str]:
        """Fires the rules, and returns the conclusions that have come to hold."""
        self.start(self._facts_needed_by(rules))
        return self._concluded

    def _facts_needed_by(self, rules: Iterable[Rule]) -> list[Known]:
        """The premises that are not declared yet. The caller must declare them."""
        names = {name: None for rule in rules for name in self._layer.premises[id(rule)] if name not in self._declared}
        facts = {name: Known(name=name, value=self._state.truth[name]) for name in names}
        self._declared.update(facts)
        return list(facts.values())

    def conclude(self, rule: Rule, position: int, premises: Mapping[str, bool]) -> None:
        """Records the first proof of a conclusion, and lets the rules that use it fire on its new value."""
        state = self._state
        name = rule.conclusion
        if name in state.proofs or not TRUTH.evaluate(rule.condition, premises):
            return
        if rule.after_hours and rule in state.not_yet:
            return
        state.proofs[name] = Firing(rule, premises, True)
        if name in state.held:
            return
        state.truth[name] = True
        self._concluded.append(name)
        if (earlier := self._declared.pop(name, None)) is not None:
            self.retract(earlier)
        users = (user for user in self._layer.users.get(name, ()) if user.conclusion not in state.proofs)
        if facts := self._facts_needed_by(users):
            self.declare(*facts)
