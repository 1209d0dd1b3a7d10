"""What has already followed in a situation, and why: experta fires the rules on plain truth values.

Events that are not known to have occurred count as absent. This is the plant as it stands, not a probability.
"""

from collections.abc import Iterator, Mapping
from dataclasses import dataclass

from faultwise._analyses.assessment import Assessment, Conditions
from faultwise._errors import InputError
from faultwise._inference.deduction import Deduction, Firing, Program
from faultwise._loading import Model
from faultwise._model.elements import Rule
from faultwise._model.formula import TRUTH, Formula, Gate, node_of, render
from faultwise._model.situation import Situation
from faultwise._model.strata import stratify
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


def program_of(model: Model) -> Program:
    return Program(stratify(model._plant.logic))


class State:
    def __init__(self, conditions: Conditions) -> None:
        self.conditions, self._plant = conditions, conditions.model._plant
        self.firings: list[Firing[bool]] = []
        self._implied: dict[str, bool] = {}
        occurred = conditions.rows[:, 1] == 0
        if conditions.evidence:
            watched = conditions.model._once(_watched)
            assessment = Assessment(conditions, watched or [True])
            occurred = assessment.posterior[:, 1] == 0
            pairs = {name: assessment.pair(index) for index, name in enumerate(watched)}
            self._implied = {name: not fails for name, (holds, fails) in pairs.items() if not (holds and fails)}
            self._implied |= {name: holds for name, holds in conditions.observed if name not in self._plant.events}
        given = dict(zip(conditions.table.names, occurred.tolist(), strict=True)) | self._implied
        self.truth = Deduction(conditions.model._once(program_of), TRUTH, self.firings.append).derive(given)
        # The first firing that gave a conclusion is its reason. Failing that, the last firing of each of its rules.
        self._reasons: dict[str, dict[int, Firing[bool]]] = {}
        proved: set[str] = set()
        for firing in self.firings:
            if (name := firing.rule.conclusion) not in proved:
                if firing.value:
                    proved.add(name)
                    self._reasons[name] = {}
                self._reasons.setdefault(name, {})[id(firing.rule)] = firing

    def holds(self, name: str) -> bool:
        members = self._plant.common_causes
        return self.truth[name] or (
            name in members and ((name, True) in self.conditions.observed or any(map(self.truth.get, members[name])))
        )

    def consequences(self) -> tuple[Step, ...]:
        """The conclusions that differ from the normal state, and the goals that hold, in firing order."""
        normal = self.conditions.model._once(_normal_truth)
        return tuple(
            self._step(name)
            for name in self._reasons
            if self.truth[name] != normal[name] or (self.truth[name] and name in self._plant.goals)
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
        normal = self.conditions.model._once(_normal_truth)
        causes = {cause: value for cause, value in causes.items() if value != normal[cause]} or causes
        reasons = listing([_mid_sentence(self._plant.phrase(cause, value)) for cause, value in causes.items()])
        remarks = dict.fromkeys(firing.rule.because for firing in firings if holds and firing.rule.because)
        text = " ".join([f"{statement}, because {reasons}." if causes else f"{statement}, always.", *remarks])
        return Step(name, holds, statement, text, tuple(causes), tuple(rule_text(firing.rule) for firing in firings))


def why(model: Model, name: str, situation: Situation | None = None) -> tuple[Step, ...]:
    """The chain of rules by which a conclusion holds, or does not, starting with the conclusion itself."""
    if not model._plant.knows(name):
        raise InputError(f"unknown name {name}{model._plant.hint(name)}")
    state = State(Conditions(model, situation))
    statement = model._plant.phrase(name, state.holds(name))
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


def _normal_truth(model: Model) -> Mapping[str, bool]:
    return State(Conditions(model, None)).truth


def _watched(model: Model) -> list[str]:
    """The conclusions that people see. An observation can settle one without any rule leading to it."""
    plant = model._plant
    advised = (name for rule in plant.advice.values() if rule for name in plant_names(rule))
    names = dict.fromkeys([*plant.goals, *advised, *filter(node_of, plant.rules_for)])
    return [name for name in names if name in plant.rules_for]
