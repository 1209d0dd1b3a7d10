"""Partial efficiency: mutually exclusive levels, weighted by their probability."""

from collections.abc import Mapping
from dataclasses import dataclass

from faultwise._core import Core
from faultwise._diagrams.budget import Effort, glance
from faultwise._diagrams.witness import Witnesses
from faultwise._errors import LimitError, error_at
from faultwise._model.formula import Gate, all_of, any_of, negation
from faultwise._result import Result
from faultwise._risk.assessment import Assessment
from faultwise._situation.conditions import Conditions
from faultwise._wording import figure, listing


@dataclass(frozen=True)
class Efficiency(Result):
    """States in no level count as zero. In `uncovered_still_working` of them, no goal has occurred.

    That figure is None if it rests on a goal whose diagram does not fit.
    """

    coefficient: float
    levels: Mapping[str, float]
    uncovered: float
    uncovered_still_working: float | None


def efficiency(conditions: Conditions, *, briefly: bool) -> Efficiency:
    """`briefly` is for when a goal is known to be hard."""
    plant, brief = conditions.core.plant, glance(conditions.core.budget)
    levels = [plant.expand(level.condition) for level in plant.levels]
    uncovered = negation(any_of(levels))
    working = negation(any_of(map(plant.goal_formula, plant.goals)))
    try:
        assessment = Assessment(
            conditions, [uncovered, *levels, all_of([uncovered, working])], brief if briefly else None
        )
        still_working: float | None = assessment.pair(len(levels) + 1)[0]
    except LimitError:
        assessment = Assessment(conditions, [uncovered, *levels], Effort(brief.seconds))
        still_working = None if assessment.pair(0)[0] else 0.0
    shares = {level.name: assessment.pair(index)[0] for index, level in enumerate(plant.levels, 1)}
    coefficient = sum(level.level * shares[level.name] for level in plant.levels)
    return Efficiency(coefficient, shares, assessment.pair(0)[0], still_working)


def coverage_remark(found: Efficiency) -> str:
    """For levels that leave states out."""
    working = found.uncovered_still_working
    remark = f"The levels leave out states of probability {figure(found.uncovered, 6)}, which count as zero."
    if working:
        return f"{remark} In {figure(working, 6)} of that, the plant still works."
    return remark if working is None else f"{remark} In all of them a goal has occurred."


def refuse_overlap(core: Core) -> str:
    """Gives the reason, if it cannot be checked."""
    try:
        _refuse_overlap(core)
    except LimitError as error:
        return f"whether the efficiency levels overlap was not checked: {error}"
    return ""


def _refuse_overlap(core: Core) -> None:
    plant = core.plant
    levels = [plant.expand(level.condition) for level in plant.levels]
    if len(levels) < 2 or not Witnesses(core.solver.diagram([Gate("atleast", tuple(levels), 2)])).can_hold(0):
        return
    pairs = [(first, second) for second in range(len(levels)) for first in range(second)]
    witnesses = Witnesses(core.solver.diagram([all_of([levels[first], levels[second]]) for first, second in pairs]))
    root = next(root for root in range(len(pairs)) if witnesses.can_hold(root))
    first, second = (plant.levels[index] for index in pairs[root])
    events = witnesses.events(root)
    state = f"only {listing(events, most=len(events))} occurred" if events else "no event has occurred"
    raise error_at(
        second.source,
        f"the efficiency levels {first.name} and {second.name} overlap: both hold when {state};"
        " change their conditions so that they exclude each other",
    )
