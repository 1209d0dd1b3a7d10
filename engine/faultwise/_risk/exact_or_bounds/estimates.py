"""The risks of the formulas outside the shared diagram, as the plant stands and after an action.

Each gets a diagram of its own if that fits, and else bounds. Many actions may be tried, so the bounds are kept.
"""

import contextlib
import math
import time
from collections import defaultdict
from collections.abc import Callable, Hashable, Sequence
from dataclasses import replace
from functools import partial

from faultwise._diagrams.budget import Effort
from faultwise._diagrams.diagram import Diagram, Floats
from faultwise._errors import LimitError
from faultwise._loaded_model.core import Core
from faultwise._model.elements import Rule
from faultwise._model.formula import Formula, all_of, any_of, negation, substitute
from faultwise._risk.after_action import AfterAction
from faultwise._risk.assessment import Assessment
from faultwise._risk.exact_or_bounds.bounding_diagrams import BoundingDiagrams
from faultwise._risk.exact_or_bounds.bounds import NOT_KNOWN, given_the_evidence
from faultwise._risk.exact_or_bounds.shared_diagram import SharedDiagram
from faultwise._risk.figures import CERTAIN, Bounds, Risk
from faultwise._risk.two_moments import rules_for_a_second_moment
from faultwise._situation.conditions import Conditions
from faultwise._situation.hard_formulas import BRIEF_SECONDS, known_as_hard
from faultwise._situation.resolve import resolve
from faultwise._situation.resolved import ResolvedSituation

# The time limits that a search for bounds gets. It uses about half, or all if it has found none.
_SECONDS_AS_USUAL = 30.0
_SECONDS_IN_A_SITUATION = 6.0
_SECONDS_AFTER_AN_ACTION = 2.0
_MOST_FORMULAS_WITH_FULL_TIME = 3  # More than these share their time.
_CLOSE_ENOUGH = 1.02  # Bounds within this factor of each other need no further search.
_ROUNDING = 3e-12
_MOST_RISKS_KEPT = 4096


def risks_now(solved: SharedDiagram, formulas: Sequence[Formula]) -> list[Risk]:
    """The present risk of each of the formulas that `solved` was made for, whether or not it is in the diagram."""
    shared = {index: Risk.of(solved.assessment.pair(position)) for position, index in enumerate(solved.shared)}
    share_of_time = min(1.0, _MOST_FORMULAS_WITH_FULL_TIME / max(1, len(solved.others)))
    estimates = Estimates(solved.assessment.conditions, share_of_time=share_of_time)
    return [shared.get(index) or estimates.now(formula) for index, formula in enumerate(formulas)]


class Estimates:
    """Finds the risk of one formula at a time, in one situation.

    Once the searches for bounds after actions have taken `seconds` in all, further actions get only the bounds at hand.
    """

    def __init__(self, conditions: Conditions, seconds: float = math.inf, share_of_time: float = 1.0) -> None:
        self._conditions = conditions
        self._seconds_left = seconds
        self._share_of_time = share_of_time
        self._effort: Effort | None = None

    def now(self, formula: Formula) -> Risk:
        """The risk as the plant stands."""
        conditions, core = self._conditions, self._conditions.core
        if formula not in known_as_hard(conditions):
            with contextlib.suppress(LimitError):
                return Risk.of(Assessment(conditions, [formula]).pair(0))
        is_stated = bool(conditions.situation.stated)
        seconds = _SECONDS_IN_A_SITUATION if is_stated or self._share_of_time < 1 else _SECONDS_AS_USUAL
        risk = _bounded_risk(conditions, formula, core, conditions.rows, seconds * self._share_of_time)
        if not is_stated or conditions.evidence or core.changed:
            return risk
        usual = _bounded_risk(resolve(core, None), formula, core, conditions.table.usual, seconds=0.0)
        return self._tightened(formula, risk, conditions.rows, usual, conditions.table.usual)

    def at(self, formula: Formula, later: ResolvedSituation) -> Risk:
        """The risk once the situation has become this one."""
        conditions, core = self._conditions, self._conditions.core
        rows = conditions.rows_in(later)
        if formula not in known_as_hard(conditions):
            try:
                return Risk.of(
                    AfterAction(Assessment(conditions, [formula]), rows, later.changed, self._effort).risk(0)
                )
            except LimitError:  # Many more actions may follow, and must not take a time limit each.
                self._effort = Effort(min(BRIEF_SECONDS, core.budget.seconds))
        present = self.now(formula)
        started = time.monotonic()
        seconds = _SECONDS_AFTER_AN_ACTION if self._seconds_left > 0 else 0.0
        risk = _bounded_risk(conditions, formula, core.with_changed(later.changed), rows, seconds)
        self._seconds_left -= time.monotonic() - started
        if later.changed != core.changed:
            return risk
        return self._tightened(formula, risk, rows, present, conditions.rows)

    def _tightened(self, formula: Formula, risk: Risk, rows: Floats, known: Risk, known_rows: Floats) -> Risk:
        """Uses a risk that is `known` under other chances. If every change raises the risk, it is at least that one."""
        plant, index = self._conditions.core.plant, self._conditions.table.index
        if not risk.bounds or plant.delays:
            return risk
        directions = set()
        for name, sign in plant.support(formula).items():
            if rise := rows[index[name], 0] - known_rows[index[name], 0]:
                directions.add(sign if rise > 0 else -sign)
        if directions == {1} and risk.lower < known.lower < risk.upper:
            return replace(risk, lower=known.lower)
        if directions == {-1} and risk.lower < known.upper < risk.upper:
            return replace(risk, upper=known.upper)
        return risk


