"""The importance measures: the role of each event in a goal, or in a weighted sum of goals."""

from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass

import numpy as np

from faultwise._diagrams.diagram import Floats
from faultwise._result import Result, defined
from faultwise._risk.assessment import Assessment, ratio


@dataclass(frozen=True)
class Importance(Result):
    """The role of one event in one goal.

    Below, Q is the goal's risk, Q1 its risk if the event has occurred, and Q0 its risk if it has not. None stands for a
    value that is undefined or infinite.

    Attributes:
        birnbaum: Q1 - Q0, the Birnbaum importance.
        positive_contribution: Q - Q0, which is what the risk would fall by if the event could not occur.
        negative_contribution: Q - Q1. It is negative if the event's occurring raises the risk.
        criticality: (Q - Q0) / Q, the share of the risk that is due to the event.
        diagnostic: The probability that the event has occurred, if the goal holds.
        risk_achievement_worth: Q1 / Q.
        risk_reduction_worth: Q / Q0.
    """

    birnbaum: float | None
    positive_contribution: float | None
    negative_contribution: float | None
    criticality: float | None
    diagnostic: float | None
    risk_achievement_worth: float | None
    risk_reduction_worth: float | None


def importances(assessment: Assessment, goal: int) -> dict[str, Importance]:
    """The role of each event of the plant in one formula of an assessment."""
    risk, _ = assessment.pair(goal)
    if_occurred, if_absent = assessment.given(goal)[:, :, 0].T
    birnbaum, (occurred, absent) = assessment.birnbaum(goal), assessment.posterior.T
    # Products keep the digits that Q - Q0 and Q - Q1 would lose.
    positive = np.where(np.isnan(if_absent), np.nan, occurred * np.nan_to_num(birnbaum))
    negative = np.where(np.isnan(if_occurred), np.nan, -absent * np.nan_to_num(birnbaum))
    columns = [
        birnbaum,
        positive,
        negative,
        ratio(positive, risk),
        assessment.diagnostic(goal),
        ratio(if_occurred, risk),
        ratio(risk, if_absent),
    ]
    return _by_event(assessment.conditions.core.plant.events, columns)


def weighted_importances(
    terms: Sequence[tuple[float, float, Mapping[str, Importance]]], total: float
) -> dict[str, Importance]:
    """The role of each event in a weighted sum of risks, which comes to `total`.

    Each term is a weight, a risk, and the roles of the events in that risk.
    """
    first_weight, _, first_roles = terms[0]
    if len(terms) == 1 and first_weight == 1:
        return dict(first_roles)
    sums = np.zeros((6, len(first_roles)))
    for weight, risk, roles in terms:
        sums += weight * _additive_parts(risk, [roles[name] for name in first_roles])
    birnbaum, positive, negative, with_the_goal, if_occurred, if_absent = sums
    columns = [
        birnbaum,
        positive,
        negative,
        ratio(positive, total),
        ratio(with_the_goal, total),
        ratio(if_occurred, total),
        ratio(total, if_absent),
    ]
    return _by_event(first_roles, columns)


def _additive_parts(risk: float, roles: Sequence[Importance]) -> Floats:
    """By event, what can be added up: the three differences, P(event and goal), Q1 and Q0.

    The ratios are turned back into probabilities, because differences would lose the small ones.
    """
    table = np.array([list(vars(role).values()) for role in roles], np.float64).reshape(-1, 7)
    birnbaum, positive, negative, _, diagnostic, achievement_worth, reduction_worth = table.T
    if not risk:
        return np.array([birnbaum, positive, negative, np.zeros(len(roles)), -negative, -positive])
    if_absent = np.where(np.isnan(positive), np.nan, np.nan_to_num(ratio(risk, reduction_worth)))
    return np.array([birnbaum, positive, negative, risk * diagnostic, risk * achievement_worth, if_absent])


def _by_event(events: Iterable[str], columns: Sequence[Floats]) -> dict[str, Importance]:
    """From a column for each field of `Importance`. Rows beyond the events are the helpers of delays."""
    rows = (np.column_stack(columns) + 0.0).tolist()  # Adding zero turns -0.0 into 0.0.
    return {name: Importance(*map(defined, row)) for name, row in zip(events, rows, strict=False)}
