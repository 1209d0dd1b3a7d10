"""Finds the losses that make a goal certain, with no diagram.

The rules are fired on many cases at once, each a bit of one long integer. In every case the events in doubt have the
state that is best for the goals, so a goal that holds all the same is certain.
"""

from collections.abc import Mapping, Sequence

import numpy as np
from numpy.typing import NDArray

from faultwise._inference.deduction import Deduction
from faultwise._model.formula import MANY_STATES, Formula, Gate, names_in
from faultwise._situation.conditions import Conditions
from faultwise._situation.normal_state import normal_state
from faultwise._support.bits import table_of

_MOST_BITS_AT_ONCE = 1 << 28
_EVERY_CASE = -1


def single_points_of_failure(conditions: Conditions, formulas: Sequence[Formula]) -> list[int | None]:
    """By formula, with a bit for each row: the equipment whose loss alone is fatal. None where this cannot tell."""
    rows = np.flatnonzero(conditions.table.is_equipment & (conditions.rows[:, 1] > 0))
    fatal = fatal_losses(conditions, formulas, [None], [conditions.table.names[row] for row in rows.tolist()])
    if fatal is not None:
        return [sum(1 << row for row in rows[is_fatal].tolist()) for is_fatal in fatal[:, 0]]
    if len(formulas) <= 1:
        return [None]
    # An event may be good for one formula and bad for another, and so have a best state for each.
    half = len(formulas) // 2
    return single_points_of_failure(conditions, formulas[:half]) + single_points_of_failure(conditions, formulas[half:])


def fatal_losses(
    conditions: Conditions, formulas: Sequence[Formula], firsts: Sequence[str | None], seconds: Sequence[str]
) -> NDArray[np.bool_] | None:
    """By formula, first event and second event: whether losing both for longer than any delay makes it certain.

    A first event of None is no loss. The evidence is left aside. The result is None if some event in doubt has no best
    state, because it can both bring the formulas on and keep them away.
    """
    best = _best_states(conditions, formulas)
    if best is None:
        return None
    program = conditions.core.once(normal_state).program
    batch_size = max(1, _MOST_BITS_AT_ONCE // max(1, len(seconds) * len(best)))
    batches = [np.zeros((len(formulas), 0, len(seconds)), np.bool_)]
    for start in range(0, len(firsts), batch_size):
        batch = firsts[start : start + batch_size]
        states = _cases(best, batch, seconds)
        states |= Deduction(program, MANY_STATES).derive(states)
        tables = []
        for formula in formulas:
            holds = MANY_STATES.evaluate(formula, {name: states[name] for name in names_in(formula)})
            tables.append(_as_table(holds, len(batch), len(seconds)))
        batches.append(np.array(tables))
    return np.concatenate(batches, axis=1)


def _best_states(conditions: Conditions, formulas: Sequence[Formula]) -> dict[str, bool] | None:
    """Each event and position as it is known to be, or else as is best for the formulas. None if one has no best."""
    plant, index = conditions.core.plant, conditions.table.index
    signs = plant.support(Gate("or", tuple(formulas)))
    best = {}
    for name in plant.events:
        occurred, absent = conditions.rows[index[name], :2].tolist()
        sign = signs.get(name, 1)
        if not (occurred and absent):
            best[name] = not absent
        elif sign == 0:
            return None
        else:
            best[name] = sign < 0
    return best | {name: usual != (name in conditions.core.changed) for name, usual in plant.settings.items()}


def _cases(best: Mapping[str, bool], firsts: Sequence[str | None], seconds: Sequence[str]) -> dict[str, int]:
    """By name, the cases in which it holds. They form a table: a row for each first loss, a column for each second."""
    width = len(seconds)
    first_row = (1 << width) - 1
    first_column = sum(1 << (row * width) for row in range(len(firsts)))
    cases = {name: _EVERY_CASE if holds else 0 for name, holds in best.items()}
    for column, second in enumerate(seconds):
        cases[second] |= first_column << column
    for row, first in enumerate(firsts):
        if first:
            cases[first] |= first_row << (row * width)
    return cases


def _as_table(bits: int, height: int, width: int) -> NDArray[np.bool_]:
    size = height * width
    return table_of([bits & ((1 << size) - 1)], size).reshape(height, width).astype(np.bool_)
