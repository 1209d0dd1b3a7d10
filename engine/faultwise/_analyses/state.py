"""What has already followed in a situation, and why: experta fires the rules on plain truth values.

Events that are not known to have occurred count as absent. This is the plant as it stands, not a probability.
"""

from collections.abc import Iterable, Mapping
from dataclasses import dataclass

from faultwise._analyses.assumptions import locks_left_out
from faultwise._analyses.blame import blame_order
from faultwise._analyses.deciding import deciding_names
from faultwise._analyses.grid_story import GridStory
from faultwise._analyses.hardness import solve_what_fits
from faultwise._caching import cached_property
from faultwise._core import Core
from faultwise._errors import InputError
from faultwise._loading import Model, core_of
from faultwise._model.elements import Rule
from faultwise._model.formula import argument_of, call_in, names_in, node_of, render, supplied
from faultwise._model.grid.rules import tripped
from faultwise._model.settling import settled
from faultwise._model.situation import Situation
from faultwise._model.subjects import plant_names
from faultwise._result import Result
from faultwise._situation.conditions import Conditions
from faultwise._situation.past import known_now, normal_state, normal_state_for
from faultwise._situation.resolve import resolve
from faultwise._situation.timers import Timers
from faultwise._wording import duration, listing, mid_sentence


@dataclass(frozen=True)
class RuleText(Result):
    condition: str
    because: str
    file: str
    line: int


@dataclass(frozen=True)
class Step(Result):
    """Why a conclusion holds, or does not. `causes` are the names that decide it."""

    name: str
    holds: bool
    statement: str
    text: str
    causes: tuple[str, ...]
    rules: tuple[RuleText, ...]


def _fired_rules(core: Core) -> dict[str, list[Rule]]:
    """By conclusion, in firing order."""
    rules: dict[str, dict[int, Rule]] = {}
    for firing in core.once(normal_state).firings:
        rules.setdefault(firing.rule.conclusion, {})[id(firing.rule)] = firing.rule
    return {name: list(own.values()) for name, own in rules.items()}


def _in_loops(core: Core) -> list[str]:
    looped = (name for stratum in core.once(normal_state).strata if stratum.is_loop for name in stratum.conclusions)
    return [name for name in looped if name not in core.plant.grid_conclusions]


def told(core: Core) -> list[str]:
    """The conclusions worth telling. Of a grid's, they are the trips, the loads, and what the user's rules name."""
    plant, fired = core.plant, core.once(_fired_rules)
    if not plant.wiring:
        return list(fired)
    named = {name for rule in plant.written_rules for name in names_in(rule.condition)} | plant.goals.keys()
    named.update(map(supplied, plant.wiring.grid.loads))
    trips = [name for name in map(tripped, plant.wiring.switches) if name in fired]
    rest = (name for name in fired if name not in plant.grid_conclusions or (name in named and call_in(name)))
    return list(dict.fromkeys([*trips, *rest]))


