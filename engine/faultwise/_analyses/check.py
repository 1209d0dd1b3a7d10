"""`check`: everything that is wrong or doubtful in a model, in one run."""

import random
from collections.abc import Callable, Iterator, Mapping
from dataclasses import dataclass
from pathlib import Path

from faultwise._analyses.analyze.efficiency import refuse_overlap
from faultwise._diagrams.budget import Budget
from faultwise._diagrams.passes.example_states import Witnesses
from faultwise._errors import InputError, LimitError, ModelError, Problem, Problems
from faultwise._formats.loader import locate, read_plant
from faultwise._inference.deduction import Deduction
from faultwise._loaded_model.core import Core
from faultwise._loaded_model.model import PathName
from faultwise._model.formula import MANY_STATES
from faultwise._model.situation import Situation
from faultwise._result import Result
from faultwise._risk.exact_or_bounds.estimates import risks_now
from faultwise._risk.exact_or_bounds.shared_diagram import solve_what_fits
from faultwise._risk.figures import Bounds, Risk
from faultwise._situation.normal_state import normal_state
from faultwise._situation.resolve import resolve
from faultwise._wording import figure


@dataclass(frozen=True)
class Expected(Result):
    """One entry of a scenario's `expect`, and what was found for it.

    Attributes:
        scenario: The scenario's name.
        name: The goal, conclusion or event.
        expected: The probability that the scenario expects of it.
        found: Its probability in the scenario, or None if it has only `bounds`.
        met: Whether that is as expected, within the entry's tolerance. None if the bounds leave it open.
        bounds: The bounds on the probability if its diagram does not fit, and else None.
    """

    scenario: str
    name: str
    expected: float
    found: float | None
    met: bool | None
    bounds: Bounds | None = None


@dataclass(frozen=True)
class Check(Result):
    """The result of `check`.

    Attributes:
        problems: Every error and warning, by file and line.
        expectations: What was found for each entry of the scenarios' `expect`. It is empty if the model does not load.
    """

    problems: tuple[Problem, ...]
    expectations: tuple[Expected, ...] = ()

    @property
    def passed(self) -> bool:
        """Whether there is no error. Warnings do not count."""
        return all(problem.severity != "error" for problem in self.problems)


def check(
    *paths: PathName,
    budget: Budget | None = None,
    within: Path | None = None,
    drafts: Mapping[Path, bytes] | None = None,
) -> Check:
    """Reads a model as `load` does, verifies its scenarios' expectations, and looks for what cannot be meant.

    Args:
        *paths: The model's files, or the name of an example.
        budget: The limits on time and memory for its diagrams. By default, those of `Budget()`.
        within: A folder that the files may not refer outside of. By default, there is no such limit.
        drafts: Contents to read in place of the files at these paths, such as an editor's unsaved text.

    Returns:
        All the problems. What is wrong in the files is returned, and not raised.

    Raises:
        InputError: A path is neither a file nor the name of an example.
    """
    try:
        core = Core.of(read_plant([locate(path) for path in paths], within, drafts, pedantic=True), budget)
    except ModelError as error:
        return Check(error.problems)
    problems = Problems()
    with problems:
        if unchecked := refuse_overlap(core):
            problems.warn(core.plant.levels[0].source, unchecked)
    expectations = tuple(_verify_scenarios(core, problems))
    _warn_of_what_can_never_hold(core, problems)
    _warn_of_goals_that_hold_as_usual(core, problems)
    everything = sorted((*core.plant.warnings, *problems.in_order()), key=lambda problem: (problem.file, problem.line))
    return Check(tuple(everything), expectations)


def _verify_scenarios(core: Core, problems: Problems) -> Iterator[Expected]:
    """Solves each scenario, and adds a problem for each expectation that is not shown to be met."""
    plant = core.plant
    for name, scenario in plant.scenarios.items():
        formulas = [plant.with_common_causes(goal) for goal in scenario.expect]
        try:
            # Even with no expectations, a diagram shows whether the scenario is possible.
            solved = solve_what_fits(resolve(core, Situation(scenarios=[name])), formulas or [True])
            risks = risks_now(solved, formulas)
        except (InputError, LimitError) as error:
            problems.error(scenario.source, f"scenario {name}: {error}")
            continue
        for risk, (goal, expected) in zip(risks, scenario.expect.items(), strict=True):
            is_met = _is_as_expected(risk, expected.probability, expected.tolerance)
            yield Expected(name, goal, expected.probability, risk.exact, is_met, risk.bounds)
            claim = f"scenario {name} expects {goal} to be {figure(expected.probability, 9)}"
            if is_met is None:
                problems.warn(expected.source, f"{claim}, which is not verified: it is only known to be {risk}")
            elif not is_met:
                actual = risk if risk.bounds else figure(risk.exact, 9)
                problems.error(expected.source, f"{claim}, but it is {actual}; correct the rules or the expectation")


def _is_as_expected(risk: Risk, probability: float, tolerance: float) -> bool | None:
    """None if the risk has only bounds, and they leave it open."""
    ends_are_near = [abs(end - probability) <= tolerance for end in (risk.lower, risk.upper)]
    if all(ends_are_near):
        return True
    if any(ends_are_near) or risk.lower < probability < risk.upper:
        return None
    return False


def _warn_of_goals_that_hold_as_usual(core: Core, problems: Problems) -> None:
    """In a network or a grid, such a goal points to a slip in the wiring."""
    if not (core.plant.links or core.plant.wiring):
        return
    for name, goal in core.plant.goals.items():
        if core.once(normal_state).truth[name]:
            message = f"the goal {name} holds with everything in service; is a `not` or a link missing?"
            problems.warn(goal.source, message)


def _warn_of_what_can_never_hold(core: Core, problems: Problems) -> None:
    """Random states show cheaply that most conclusions can hold. A diagram decides the rest."""
    plant, draw = core.plant, random.Random(0).getrandbits
    states = {name: _random_cases(draw) for name in (*plant.events, *plant.settings)}
    holds_in = Deduction(core.once(normal_state).program, MANY_STATES).derive(states)
    never_seen = [name for name in plant.rules_for if not holds_in[name] and name not in plant.grid_conclusions]
    if not never_seen:
        return
    try:
        witnesses = Witnesses(core.solver.diagram(never_seen))
    except LimitError as error:
        first = never_seen[0]
        problems.warn(plant.rules_for[first][0].source, f"whether {first} can hold was not checked: {error}")
        return
    for root, name in enumerate(never_seen):
        if not witnesses.can_hold(root):
            message = f"{name} can never hold; look for a contradiction, or a loop that nothing starts"
            problems.warn(plant.rules_for[name][0].source, message)


def _random_cases(draw: Callable[[int], int]) -> int:
    """An event's state in 256 cases, a bit for each. In the last case, every event has occurred."""
    seldom = draw(64) & draw(64) & draw(64)
    mostly = draw(64) | draw(64) | draw(64)
    evenly = draw(127)
    return (seldom << 192) | (mostly << 128) | (evenly << 1) | 1
