"""The engine's answers, kept for each model, since every open page asks about the same situation."""

from collections.abc import Callable, Hashable
from dataclasses import replace
from functools import partial
from typing import Any, TypeVar
from weakref import WeakKeyDictionary

import faultwise
from faultwise import charts
from faultwise_web._plants.equipment import SwitchingOrder

Result = TypeVar("Result")
FEW_GOALS = 12  # With more, each goal's lists are worked out only when they are shown.
_MOST_ANSWERS_TIMES_EVENTS = 20_000  # for each model
_LEAST_ANSWERS_KEPT = 8
_USUAL = faultwise.Situation()
_BLANK_STEP = faultwise.SwitchingStep("open", "", "", (), (), 0.0)
_answers: WeakKeyDictionary[faultwise.Model, dict[Hashable, Any]] = WeakKeyDictionary()


def cached(model: faultwise.Model, question: Hashable, work: Callable[[], Result]) -> Result:
    """The answer that is kept for this question, or else that of `work`. A cache that is full is emptied."""
    answers = _answers.setdefault(model, {})
    try:
        answer: Result = answers[question]
    except KeyError:
        if len(answers) > max(_LEAST_ANSWERS_KEPT, _MOST_ANSWERS_TIMES_EVENTS / (1 + len(model.events))):
            answers.clear()
        answer = answers.setdefault(question, work())  # Of two threads that raced, both go on with one plan.
    return answer


def advice_for(
    model: faultwise.Model, situation: faultwise.Situation = _USUAL, order: SwitchingOrder = ()
) -> faultwise.Advice:
    """The advice that the board shows. With many goals, it lacks the lists of each."""
    work = partial(faultwise.advise, model, situation, details=len(model.goals) <= FEW_GOALS, order=order)
    return cached(model, ("advice", situation, order), work)


def keep_advice(
    model: faultwise.Model, situation: faultwise.Situation, order: SwitchingOrder, advice: faultwise.Advice
) -> None:
    """Keeps advice as the answer for the order that was made from its own plan, which spares a second search."""
    cached(model, ("advice", situation, order), lambda: advice)


def detailed_advice_for(
    model: faultwise.Model, situation: faultwise.Situation, goals: tuple[str, ...], order: SwitchingOrder = ()
) -> faultwise.Advice:
    """The advice that the board shows, with the lists of these goals."""
    brief = advice_for(model, situation, order)
    if len(model.goals) <= FEW_GOALS:
        return brief
    detailed = cached(model, ("details", situation, goals), lambda: faultwise.advise(model, situation, details=goals))
    return replace(brief, goals=detailed.goals)


def one_line_diagram(
    model: faultwise.Model, situation: faultwise.Situation, plan: faultwise.SwitchingPlan | None, steps_done: int = 0
) -> str | None:
    """The one-line diagram as SVG, if the model has one. The plan's steps are numbered on from those that are done."""
    if plan:
        blanks = [_BLANK_STEP] * steps_done
        plan = replace(plan, steps=(*blanks, *plan.steps))
    question = ("diagram", situation, plan.steps if plan else None)
    return cached(model, question, lambda: charts.one_line(model, situation, plan=plan))


def prepared(model: faultwise.Model) -> faultwise.Model:
    """Returns the model once its usual advice and its layout are ready, so that no crisis waits for them."""
    one_line_diagram(model, _USUAL, advice_for(model).restoration)
    return model
