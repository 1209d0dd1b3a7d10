"""What has already followed in a situation, and why: experta fires the rules on plain truth values.

Events that are not known to have occurred count as absent. This is the plant as it stands, not a probability.
"""

from collections.abc import Iterable, Iterator, Mapping
from dataclasses import dataclass

from faultwise._analyses.assessment import Assessment, Conditions
from faultwise._analyses.conditions import EventTable, usual_table
from faultwise._core import Core
from faultwise._errors import InputError
from faultwise._inference.deduction import Firing
from faultwise._inference.revision import NormalState
from faultwise._loading import Model, core_of
from faultwise._model.elements import Rule
from faultwise._model.formula import TRUTH, Formula, Gate, node_of, render
from faultwise._model.situation import Situation
from faultwise._model.subjects import plant_names
from faultwise._result import Result
from faultwise._wording import listing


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


def normal_state(core: Core) -> NormalState:
    return normal_state_by(core, core.once(usual_table))


def normal_state_by(core: Core, table: EventTable) -> NormalState:
    return NormalState(
        core.plant.logic, dict(zip(table.names, (table.usual[:, 1] == 0).tolist(), strict=True)) | core.plant.settings
    )


def _reasons(firings: Iterable[Firing[bool]]) -> dict[str, dict[int, Firing[bool]]]:
    """The first firing that gave a conclusion is its reason. Failing that, the last firing of each of its rules."""
    reasons: dict[str, dict[int, Firing[bool]]] = {}
    proved: set[str] = set()
    for firing in firings:
        if (name := firing.rule.conclusion) not in proved:
            if firing.value:
                proved.add(name)
                reasons[name] = {}
            reasons.setdefault(name, {})[id(firing.rule)] = firing
    return reasons


def _normal_reasons(core: Core) -> dict[str, dict[int, Firing[bool]]]:
    return _reasons(core.once(normal_state).firings)


class State:
    def __init__(self, conditions: Conditions) -> None:
        core = conditions.core
        self.conditions, self._plant, normal = conditions, core.plant, core.once(normal_state)
        implied: dict[str, bool] = {}
        occurred = conditions.rows[:, 1] == 0
        if conditions.evidence:
            watched = core.once(_watched)
            assessment = Assessment(conditions, watched or [True])
            occurred = assessment.posterior[:, 1] == 0
            pairs = {name: assessment.pair(index) for index, name in enumerate(watched)}
            implied = {name: not fails for name, (holds, fails) in pairs.items() if not (holds and fails)}
            implied |= {name: holds for name, holds in sorted(conditions.observed) if name in self._plant.rules_for}
        events = zip(conditions.table.names, occurred.tolist(), strict=True)
        self._normal = normal.truth
        changes = {name: state for name, state in events if state != normal.truth[name]}
        changes |= {name: not normal.truth[name] for name in core.changed}
        self.truth, firings = normal.revised(changes | implied)
        self._reasons = core.once(_normal_reasons) | _reasons(firings)

    def holds(self, name: str) -> bool:
        members = self._plant.common_causes
        return self.truth[name] or (
            name in members and ((name, True) in self.conditions.observed or any(map(self.truth.get, members[name])))
        )

    def everything(self) -> dict[str, bool]:
        return {name: self.holds(name) for name in self.truth}

    def consequences(self) -> tuple[Step, ...]:
        """The conclusions that differ from the normal state, and the goals that hold, in firing order."""
        return tuple(
            self._step(name)
            for name in self._reasons
            if self.truth[name] != self._normal[name] or (self.truth[name] and name in self._plant.goals)
        )

    def chain(self, name: str) -> tuple[Step, ...]:
        steps: dict[str, Step] = {}
        waiting = [name]
        for current in waiting:
            if current in self._reasons and current not in steps:
                steps[current] = self._step(current)
                waiting.extend(steps[current].causes)
        return tuple(steps.values())

    def _step(self, name: str) -> Step:
        holds, firings = self.truth[name], list(self._reasons[name].values())
        statement = self._plant.phrase(name, holds)
        if firings[0].value != holds:
            reason = "was observed" if (name, holds) in self.conditions.observed else "follows from what was observed"
            return Step(name, holds, statement, f"{statement}: this {reason}.", (), ())
        causes = {cause: f.premises[cause] for f in firings for cause in _deciding(f.rule.condition, f.premises)}
        causes = {cause: value for cause, value in causes.items() if value != self._normal[cause]} or causes
        reasons = listing([_mid_sentence(self._plant.phrase(cause, value)) for cause, value in causes.items()])
        remarks = dict.fromkeys(firing.rule.because for firing in firings if holds and firing.rule.because)
        text = " ".join([f"{statement}, because {reasons}." if causes else f"{statement}, always.", *remarks])
        return Step(name, holds, statement, text, tuple(causes), tuple(rule_text(firing.rule) for firing in firings))


def why(model: Model, name: str, situation: Situation | None = None) -> tuple[Step, ...]:
    """The chain of rules by which a conclusion holds, or does not, starting with the conclusion itself."""
    core = core_of(model)
    if name in core.plant.parts:
        name = core.plant.parts[name].group
    if not core.plant.knows(name):
        raise InputError(f"unknown name {name}{core.plant.hint(name)}")
    state = State(Conditions(core, situation))
    statement = core.plant.phrase(name, state.holds(name))
    return state.chain(name) or (Step(name, state.holds(name), statement, f"{statement}.", (), ()),)


def rule_text(rule: Rule) -> RuleText:
    return RuleText(render(rule.condition), rule.because, *rule.source)


def _mid_sentence(text: str) -> str:
    return text[0].lower() + text[1:] if text.startswith(("The ", "An ", "No ", "Neither ", "Both ")) else text


def _deciding(formula: Formula, premises: Mapping[str, bool]) -> Iterator[str]:
    """The names that give a formula its value: of an OR that holds, only those that hold."""
    if isinstance(formula, str):
        yield formula
    elif isinstance(formula, Gate):
        value = TRUTH.evaluate(formula, premises)
        for operand in formula.operands:
            if formula.operator in ("not", "xor") or TRUTH.evaluate(operand, premises) == value:
                yield from _deciding(operand, premises)


def _watched(core: Core) -> list[str]:
    """The conclusions that people see. An observation can settle one without any rule leading to it."""
    plant = core.plant
    advised = (name for rule in plant.advice.values() if rule for name in plant_names(rule))
    names = dict.fromkeys([*plant.goals, *advised, *filter(node_of, plant.rules_for)])
    return [name for name in names if name in plant.rules_for]
