"""Risks that may be known only within bounds: as the plant stands, and after an action."""

import contextlib
import math
import time
from collections import defaultdict
from collections.abc import Hashable, Sequence
from dataclasses import replace
from functools import partial
from typing import TYPE_CHECKING

from faultwise._core import Core
from faultwise._diagrams.budget import Effort
from faultwise._diagrams.diagram import Floats
from faultwise._errors import LimitError
from faultwise._model.elements import Rule
from faultwise._model.formula import Formula, all_of, any_of, negation, substitute
from faultwise._risk.after_action import AfterAction, second_moment
from faultwise._risk.assessment import Assessment
from faultwise._risk.exact_or_bounds.bounding_diagrams import Enclosures
from faultwise._risk.exact_or_bounds.bounds import given_the_evidence
from faultwise._risk.exact_or_bounds.shared_diagram import SharedDiagram
from faultwise._risk.figures import Risk
from faultwise._situation.conditions import Conditions
from faultwise._situation.hard_formulas import BRIEF_SECONDS, known_as_hard
from faultwise._situation.resolve import resolve
from faultwise._situation.resolved import ResolvedSituation

if TYPE_CHECKING:
    from faultwise._diagrams.narrowing import Keep


# The time limits that the search for bounds gets, of which it uses about half, or all if it has found none.
_SECONDS_AS_USUAL, _SECONDS, _SECONDS_AFTER_AN_ACTION = 30.0, 6.0, 2.0
_CLOSE = 1.02
_ROUNDING, _MOST_KEPT, _MOST_AT_LEISURE = 3e-12, 4096, 3


def _kept(_: Core) -> dict[Hashable, Risk]:
    return {}


def _enclosures(_: Core) -> defaultdict[Hashable, Enclosures]:
    return defaultdict(Enclosures)


class Estimates:
    """For formulas outside the shared diagram. Once actions have taken `seconds`, they get only the bounds at hand."""

    def __init__(self, conditions: Conditions, seconds: float = math.inf, share: float = 1.0) -> None:
        self.conditions, self._left, self._share = conditions, seconds, share
        self._effort: Effort | None = None

    def now(self, formula: Formula) -> Risk:
        if formula not in known_as_hard(self.conditions):
            with contextlib.suppress(LimitError):
                return Risk.of(Assessment(self.conditions, [formula]).pair(0))
        conditions, core = self.conditions, self.conditions.core
        seconds = _SECONDS if conditions.situation.stated or self._share < 1 else _SECONDS_AS_USUAL
        risk = self._bounded(formula, core, conditions.rows, seconds * self._share)
        if conditions.situation.stated and not (conditions.evidence or core.changed):
            usual = Estimates(resolve(core, None))._bounded(formula, core, conditions.table.usual, 0.0)
            return self._no_looser(formula, risk, conditions.rows, usual, conditions.table.usual)
        return risk

    def at(self, formula: Formula, later: ResolvedSituation) -> Risk:
        """The risk once the situation has become this one."""
        core, rows = self.conditions.core, self.conditions.rows_in(later)
        if formula not in known_as_hard(self.conditions):
            try:
                before = Assessment(self.conditions, [formula])
                return Risk.of(AfterAction(before, rows, later.changed, self._effort).risk(0))
            except LimitError:  # Many more actions may follow, and must not take a time limit each.
                self._effort = Effort(min(BRIEF_SECONDS, core.budget.seconds))
        switched = core.with_changed(later.changed)
        now, started = self.now(formula), time.monotonic()
        risk = self._bounded(formula, switched, rows, _SECONDS_AFTER_AN_ACTION if self._left > 0 else 0.0)
        self._left -= time.monotonic() - started
        return (
            self._no_looser(formula, risk, rows, now, self.conditions.rows)
            if switched.changed == core.changed
            else risk
        )

    def _no_looser(self, formula: Formula, risk: Risk, rows: Floats, known: Risk, known_rows: Floats) -> Risk:
        """Changes that all push the formula one way keep the `known` bound on the other side."""
        plant, index = self.conditions.core.plant, self.conditions.table.index
        if not risk.bounds or plant.delays:
            return risk
        rises = (
            (sign, rows[index[name], 0] - known_rows[index[name], 0]) for name, sign in plant.support(formula).items()
        )
        ways = {sign * math.copysign(1, rise) for sign, rise in rises if rise}
        if ways == {1} and risk.lower < known.lower < risk.upper:
            return replace(risk, lower=known.lower)
        if ways == {-1} and risk.lower < known.upper < risk.upper:
            return replace(risk, upper=known.upper)
        return risk

    def _bounded(self, formula: Formula, later: Core, rows: Floats, seconds: float) -> Risk:
        conditions, kept = self.conditions, self.conditions.core.once(_kept)
        under = later.solver.names_under([formula]) | conditions.core.solver.names_under(conditions.evidence)
        own = [row for row, name in enumerate(conditions.table.names) if name in under]
        before = (tuple(conditions.evidence), conditions.core.changed, conditions.rows[own].tobytes())
        key = formula, later.changed, rows[own, :2].tobytes(), before if conditions.evidence else None
        if risk := kept.get(key):
            return risk
        at_hand = Enclosures() if conditions.evidence else conditions.core.once(_enclosures)[formula, later.changed]
        risk = Risk(*at_hand.bounds(conditions.table, rows))
        if not seconds:
            return risk
        if risk.upper > _CLOSE * risk.lower or risk.upper == 1:
            found = _enclosed(conditions, formula, later, rows, seconds, partial(at_hand.keep, rows))
            risk = Risk(max(found.lower, risk.lower), min(found.upper, risk.upper)) if found.bounds else found
        if len(kept) >= _MOST_KEPT:
            kept.clear()
        kept[key] = risk
        return risk


