"""The observations that are evidence, and what is read off their diagram: Bayes' rule for every variable at once."""

from collections.abc import Mapping, Sequence
from typing import NamedTuple

from faultwise._diagrams.budget import Effort, glance
from faultwise._diagrams.diagram import Floats
from faultwise._diagrams.passes.evaluation import Evaluation
from faultwise._errors import LimitError
from faultwise._model.formula import Formula, all_of
from faultwise._situation.conditions import Conditions
from faultwise._situation.resolved import ResolvedSituation, as_evidence, is_evidence


class Observation(NamedTuple):
    """A formula that is known to have held for `age` hours.

    `lead_hours` has each name that can bring it about, with the least time that the delays take to pass that on. It is
    empty where ages do not matter.
    """

    formula: Formula
    age: float
    lead_hours: Mapping[str, float]


def observations_in(situation: ResolvedSituation) -> list[Observation]:
    """The observations that can have several causes."""
    plant, observations = situation.plant, []
    for name, holds in sorted(situation.observed):
        if is_evidence(plant, name):
            formula = as_evidence(plant, name, holds)
            lead_hours = plant.lead_hours(formula) if plant.delays or plant.crews else {}
            observations.append(Observation(formula, situation.age(name), lead_hours))
    return observations


def evaluate_briefly(conditions: Conditions, roots: Sequence[Formula]) -> Evaluation:
    """The pass up a diagram of these roots. Raises `LimitError` unless it is built in a small part of the time."""
    diagram = conditions.solve(roots, Effort(glance(conditions.core.budget).seconds)).diagram
    return Evaluation(diagram, conditions.chances_in(diagram))


def is_possible(evaluation: Evaluation, root: int = 0) -> bool:
    """Whether a root has any chance of holding."""
    holds, _ = evaluation.pair(root)
    return holds > 0


def posterior_given(prior: Conditions, observations: Sequence[Observation]) -> Floats:
    """By variable: the probability that it holds, given the observations, and that it does not."""
    evaluation = evaluate_briefly(prior, [all_of([observation.formula for observation in observations])])
    if not is_possible(evaluation):
        raise prior.impossible()
    posterior = prior.rows[:, :2].copy()
    rows = prior.table.rows_of(evaluation.diagram)
    weights = posterior[rows] * evaluation.influence(0).given[:, :, 0]
    posterior[rows] = weights / weights.sum(axis=1, keepdims=True)
    return posterior


def evidence_left_open(conditions: Conditions) -> tuple[Formula, ...]:
    """The evidence that the chances do not make sure by themselves."""
    try:
        evaluation = evaluate_briefly(conditions, conditions.evidence)
    except LimitError:
        return conditions.evidence
    pairs = map(evaluation.pair, range(len(conditions.evidence)))
    return tuple(formula for formula, (_, fails) in zip(conditions.evidence, pairs, strict=True) if fails)
