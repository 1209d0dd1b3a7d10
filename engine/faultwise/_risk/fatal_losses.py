"""The losses that make a goal certain, found with no diagram: the rules are fired on many states at once."""

from collections.abc import Sequence

import numpy as np
from numpy.typing import NDArray

from faultwise._bits import table_of
from faultwise._inference.deduction import Deduction
from faultwise._model.formula import MANY_STATES, Formula, Gate, names_in
from faultwise._situation.conditions import Conditions
from faultwise._situation.normal_state import normal_state

_MOST_BITS = 1 << 28


def fatal_losses(
    conditions: Conditions, formulas: Sequence[Formula], firsts: Sequence[str | None], seconds: Sequence[str]
) -> NDArray[np.bool_] | None:
    """By formula, the first and the second event lost, for longer than any delay. The observations are left aside.

    Each event in doubt is given the state that is best for the goals. None if no one state is.
    """
    core, plant, index = conditions.core, conditions.core.plant, conditions.table.index
    signs, best = plant.support(Gate("or", tuple(formulas))), {}
    for name in plant.events:
        occurred, absent = conditions.rows[index[name], :2].tolist()
        if occurred and absent and signs.get(name) == 0:
            return None
        best[name] = not absent or (bool(occurred) and signs.get(name, 1) < 0)
    best |= {name: usual != (name in core.changed) for name, usual in plant.settings.items()}
    width, found = len(seconds), [np.zeros((len(formulas), 0, len(seconds)), np.bool_)]
    step = max(1, _MOST_BITS // max(1, width * len(best)))
    for start in range(0, len(firsts), step):
        some = firsts[start : start + step]
        states = {name: -int(state) for name, state in best.items()}
        column = sum(1 << row * width for row in range(len(some)))
        for position, name in enumerate(seconds):
            states[name] |= column << position
        for row, first in enumerate(some):
            if first:
                states[first] |= (1 << width) - 1 << row * width
        states |= Deduction(core.once(normal_state).program, MANY_STATES).derive(states)
        truths = (MANY_STATES.evaluate(own, {name: states[name] for name in names_in(own)}) for own in formulas)
        found.append(np.array([_as_table(bits, len(some), width) for bits in truths]))
    return np.concatenate(found, axis=1)


def _as_table(bits: int, height: int, width: int) -> NDArray[np.bool_]:
    size = height * width
    return table_of([bits & (1 << size) - 1], size).reshape(height, width).astype(np.bool_)


def single_points_of_failure(conditions: Conditions, formulas: Sequence[Formula]) -> list[int | None]:
    """By formula, with a bit for each row: the equipment whose loss alone is fatal. None where this cannot tell."""
    rows = np.flatnonzero(conditions.table.is_equipment & (conditions.rows[:, 1] > 0))
    fatal = fatal_losses(conditions, formulas, [None], [conditions.table.names[row] for row in rows.tolist()])
    if fatal is not None:
        return [sum(1 << row for row in rows[own[0]].tolist()) for own in fatal]
    half = len(formulas) // 2
    return (
        [*single_points_of_failure(conditions, formulas[:half]), *single_points_of_failure(conditions, formulas[half:])]
        if half
        else [None]
    )


single_points = single_points_of_failure  # noqa: E402, E501, F401, I001, RUF100  FORWARD