def risks_now(solved: SharedDiagram, formulas: Sequence[Formula]) -> list[Risk]:
    risks = {own: Risk.of(solved.assessment.pair(index)) for index, own in enumerate(solved.shared)}
    estimates = Estimates(solved.assessment.conditions, share=min(1.0, _MOST_AT_LEISURE / max(1, len(solved.others))))
    return [risks.get(index) or estimates.now(formula) for index, formula in enumerate(formulas)]


def _enclosed(
    conditions: Conditions, formula: Formula, later: Core, rows: Floats, seconds: float, keep: "Keep"
) -> Risk:
    from faultwise._diagrams.bounds import bound

    budget, evidence = replace(later.budget, seconds=min(seconds, later.budget.seconds)), conditions.evidence
    rules = list(later.solver.rules)
    chances = {name: (row[0], row[1]) for name, row in zip(conditions.table.names, rows.tolist(), strict=True)}
    if evidence and (later.changed != conditions.core.changed or (rows != conditions.rows).any()):
        rules, formula = _at_two_moments(conditions, rules, formula, chances)

    def ends(*roots: Formula) -> list[tuple[float, float]]:
        try:
            return bound(
                rules, roots, chances, budget, min(seconds, 4 * budget.seconds), keep if roots == (formula,) else None
            )
        except LimitError:
            return [(0.0, 1.0)] * len(roots)

    if evidence:
        holds, fails = ends(*conditions.roots_for([formula]))
        if not holds[1] + fails[1]:
            raise conditions.impossible()
        lower, upper = given_the_evidence(holds, fails)
        is_certain = not fails[1] or formula in evidence
    else:
        ((lower, upper),) = ends(formula)
        is_certain = lower > 1 - _ROUNDING and not ends(negation(formula))[0][1]
    if is_certain:
        return Risk(1.0, 1.0, True)
    if evidence and negation(formula) in evidence:
        return Risk(0.0, 0.0)
    has_closed = upper - lower <= 2 * _ROUNDING * upper < 2 * _ROUNDING
    return Risk((lower + upper) / 2, (lower + upper) / 2) if has_closed else Risk(lower, upper)


def _at_two_moments(
    conditions: Conditions, rules: list[Rule], formula: Formula, chances: dict[str, tuple[float, float]]
) -> tuple[list[Rule], Formula]:
    """The observations keep the events as they were. An action adds a second way for one to occur, or to be undone."""
    links = []
    for name, (occurred, absent) in zip(conditions.table.names, conditions.rows[:, :2].tolist(), strict=True):
        after, chances[name], action = chances[name], (occurred, absent), f"action({name})"
        if after[0] > occurred and absent:
            chances[action] = min(1.0, (after[0] - occurred) / absent), after[1] / absent
            links.append((name, any_of([name, action])))
        elif after[0] < occurred:
            chances[action] = after[0] / occurred, (occurred - after[0]) / occurred
            links.append((name, all_of([name, action])))
    second, later = second_moment(rules, (name for name, _ in links))
    second += [Rule(condition, later(name)) for name, condition in links]
    return [*conditions.core.solver.rules, *second], substitute(formula, later)


from faultwise._risk.figures import in_figures as in_figures  # noqa: E402, E501, F401, I001, RUF100  FORWARD
from faultwise._risk.figures import cell as cell  # noqa: E402, E501, F401, I001, RUF100  FORWARD
from faultwise._risk.figures import in_odds as in_odds  # noqa: E402, E501, F401, I001, RUF100  FORWARD
from faultwise._risk.figures import only_bounds as only_bounds  # noqa: E402, E501, F401, I001, RUF100  FORWARD
