"""What `plan` returns."""

from collections.abc import Mapping
from dataclasses import dataclass

from faultwise._errors import Problem
from faultwise._result import Result


@dataclass(frozen=True)
class Change(Result):
    """What a plan builds at one place.

    Attributes:
        event: The name of the event that gets further units.
        text: The change in words, such as "add 1 unit like the installed, behind a switch".
        uses: By resource, the amount that this change takes.
        figures: The event's figures, as the changed rule base states them.
    """

    event: str
    text: str
    uses: Mapping[str, float]
    figures: Mapping[str, object]


@dataclass(frozen=True)
class Obstacle(Result):
    """An event that keeps the risk above the limit, even under the safest plan.

    Attributes:
        event: The name of the event.
        share: The share of the remaining risk that would go if the event could not occur, from 0 to 1.
        reason: Why no plan can do more about it, as the rest of a sentence: "has all the units allowed".
    """

    event: str
    share: float
    reason: str


@dataclass(frozen=True)
class Alternative(Result):
    """Another plan, solved exactly, for comparison with the chosen one.

    Attributes:
        uses: By resource, the amount that it takes.
        probability: The goal's risk with it.
        optimal: Whether it is proved to be the safest for what it uses.
    """

    uses: Mapping[str, float]
    probability: float
    optimal: bool = False


@dataclass(frozen=True)
class Duplication(Result):
    """The goal's risk with two of every place, ideally switched and with no common cause. All else stays shared.

    Attributes:
        channel_level: The risk with two whole channels, which must both be lost. None if it could not be solved
            within the limits.
        subsystem_level: The risk with two units in parallel at each place.
    """

    channel_level: float | None
    subsystem_level: float


@dataclass(frozen=True)
class Plan(Result):
    """The best redundancy that was found for a goal, and its solved effect.

    If no plan meets the limit, the plan shown is the one that comes closest. If none even fits the budgets, no plan is
    shown, and the fields from `after` to `trade_off` are None or empty.

    Attributes:
        goal: The name of the goal.
        limit: The limit on the risk. None if only budgets were given.
        budgets: By resource, the most that may be used.
        feasible: Whether the plan meets the limit and the budgets. It is false too if no plan can be shown to meet the
            limit, as with long waits for a crew; the `summary` then says so.
        optimal: Whether it is proved to be the cheapest that meets the limit, or with no limit, the safest within the
            budgets.
        summary: The result in a few sentences.
        before: The goal's risk as the plant stands.
        after: The goal's risk with the plan.
        bound: A proven floor under the cost if there is a limit, and else under the risk. None unless `feasible`.
        uses: By resource, the amount that the plan takes.
        plan: By place and kind of unit, the number of units once the plan is built. The kind `installed` counts the
            units that are kept, and those added like them.
        changes: What is built, for each place that gets units.
        goals_after: By goal, the risk with the plan. A goal that is too hard to solve within the limits is left out.
        obstacles: If no plan reaches the limit, up to five events that hold the risk up, the largest share first.
        equal_share: The plan that the equal-share rule gives for the limit, or with no limit for the risk `after`.
            None if no place bears on the goal.
        duplication: The risk with plain duplication. None unless `compare` was asked for.
        trade_off: The safest plans for rising amounts of the first resource, which is cost if anything has a cost.
            None unless `compare` was asked for.
        warnings: The warnings from reading the model.
    """

    goal: str
    limit: float | None
    budgets: Mapping[str, float]
    feasible: bool
    optimal: bool
    summary: str
    before: float
    after: float | None = None
    bound: float | None = None
    uses: Mapping[str, float] | None = None
    plan: Mapping[str, Mapping[str, int]] | None = None
    changes: tuple[Change, ...] = ()
    goals_after: Mapping[str, float] | None = None
    obstacles: tuple[Obstacle, ...] = ()
    equal_share: Alternative | None = None
    duplication: Duplication | None = None
    trade_off: tuple[Alternative, ...] | None = None
    warnings: tuple[Problem, ...] = ()
