"""Advice for the pages and the API. Every open console asks about the same situation, so answers are kept."""

from weakref import WeakKeyDictionary

import faultwise

_MOST_ITEMS_KEPT = 20_000  # answers × events, for each model
_answers: WeakKeyDictionary[faultwise.Model, dict[faultwise.Situation, faultwise.Advice]] = WeakKeyDictionary()


def advise(model: faultwise.Model, situation: faultwise.Situation) -> faultwise.Advice:
    kept = _answers.setdefault(model, {})
    if (answer := kept.get(situation)) is None:
        if len(kept) * len(model.events) > _MOST_ITEMS_KEPT:
            kept.clear()
        answer = kept[situation] = faultwise.advise(model, situation)
    return answer
