"""The role of each event in a goal."""

from dataclasses import dataclass

import numpy as np

from faultwise._result import Result, defined
from faultwise._risk.assessment import Assessment, ratio


@dataclass(frozen=True)
class Importance(Result):
    """None stands for an undefined or infinite value."""

    birnbaum: float | None
    positive_contribution: float | None
    negative_contribution: float | None
    criticality: float | None
    diagnostic: float | None
    risk_achievement_worth: float | None
    risk_reduction_worth: float | None


def importances(assessment: Assessment, goal: int) -> dict[str, Importance]:
    probability = assessment.pair(goal)[0]
    given, birnbaum, posterior = assessment.given(goal), assessment.birnbaum(goal), assessment.posterior
    gain = np.where(np.isnan(given[:, 1, 0]), np.nan, posterior[:, 0] * np.nan_to_num(birnbaum))
    loss = np.where(np.isnan(given[:, 0, 0]), np.nan, -posterior[:, 1] * np.nan_to_num(birnbaum))
    columns = (
        birnbaum,
        gain,
        loss,
        ratio(gain, probability),
        assessment.diagnostic(goal),
        ratio(given[:, 0, 0], probability),
        ratio(probability, given[:, 1, 0]),
    )
    rows = (np.column_stack(columns) + 0.0).tolist()  # Adding zero turns -0.0 into 0.0.
    events = assessment.conditions.core.plant.events  # The rows after theirs are the helpers of delays.
    return {name: Importance(*map(defined, row)) for name, row in zip(events, rows, strict=False)}
