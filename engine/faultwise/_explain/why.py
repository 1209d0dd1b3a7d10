"""`why`: puts into words what has followed in a situation, and the chain of rules behind a conclusion."""

from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass

from faultwise._errors import InputError
from faultwise._explain.causes import deciding_names, explanation_order
from faultwise._explain.grid import GridStory
from faultwise._graphs import reachable
from faultwise._loaded_model.core import Core
from faultwise._loaded_model.model import Model, core_of
from faultwise._model.elements import Rule
from faultwise._model.formula import argument_of, call_in, names_in, render, settled, supplied, tripped
from faultwise._model.situation import Situation
from faultwise._result import Result
from faultwise._risk.plant_state import PlantState
from faultwise._risk.verdicts.assumptions import note_on_locks
from faultwise._situation.normal_state import normal_state
from faultwise._situation.resolve import resolve
from faultwise._support.caching import cached_property
from faultwise._wording import duration, listing, mid_sentence


@dataclass(frozen=True)
class RuleText(Result):
    """A rule as an explanation quotes it.

    Attributes:
        condition: Its condition, followed by its delay if it has one.
        because: The reason that its author gave, or an empty string.
        file: The file in which it is written.
        line: Its line in that file.
    """

    condition: str
    because: str
    file: str
    line: int


@dataclass(frozen=True)
class Step(Result):
    """One step of an explanation: why a conclusion holds, or does not.

    Attributes:
        name: The conclusion.
        holds: Whether it holds in the situation.
        statement: That fact in words.
        text: The statement and its reason, in full sentences.
        causes: The events and conclusions that decide it.
        rules: The rule that fired, or else the rules that did not. It is empty for an event, for what is known from an
            observation, and for a grid's own conclusions, such as the supply of a node.
    """

    name: str
    holds: bool
    statement: str
    text: str
    causes: tuple[str, ...]
    rules: tuple[RuleText, ...]


def why(model: Model, name: str, situation: Situation | None = None) -> tuple[Step, ...]:
    """Explains why a conclusion holds in a situation, or why it does not.

    Events that are not known to have occurred count as absent.

    Args:
        model: The plant.
        name: A conclusion or an event. A part of a group stands for its group.
        situation: What is known just now. By default, nothing.

    Returns:
        The chain of steps: the conclusion itself, then the conclusions that it rests on, nearest first. An event has a
        single step, which gives its state.

    Raises:
        InputError: The name is unknown, or the situation is invalid or impossible.
    """
    core = core_of(model)
    plant = core.plant
    if name in plant.parts:
        name = plant.parts[name].group
    if not plant.knows(name) or plant.is_inner(name):
        raise InputError(f"unknown name {name}{plant.hint(name)}")
    state = PlantState(resolve(core, situation))
    if steps := _Explainer(state).chain(name):
        return steps
    holds = state.holds(name)
    statement = plant.phrase(name, holds)
    return (Step(name, holds, statement, f"{statement}.", causes=(), rules=()),)


def consequences(state: PlantState) -> tuple[Step, ...]:
    """A step for each conclusion that differs from the normal state and each goal that holds, in firing order."""
    core, truth = state.conditions.core, state.truth
    names = [
        name
        for name in core.once(notable_conclusions)
        if truth[name] != state.normal_truth[name] or (truth[name] and name in core.plant.goals)
    ]
    explainer = _Explainer(state)
    explainer.order_loops(reversed(names))
    return tuple(map(explainer.step, names))


def notable_conclusions(core: Core) -> list[str]:
    """The conclusions worth telling of. Of a grid's, they are the trips, the loads, and what the user's rules name."""
    plant, fired = core.plant, core.once(_fired_rules)
    if not plant.wiring:
        return list(fired)
    named = {name for rule in plant.written_rules for name in names_in(rule.condition)} | plant.goals.keys()
    named.update(map(supplied, plant.wiring.grid.loads))
    trips = [name for name in map(tripped, plant.wiring.switches) if name in fired]
    others = (name for name in fired if name not in plant.grid_conclusions or (name in named and call_in(name)))
    return list(dict.fromkeys([*trips, *others]))


def rule_text(rule: Rule) -> RuleText:
    """The rule as an explanation quotes it."""
    # A block's input that is bound to a constant would leave "false or ..." behind.
    simplified = settled(rule.condition, {})
    condition = render(rule.condition if isinstance(simplified, bool) else simplified)
    if rule.after_hours:
        condition += f", after {duration(rule.after_hours)}"
    return RuleText(condition, rule.because, *rule.source)


def _fired_rules(core: Core) -> dict[str, list[Rule]]:
    """The rules of each conclusion, in firing order."""
    by_identity: dict[str, dict[int, Rule]] = {}
    for firing in core.once(normal_state).firings:
        by_identity.setdefault(firing.rule.conclusion, {})[id(firing.rule)] = firing.rule
    return {name: list(rules.values()) for name, rules in by_identity.items()}


def _conclusions_in_loops(core: Core) -> list[str]:
    """The conclusions that rest on themselves, but for a grid's, which are explained on its wiring."""
    loops = (stratum for stratum in core.once(normal_state).strata if stratum.is_loop)
    return [name for loop in loops for name in loop.conclusions if name not in core.plant.grid_conclusions]


