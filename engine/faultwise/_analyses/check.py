"""`check`: everything that is wrong or doubtful in a model, in one run."""

import random
from collections.abc import Iterator, Mapping
from dataclasses import dataclass
from pathlib import Path

from faultwise._analyses.analyze.efficiency import refuse_overlap
from faultwise._core import Core
from faultwise._diagrams.budget import Budget
from faultwise._diagrams.witness import Witnesses
from faultwise._errors import InputError, LimitError, ModelError, Problem, Problems
from faultwise._formats.loader import locate, read_plant
from faultwise._inference.deduction import Deduction
from faultwise._loading import PathName
from faultwise._model.formula import MANY_STATES
from faultwise._model.situation import Situation
from faultwise._result import Result
from faultwise._risk.exact_or_bounds.bounds import Bounds
from faultwise._risk.exact_or_bounds.estimates import risks_now
from faultwise._risk.exact_or_bounds.shared_diagram import solve_what_fits
from faultwise._situation.normal_state import normal_state
from faultwise._situation.resolve import resolve
from faultwise._wording import figure


@dataclass(frozen=True)
class Expected(Result):
    """One entry of a scenario's `expect`. With only `bounds`, `found` is None, as is `met` if they leave it open."""

    scenario: str
    name: str
    expected: float
    found: float | None
    met: bool | None
    bounds: Bounds | None = None


@dataclass(frozen=True)
class Check(Result):
    problems: tuple[Problem, ...]
    expectations: tuple[Expected, ...] = ()

    @property
    def passed(self) -> bool:
        return all(problem.severity != "error" for problem in self.problems)


def check(
    *paths: PathName,
    budget: Budget | None = None,
    within: Path | None = None,
    drafts: Mapping[Path, bytes] | None = None,
) -> Check:
    """Read a model as `load` does, verify its scenarios' expectations, and look for what cannot be meant."""
    try:
        core = Core.of(read_plant([locate(path) for path in paths], within, drafts, pedantic=True), budget)
    except ModelError as error:
        return Check(error.problems)
    problems = Problems()
    with problems:
        if unchecked := refuse_overlap(core):
            problems.warn(core.plant.levels[0].source, unchecked)
    expectations = tuple(_verify_scenarios(core, problems))
    _warn_of_the_impossible(core, problems)
    for name, goal in core.plant.goals.items():
        if (core.plant.links or core.plant.wiring) and core.once(normal_state).truth[name]:
            problems.warn(
                goal.source, f"the goal {name} holds with everything in service; is a `not` or a link missing?"
            )
    found = sorted((*core.plant.warnings, *problems.in_order()), key=lambda problem: (problem.file, problem.line))
    return Check(tuple(found), expectations)


def _verify_scenarios(core: Core, problems: Problems) -> Iterator[Expected]:
    plant = core.plant
    for name, scenario in plant.scenarios.items():
        try:
            formulas = [plant.expand(goal) for goal in scenario.expect]
            risks = risks_now(solve_what_fits(resolve(core, Situation(scenarios=[name])), formulas or [True]), formulas)
        except (InputError, LimitError) as error:
            problems.error(scenario.source, f"scenario {name}: {error}")
            continue
        for risk, (goal, expected) in zip(risks, scenario.expect.items(), strict=True):
            is_near = [abs(end - expected.probability) <= expected.tolerance for end in (risk.lower, risk.upper)]
            is_open = any(is_near) or risk.lower < expected.probability < risk.upper
            is_met = True if all(is_near) else None if is_open else False
            yield Expected(name, goal, expected.probability, risk.exact, is_met, risk.bounds)
            claim = f"scenario {name} expects {goal} to be {figure(expected.probability, 9)}"
            if is_met is None:
                problems.warn(expected.source, f"{claim}, which is not verified: it is only known to be {risk}")
            elif not is_met:
                found = risk if risk.bounds else figure(risk.exact, 9)
                problems.error(expected.source, f"{claim}, but it is {found}; correct the rules or the expectation")


def _warn_of_the_impossible(core: Core, problems: Problems) -> None:
    """Random states clear most conclusions cheaply; a diagram decides the rest."""
    plant, draw = core.plant, random.Random(0).getrandbits
    states = {
        name: (draw(64) & draw(64) & draw(64)) << 192 | (draw(64) | draw(64) | draw(64)) << 128 | draw(127) << 1 | 1
        for name in (*plant.events, *plant.settings)
    }
    seen = Deduction(core.once(normal_state).program, MANY_STATES).derive(states)
    if not (suspects := [name for name in plant.rules_for if not seen[name] and name not in plant.grid_conclusions]):
        return
    try:
        witnesses = Witnesses(core.solver.diagram(suspects))
    except LimitError as error:
        problems.warn(
            plant.rules_for[suspects[0]][0].source, f"whether {suspects[0]} can hold was not checked: {error}"
        )
        return
    for index, name in enumerate(suspects):
        if not witnesses.can_hold(index):
            message = f"{name} can never hold; look for a contradiction, or a loop that nothing starts"
            problems.warn(plant.rules_for[name][0].source, message)
