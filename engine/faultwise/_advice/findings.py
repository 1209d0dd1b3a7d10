"""All that is worked out about one situation before the advice rules are fired."""

from collections.abc import Collection, Sequence
from typing import TYPE_CHECKING

from faultwise._advice.countdowns import Countdowns
from faultwise._advice.priorities.bounded_goals import bounded_goals
from faultwise._advice.priorities.exact_goals import ExactGoals
from faultwise._advice.priorities.outlook import Outlook
from faultwise._advice.priorities.repair_order import order_of_repairs
from faultwise._risk.plant_state import PlantState
from faultwise._risk.what_if import WhatIf

if TYPE_CHECKING:
    from faultwise._advice.grid.outlook import GridOutlook
    from faultwise._grid.switching.order_under_way import Order


class Findings:
    """What the facts of the advice rules are drawn from.

    Attributes:
        conditions: The situation, and the plant as `conditions.core.plant`.
        state: What holds, as truth values.
        grid: What is off, and the switching plan. None if the plant has no grid.
        countdowns: What follows as the delays run out.
        exact: The goals that share a diagram.
        outlook: The figures of those goals.
        bounded: The other goals, which may have only bounds.
        goals: The advice on every goal, by its name.
        repairs: The order of repairs.
    """

    def __init__(
        self, what_if: WhatIf, goals: Sequence[str], exact: ExactGoals, detailed: Collection[str], order: "Order"
    ) -> None:
        """`what_if` answers for the formulas of `exact`. `detailed` and `order` are as the arguments of `advise`."""
        self.conditions = what_if.conditions
        self.state = PlantState(self.conditions, only_named=True)
        self.grid = grid = _grid_outlook(self.state, order)
        self.countdowns = Countdowns(self.state, grid.plan.steps if grid else ())
        self.exact = exact
        self.outlook = Outlook(what_if, exact.usual, exact.names, self.countdowns)

        advice = exact.advice(self.outlook, detailed)
        others = [name for name in goals if name not in advice]
        self.bounded = bounded_goals(others, self.outlook, self.countdowns)
        for goal in self.bounded:
            advice[goal.name] = goal.advice(self.outlook.observed_causes or (), in_detail=goal.name in detailed)
        self.goals = {name: advice[name] for name in goals}

        is_switching = grid is not None and grid.is_switching
        self.repairs = order_of_repairs(
            self.outlook, exact.goals, self.bounded, self.countdowns, is_switching=is_switching
        )


def _grid_outlook(state: PlantState, order: "Order") -> "GridOutlook | None":
    if not (state.conditions.core.plant.wiring or order):  # With an order but no grid, `GridOutlook` raises the error.
        return None
    from faultwise._advice.grid.outlook import GridOutlook  # A plant with no grid starts faster without it.

    return GridOutlook(state, order)