class State:
    def __init__(self, conditions: Conditions, *, only_named: bool = False) -> None:
        """With `only_named`, `restorable` is left out unless the rule base or an observation names it."""
        core, situation = conditions.core, conditions.situation
        normal = normal_state_for(core, situation) if only_named else core.once(normal_state)
        self.conditions, self._plant = conditions, core.plant
        self._normal, self._rules = normal.truth, core.once(_fired_rules)
        known, shorts = known_now(core, situation)
        self._unlocated = shorts or {}
        if situation.timers:
            timers = situation.timers.with_all_rules(normal)
        else:
            timers = Timers.for_ever(normal, core.plant.delays, known).at(0.0)
        # Trips alone need no diagram: the rules spread their short circuits.
        if conditions.evidence and (shorts is None or situation.has_evidence_beyond_trips):
            timers = _with_what_is_settled(conditions, timers)
        self.timers, self.truth, self._proofs = timers, timers.truth, timers.proofs

    def holds(self, name: str) -> bool:
        members = self._plant.common_causes
        return self.truth[name] or any(map(self.truth.get, members.get(name, ())))

    def everything(self) -> dict[str, bool]:
        return {name: self.holds(name) for name in self.truth}

    def consequences(self) -> tuple[Step, ...]:
        """The conclusions that differ from the normal state, and the goals that hold, in firing order."""
        names = [
            name
            for name in self.conditions.core.once(told)
            if self.truth[name] != self._normal[name] or (self.truth[name] and name in self._plant.goals)
        ]
        places = self._blame(reversed(names))
        return tuple(self._step(name, places) for name in names)

    def chain(self, name: str) -> tuple[Step, ...]:
        steps: dict[str, Step] = {}
        waiting, places = [name], dict[str, int]()
        for current in waiting:
            if current in self._rules and current not in steps:
                if current not in places and current in self._failed_in_loops:
                    found = (own for own in self._blame([current]) if own not in places)
                    places |= {own: place for place, own in enumerate(found, len(places))}
                steps[current] = step = self._step(current, places)
                is_whole = current in self._plant.grid_conclusions  # Its sentence tells why the switch tripped.
                waiting.extend(cause for cause in step.causes if not (is_whole and argument_of(cause, "tripped")))
        return tuple(steps.values())

    @cached_property
    def _story(self) -> GridStory:
        return GridStory(self.conditions.core, self.holds, self.truth, self._unlocated)

    @cached_property
    def _failed_in_loops(self) -> set[str]:
        looped = self.conditions.core.once(_in_loops)
        return {name for name in looped if not self.truth[name] and name not in self._proofs}

    def _blame(self, starts: Iterable[str]) -> dict[str, int]:
        return blame_order(starts, self._failed_in_loops, lambda name: [*self._causes(self._rules[name], self.truth)])

    def _causes(self, rules: list[Rule], premises: Mapping[str, bool]) -> dict[str, bool]:
        causes = {cause: premises[cause] for rule in rules for cause in deciding_names(rule.condition, premises)}
        return {cause: value for cause, value in causes.items() if value != self._normal[cause]} or causes

    def _step(self, name: str, places: Mapping[str, int]) -> Step:
        holds, proof = self.truth[name], self._proofs.get(name)
        statement = self._plant.phrase(name, holds)
        if holds != bool(proof) or self._is_only_implied(name):
            reason = (
                "was observed"
                if (name, holds) in self.conditions.situation.observed
                else "follows from what was observed"
            )
            return Step(name, holds, statement, f"{statement}: this {reason}.", (), ())
        if name in self._plant.grid_conclusions and call_in(name):
            words, decisive = self._story.reason(name)
            note = locks_left_out(self.conditions, [name])
            return Step(name, holds, statement, f"{statement}, because {words}. {note}".rstrip(), decisive, ())
        rules, premises = ([proof.rule], proof.premises) if proof else (self._rules[name], self.truth)
        causes = self._causes(rules, premises)
        if name in places:
            causes = {cause: value for cause, value in causes.items() if places.get(cause, -1) < places[name]}
        reasons = listing([mid_sentence(self._plant.phrase(cause, value)) for cause, value in causes.items()])
        remarks = dict.fromkeys(rule.because for rule in rules if holds and rule.because)
        if running := {rule: hours for rule, hours in self.timers.left.items() if rule in rules and not holds}:
            return self._step_not_yet(statement, min(running, key=running.__getitem__))
        if holds and rules[0].after_hours:
            reasons += f", and that has lasted for the delay of {duration(rules[0].after_hours)}"
        text = " ".join([f"{statement}, because {reasons}." if causes else f"{statement}, always.", *remarks])
        return Step(name, holds, statement, text, tuple(causes), tuple(map(rule_text, rules)))

    def _step_not_yet(self, statement: str, rule: Rule) -> Step:
        causes = tuple(dict.fromkeys(deciding_names(rule.condition, self.truth)))
        causes = tuple(cause for cause in causes if self.truth[cause] != self._normal[cause]) or causes
        reasons = listing([mid_sentence(self._plant.phrase(cause, self.truth[cause])) for cause in causes])
        text = (
            f"{statement} yet. Its condition holds, because {reasons}, but the delay of {duration(rule.after_hours)}"
            f" has {duration(self.timers.left[rule], round_down=True)} to run."
        )
        return Step(rule.conclusion, False, statement, text, causes, (rule_text(rule),))

    def _is_only_implied(self, name: str) -> bool:
        """Whether a part of a grid is dead or cut off by an observation, with no known cause."""
        is_place = name in self._plant.grid_conclusions and call_in(name) and not argument_of(name, "tripped")
        if not (is_place and self.conditions.evidence) or self.truth[name] or not self._normal[name]:
            return False
        return all(self.holds(cause) == self._normal[cause] for cause in self._story.reason(name).causes)


def why(model: Model, name: str, situation: Situation | None = None) -> tuple[Step, ...]:
    """The chain of rules by which a conclusion holds, or does not, starting with the conclusion itself."""
    core = core_of(model)
    if name in core.plant.parts:
        name = core.plant.parts[name].group
    if not core.plant.knows(name) or core.plant.is_inner(name):
        raise InputError(f"unknown name {name}{core.plant.hint(name)}")
    state = State(resolve(core, situation))
    statement = core.plant.phrase(name, state.holds(name))
    return state.chain(name) or (Step(name, state.holds(name), statement, f"{statement}.", (), ()),)


def rule_text(rule: Rule) -> RuleText:
    delay = f", after {duration(rule.after_hours)}" if rule.after_hours else ""
    # A block's input that is bound to a constant would leave "false or ..." behind.
    plain = settled(rule.condition, {})
    return RuleText(render(rule.condition if isinstance(plain, bool) else plain) + delay, rule.because, *rule.source)


def _with_what_is_settled(conditions: Conditions, timers: Timers) -> Timers:
    """The evidence can settle a conclusion that people see, though no known event leads to it."""
    watched = conditions.core.once(_watched)
    if not watched:
        return timers
    assessment, shared, _ = solve_what_fits(conditions, watched)
    pairs = {watched[index]: assessment.pair(position) for position, index in enumerate(shared)}
    settled = {name: not fails for name, (holds, fails) in pairs.items() if not (holds and fails)}
    return timers.with_changes(dict(settled.items())).left_to_the_rules()


def _watched(core: Core) -> list[str]:
    """The conclusions that people see."""
    plant = core.plant
    advised = (name for rule in plant.advice.values() if rule for name in plant_names(rule))
    names = dict.fromkeys([*plant.goals, *advised, *filter(node_of, plant.rules_for)])
    return [name for name in names if name in plant.rules_for]