class _EarlierSearches:
    """What the searches for bounds on one model have left behind."""

    def __init__(self, _: Core) -> None:
        self.risks: dict[Hashable, Risk] = {}
        self.diagrams: defaultdict[tuple[Formula, frozenset[str]], BoundingDiagrams] = defaultdict(BoundingDiagrams)


def _bounded_risk(conditions: Conditions, formula: Formula, core_after: Core, rows: Floats, seconds: float) -> Risk:
    """Bounds on a formula with the positions of `core_after` and the chances in `rows`, given the present evidence.

    Those that earlier searches give are improved by a new search of so many `seconds`, unless they are close enough.
    """
    earlier = conditions.core.once(_EarlierSearches)
    key = _key_of_the_question(conditions, formula, core_after, rows)
    if known := earlier.risks.get(key):
        return known
    diagrams = BoundingDiagrams() if conditions.evidence else earlier.diagrams[formula, core_after.changed]
    risk = Risk(*diagrams.bounds(conditions.table, rows))
    if not seconds:
        return risk
    if risk.upper > _CLOSE_ENOUGH * risk.lower or risk.upper == 1:
        new = _search_for_bounds(conditions, formula, core_after, rows, seconds, partial(diagrams.keep, rows))
        risk = Risk(max(new.lower, risk.lower), min(new.upper, risk.upper)) if new.bounds else new
    if len(earlier.risks) >= _MOST_RISKS_KEPT:
        earlier.risks.clear()
    earlier.risks[key] = risk
    return risk


def _key_of_the_question(conditions: Conditions, formula: Formula, core_after: Core, rows: Floats) -> Hashable:
    """All that the risk depends on. The chances of the events that it does not rest on are left out."""
    names = core_after.solver.names_under([formula]) | conditions.core.solver.names_under(conditions.evidence)
    bearing = [row for row, name in enumerate(conditions.table.names) if name in names]
    key = formula, core_after.changed, rows[bearing, :2].tobytes()
    if not conditions.evidence:
        return key
    return *key, tuple(conditions.evidence), conditions.core.changed, conditions.rows[bearing].tobytes()


def _search_for_bounds(
    conditions: Conditions,
    formula: Formula,
    core_after: Core,
    rows: Floats,
    seconds: float,
    keep: Callable[[int, Diagram], None],
) -> Risk:
    """A new search, which hands the diagrams that bound the formula itself to `keep`."""
    from faultwise._diagrams.bounding.bounds import bound

    budget = replace(core_after.budget, seconds=min(seconds, core_after.budget.seconds))
    least_seconds = min(seconds, 4 * budget.seconds)
    evidence, rules, chances = conditions.evidence, list(core_after.solver.rules), conditions.table.pairs(rows)
    if evidence and (core_after.changed != conditions.core.changed or (rows != conditions.rows).any()):
        rules, formula, chances = _at_two_moments(conditions, rules, formula, chances)

    def bounds_on(*roots: Formula) -> list[Bounds]:
        try:
            ends = bound(rules, roots, chances, budget, least_seconds, keep if roots == (formula,) else None)
        except LimitError:
            return [NOT_KNOWN] * len(roots)
        return [Bounds(lower, upper) for lower, upper in ends]

    if evidence:
        holds, fails = bounds_on(*conditions.roots_for([formula]))
        if not (holds.upper or fails.upper):
            raise conditions.impossible()
        if not fails.upper or formula in evidence:
            return CERTAIN
        if negation(formula) in evidence:
            return Risk(0.0, 0.0)
        return _exact_if_closed(given_the_evidence(holds, fails))
    (holds,) = bounds_on(formula)
    if holds.lower > 1 - _ROUNDING:
        (fails,) = bounds_on(negation(formula))
        if not fails.upper:
            return CERTAIN
    return _exact_if_closed(holds)


def _exact_if_closed(bounds: Bounds) -> Risk:
    """Bounds that differ only by rounding give an exact risk, unless they reach 1 and leave certainty open."""
    if bounds.upper < 1 and bounds.upper - bounds.lower <= 2 * _ROUNDING * bounds.upper:
        middle = (bounds.lower + bounds.upper) / 2
        return Risk(middle, middle)
    return Risk(bounds.lower, bounds.upper)


def _at_two_moments(
    conditions: Conditions, rules_after: list[Rule], formula: Formula, chances_after: dict[str, tuple[float, float]]
) -> tuple[list[Rule], Formula, dict[str, tuple[float, float]]]:
    """Rules, a formula and chances in which the evidence is about the events before an action, and the formula after.

    Each event that the action changes gets a second variable: a further way for it to occur, or to be undone.
    """
    chances_before = conditions.table.pairs(conditions.rows)
    chances = dict(chances_before)
    afterwards: dict[str, Formula] = {}
    for name, (occurred, absent) in chances_before.items():
        occurred_after, absent_after = chances_after[name]
        action = f"action({name})"
        if occurred_after > occurred and absent:
            chances[action] = min(1.0, (occurred_after - occurred) / absent), absent_after / absent
            afterwards[name] = any_of([name, action])
        elif occurred_after < occurred:
            chances[action] = occurred_after / occurred, (occurred - occurred_after) / occurred
            afterwards[name] = all_of([name, action])
    rules, name_after = rules_for_a_second_moment(rules_after, afterwards)
    rules += [Rule(condition, name_after(name)) for name, condition in afterwards.items()]
    return [*conditions.core.solver.rules, *rules], substitute(formula, name_after), chances
