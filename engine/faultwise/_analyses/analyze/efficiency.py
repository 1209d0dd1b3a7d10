"""Partial efficiency: mutually exclusive levels of service, weighted by their probabilities."""

from collections.abc import Mapping
from dataclasses import dataclass

from faultwise._diagrams.budget import Effort, glance
from faultwise._diagrams.passes.example_states import Witnesses
from faultwise._errors import LimitError, error_at
from faultwise._loaded_model.core import Core
from faultwise._model.formula import Gate, all_of, any_of, negation
from faultwise._result import Result
from faultwise._risk.assessment import Assessment
from faultwise._situation.conditions import Conditions
from faultwise._wording import figure, listing


@dataclass(frozen=True)
class Efficiency(Result):
    """How much of its full service a plant gives on average.

    Attributes:
        coefficient: The sum over the levels of their efficiency times their probability.
        levels: The probability of each level, by name.
        uncovered: The probability of the states that are in no level. They count as giving no service.
        uncovered_still_working: The part of that probability in which no goal holds. None if it rests on a goal whose
            diagram does not fit.
    """

    coefficient: float
    levels: Mapping[str, float]
    uncovered: float
    uncovered_still_working: float | None


def efficiency(conditions: Conditions, *, briefly: bool) -> Efficiency:
    """The efficiency in a situation. With `briefly`, a goal is known to be hard, so the goals get only a glance."""
    plant, brief = conditions.core.plant, glance(conditions.core.budget)
    levels = [plant.with_common_causes(level.condition) for level in plant.levels]
    in_no_level = negation(any_of(levels))
    no_goal_holds = negation(any_of(map(plant.goal_formula, plant.goals)))

    def probabilities(assessment: Assessment) -> list[float]:
        return [holds for holds, _ in map(assessment.pair, range(len(assessment.formulas)))]

    still_working: float | None
    try:
        formulas = [in_no_level, *levels, all_of([in_no_level, no_goal_holds])]
        uncovered, *shares, still_working = probabilities(Assessment(conditions, formulas, brief if briefly else None))
    except LimitError:
        uncovered, *shares = probabilities(Assessment(conditions, [in_no_level, *levels], Effort(brief.seconds)))
        still_working = None if uncovered else 0.0
    by_name = {level.name: share for level, share in zip(plant.levels, shares, strict=True)}
    coefficient = sum(level.level * by_name[level.name] for level in plant.levels)
    return Efficiency(coefficient, by_name, uncovered, still_working)


def coverage_remark(result: Efficiency) -> str:
    """Tells the user of the states that the levels leave out."""
    working = result.uncovered_still_working
    remark = f"The levels leave out states of probability {figure(result.uncovered, 6)}, which count as zero."
    if working is None:
        return remark
    if working:
        return f"{remark} In {figure(working, 6)} of that, the plant still works."
    return f"{remark} In all of them a goal has occurred."


def refuse_overlap(core: Core) -> str:
    """Raises `ModelError` if two levels can hold at once. Returns why, if that cannot be checked, and else nothing."""
    try:
        _refuse_overlap(core)
    except LimitError as error:
        return f"whether the efficiency levels overlap was not checked: {error}"
    return ""


def _refuse_overlap(core: Core) -> None:
    plant = core.plant
    levels = [plant.with_common_causes(level.condition) for level in plant.levels]
    if len(levels) < 2 or not Witnesses(core.solver.diagram([Gate("atleast", tuple(levels), 2)])).can_hold(0):
        return
    pairs = [(first, second) for second in range(len(levels)) for first in range(second)]
    witnesses = Witnesses(core.solver.diagram([all_of([levels[first], levels[second]]) for first, second in pairs]))
    overlapping = next(filter(witnesses.can_hold, range(len(pairs))))
    first_level, second_level = (plant.levels[index] for index in pairs[overlapping])
    events = witnesses.events(overlapping)
    state = f"only {listing(events, most=len(events))} occurred" if events else "no event has occurred"
    raise error_at(
        second_level.source,
        f"the efficiency levels {first_level.name} and {second_level.name} overlap: both hold when {state};"
        " change their conditions so that they exclude each other",
    )