class _Explainer:
    """Writes the steps that explain the conclusions of one state."""

    def __init__(self, state: PlantState) -> None:
        self._state = state
        self._core = state.conditions.core
        self._plant = self._core.plant
        self._rules = self._core.once(_fired_rules)
        # A conclusion that fails in a loop is explained only by those with a lower place.
        self._loop_places: dict[str, int] = {}

    def chain(self, start: str) -> tuple[Step, ...]:
        """The step of a conclusion, and those of all that it rests on, nearest first. An event has none."""
        steps = []

        def explain(name: str) -> Sequence[str]:
            if name not in self._rules:
                return ()
            if name in self._failed_in_loops and name not in self._loop_places:
                self.order_loops([name])
            step = self.step(name)
            steps.append(step)
            if name in self._plant.grid_conclusions:  # Its sentence already tells why a switch tripped.
                return [cause for cause in step.causes if not argument_of(cause, "tripped")]
            return step.causes

        reachable([start], explain)
        return tuple(steps)

    def order_loops(self, starts: Iterable[str]) -> None:
        """Gives a place to each conclusion that fails in a loop and that these lead to."""

        def causes_of(name: str) -> list[str]:
            return list(self._causes(self._rules[name], self._state.truth))

        for name in explanation_order(starts, self._failed_in_loops, causes_of):
            self._loop_places.setdefault(name, len(self._loop_places))

    def step(self, name: str) -> Step:
        """Why one conclusion holds, or does not."""
        state = self._state
        holds = state.truth[name]
        statement = self._plant.phrase(name, holds)
        has_proof = name in state.timers.proofs
        if holds != has_proof or self._is_dead_by_observation(name):
            was_observed = (name, holds) in state.conditions.situation.observed
            reason = "was observed" if was_observed else "follows from what was observed"
            return Step(name, holds, statement, f"{statement}: this {reason}.", causes=(), rules=())
        if self._is_about_the_grid(name):
            words, causes = self._grid_story.reason(name)
            text = f"{statement}, because {words}. {note_on_locks(state.conditions, [name])}".rstrip()
            return Step(name, holds, statement, text, causes, rules=())
        if not holds:
            hours_left = state.timers.left
            if running := [rule for rule in hours_left if rule in self._rules[name]]:
                return self._step_of_a_running_delay(statement, min(running, key=hours_left.__getitem__))
        return self._step_by_the_rules(name, statement)

    def _step_by_the_rules(self, name: str, statement: str) -> Step:
        """Quotes the rule that fired, or else all the rules, none of which did."""
        proof, places = self._state.timers.proofs.get(name), self._loop_places
        rules = [proof.rule] if proof else self._rules[name]
        causes = self._causes(rules, proof.premises if proof else self._state.truth)
        if name in places:
            causes = {cause: holds for cause, holds in causes.items() if places.get(cause, -1) < places[name]}
        reasons = self._in_words(causes)
        if proof and proof.rule.after_hours:
            reasons += f", and that has lasted for the delay of {duration(proof.rule.after_hours)}"
        text = f"{statement}, because {reasons}." if causes else f"{statement}, always."
        if proof and proof.rule.because:
            text += f" {proof.rule.because}"
        return Step(name, self._state.truth[name], statement, text, tuple(causes), tuple(map(rule_text, rules)))

    def _step_of_a_running_delay(self, statement: str, rule: Rule) -> Step:
        causes = self._causes([rule], self._state.truth)
        time_left = duration(self._state.timers.left[rule], round_down=True)
        text = (
            f"{statement} yet. Its condition holds, because {self._in_words(causes)},"
            f" but the delay of {duration(rule.after_hours)} has {time_left} to run."
        )
        return Step(rule.conclusion, False, statement, text, tuple(causes), (rule_text(rule),))

    def _causes(self, rules: Iterable[Rule], premises: Mapping[str, bool]) -> dict[str, bool]:
        """The names that decide these rules, with their truth. If any is not as usual, the usual ones are left out."""
        causes = {cause: premises[cause] for rule in rules for cause in deciding_names(rule.condition, premises)}
        unusual = {cause: holds for cause, holds in causes.items() if holds != self._state.normal_truth[cause]}
        return unusual or causes

    def _in_words(self, causes: Mapping[str, bool]) -> str:
        return listing([mid_sentence(self._plant.phrase(cause, holds)) for cause, holds in causes.items()])

    def _is_about_the_grid(self, name: str) -> bool:
        """Whether it is a conclusion such as `supplied(NODE)` or `tripped(SWITCH)` that a grid expands into."""
        return name in self._plant.grid_conclusions and bool(call_in(name))

    def _is_dead_by_observation(self, name: str) -> bool:
        """Whether a part of a grid is dead or cut off by an observation alone, with no known cause."""
        state = self._state
        if not (state.conditions.evidence and self._is_about_the_grid(name)) or argument_of(name, "tripped"):
            return False
        if state.truth[name] or not state.normal_truth[name]:
            return False
        return all(state.holds(cause) == state.normal_truth[cause] for cause in self._grid_story.reason(name).causes)

    @cached_property
    def _grid_story(self) -> GridStory:
        return GridStory(self._core, self._state.holds, self._state.truth, self._state.unlocated_trips)

    @cached_property
    def _failed_in_loops(self) -> set[str]:
        truth, proofs = self._state.truth, self._state.timers.proofs
        return {name for name in self._core.once(_conclusions_in_loops) if not truth[name] and name not in proofs}
