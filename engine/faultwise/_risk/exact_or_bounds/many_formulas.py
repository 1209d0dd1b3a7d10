"""A figure for each of very many formulas, such as every conclusion of a plant: exact if cheap, and else bounds."""

import contextlib
import copy
from collections.abc import Mapping, Sequence
from dataclasses import replace

from faultwise._diagrams.solver import Solver
from faultwise._errors import LimitError
from faultwise._model.elements import Rule
from faultwise._model.formula import Formula
from faultwise._risk.assessment import Assessment
from faultwise._risk.exact_or_bounds.bounds import NOT_KNOWN, find_bounds
from faultwise._risk.exact_or_bounds.each_formula import Bounded, Exact, solved_at_a_glance
from faultwise._risk.figures import Bounds
from faultwise._risk.supports import Supports
from faultwise._situation.conditions import Conditions


def figures_for_many(
    conditions: Conditions, formulas: Sequence[Formula], known: Mapping[Formula, Exact | Bounded]
) -> tuple[dict[Formula, float], dict[Formula, Bounds]]:
    """The exact probabilities, and the bounds of the other formulas. `known` is what has been found already.

    If the formulas do not fit into one diagram, this takes about one more time limit.
    """
    simplified = _with_certain_events_as_rules(conditions)
    bounded = {formula: outcome.bounds for formula, outcome in known.items() if isinstance(outcome, Bounded)}
    if bounded.keys().isdisjoint(formulas):
        with contextlib.suppress(LimitError):
            assessment = Assessment(simplified, formulas)
            return {formula: Exact(assessment, index).probability for index, formula in enumerate(formulas)}, {}

    core, supports = simplified.core, conditions.core.once(Supports)
    smallest_first = sorted(
        (formula for formula in formulas if formula not in known), key=lambda formula: len(supports.of(formula))
    )
    # So many small diagrams would crowd those of the goals out of the caches.
    uncached = _with_solver(simplified, Solver(core.solver.rules, replace(core.budget, cache=False)))
    exact = {formula: outcome.probability for formula, outcome in known.items() if isinstance(outcome, Exact)}
    for index, outcome in solved_at_a_glance(uncached, smallest_first, core.budget.seconds / 2).items():
        exact[smallest_first[index]] = outcome.probability

    hard = [formula for formula in smallest_first if formula not in exact]
    try:
        bounded.update(zip(hard, find_bounds(conditions, hard), strict=True))
    except LimitError:
        bounded.update(dict.fromkeys(hard, NOT_KNOWN))
    return exact, bounded


def _with_certain_events_as_rules(conditions: Conditions) -> Conditions:
    """A diagram of every conclusion can dwarf the goals'. It serves only once, so what is certain can be built in."""
    core, pairs = conditions.core, conditions.table.pairs(conditions.rows)
    certain = [Rule(not absent, name) for name, (occurred, absent) in pairs.items() if not (occurred and absent)]
    if not certain:
        return conditions
    return _with_solver(conditions, Solver([*core.solver.rules, *certain], core.budget))


def _with_solver(conditions: Conditions, solver: Solver) -> Conditions:
    core = copy.copy(conditions.core)
    core.solver = solver
    return replace(conditions, core=core)
