"""Advice and diagrams. Every open console asks about the same situation, so answers are kept."""

import math
from collections.abc import Callable, Hashable
from dataclasses import replace
from typing import Any, TypeVar
from weakref import WeakKeyDictionary

import faultwise
from faultwise import charts

Answer = TypeVar("Answer")
FEW_GOALS = 12  # With more, each goal's lists are worked out only when they are shown.
_MOST_ITEMS_KEPT, _LEAST_ANSWERS_KEPT = 20_000, 8  # answers × events, and answers, for each model
_USUAL = faultwise.Situation()
_DONE = faultwise.SwitchingStep("open", "", "", (), (), 0.0)
_answers: WeakKeyDictionary[faultwise.Model, dict[Hashable, Any]] = WeakKeyDictionary()
_under_way: WeakKeyDictionary[faultwise.Model, tuple[faultwise.Situation, faultwise.SwitchingPlan]] = (
    WeakKeyDictionary()
)


def kept(model: faultwise.Model, question: Hashable, work: Callable[[], Answer]) -> Answer:
    known = _answers.setdefault(model, {})
    try:
        answer: Answer = known[question]
    except KeyError:
        if len(known) > max(_LEAST_ANSWERS_KEPT, _MOST_ITEMS_KEPT / (1 + len(model.events))):
            known.clear()
        answer = known.setdefault(question, work())  # Of two that raced, both go on with one plan.
    return answer


def advise(model: faultwise.Model, situation: faultwise.Situation = _USUAL) -> faultwise.Advice:
    """All that the board shows."""
    answer = kept(model, situation, lambda: faultwise.advise(model, situation, details=len(model.goals) <= FEW_GOALS))
    order, plan = _under_way.get(model), answer.restoration
    if order and plan and order[0] == timeless(situation) and _is_as_good(rest := order[1], plan):
        return replace(answer, restoration=_continued(rest, plan))
    return answer


def timeless(situation: faultwise.Situation) -> faultwise.Situation:
    return replace(situation, since={}, back={}, history={}) if situation.history or situation.back else situation


def carry_on(model: faultwise.Model, situation: faultwise.Situation, plan: faultwise.SwitchingPlan, done: int) -> None:
    """A plan's first steps have led to this situation. The rest stay as they are, unless a fresh plan is better.

    That could have other steps of equal merit, or another sequence, and the crew has this one on paper.
    """
    _under_way[model] = timeless(situation), replace(plan, steps=plan.steps[done:])


def _is_as_good(rest: faultwise.SwitchingPlan, fresh: faultwise.SwitchingPlan) -> bool:
    """A search that was cut short says nothing against a plan that was proved."""
    is_tie = len(rest.steps) == len(fresh.steps) and math.isclose(rest.unserved_kw, fresh.unserved_kw)
    return is_tie or (rest.optimal and not fresh.optimal)


def _continued(rest: faultwise.SwitchingPlan, fresh: faultwise.SwitchingPlan) -> faultwise.SwitchingPlan:
    """The start is that of the fresh plan, and the steps and the end are those of the order under way."""
    loads = {name: "restored" if state == "waiting" else state for name, state in fresh.loads.items()}
    is_same_end = (rest.unserved_customers, len(rest.steps)) == (fresh.unserved_customers, len(fresh.steps))
    return replace(
        rest,
        summary=fresh.summary if is_same_end else "The order under way goes on.",
        tripped=fresh.tripped,
        operations=len(rest.steps),
        restored_kw=fresh.restored_kw + fresh.unserved_kw - rest.unserved_kw,
        restored_customers=fresh.restored_customers + fresh.unserved_customers - rest.unserved_customers,
        loads=loads | {name: state for name, state in rest.loads.items() if state == "waiting"},
        notes=fresh.notes if fresh.optimal else rest.notes,
    )


def in_detail(model: faultwise.Model, situation: faultwise.Situation, goals: tuple[str, ...]) -> faultwise.Advice:
    """The same, with the lists of these goals."""
    brief = advise(model, situation)
    if len(model.goals) <= FEW_GOALS:
        return brief
    detailed = kept(model, (situation, goals), lambda: faultwise.advise(model, situation, details=goals))
    return replace(brief, goals=detailed.goals)


def diagram(
    model: faultwise.Model, situation: faultwise.Situation, plan: faultwise.SwitchingPlan | None, done: int = 0
) -> str | None:
    """The plan's steps are numbered on from those that are `done`."""
    shown = replace(plan, steps=(*[_DONE] * done, *plan.steps)) if plan else None
    question = ("diagram", situation, shown.steps if shown else None)
    return kept(model, question, lambda: charts.one_line(model, situation, plan=shown))


def prepare(model: faultwise.Model) -> faultwise.Model:
    """Estimates and the layout are made ready before the crisis."""
    diagram(model, _USUAL, advise(model).restoration)
    return model
