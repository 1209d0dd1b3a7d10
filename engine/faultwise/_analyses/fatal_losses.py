"""The losses that make a goal certain, found with no diagram: the rules are fired on many states at once."""

from collections.abc import Sequence

import numpy as np
from numpy.typing import NDArray

from faultwise._analyses.conditions import Conditions
from faultwise._analyses.state import normal_state
from faultwise._inference.deduction import Deduction
from faultwise._model.formula import MANY_STATES, Formula, names_in

_MOST_BITS = 1 << 28


def fatal_losses(
    conditions: Conditions, formula: Formula, firsts: Sequence[str | None], seconds: Sequence[str]
) -> NDArray[np.bool_] | None:
    """By the first and the second event lost, for longer than any delay. The observations are left aside.

    Each event in doubt is given the state that is best for the goal. None if one can both bring it on and prevent it.
    """
    core, plant, index = conditions.core, conditions.core.plant, conditions.table.index
    signs, best = plant.support(formula), {}
    for name in plant.events:
        occurred, absent = conditions.rows[index[name], :2].tolist()
        if occurred and absent and signs.get(name) == 0:
            return None
        best[name] = not absent or (bool(occurred) and signs.get(name, 1) < 0)
    best |= {name: usual != (name in core.changed) for name, usual in plant.settings.items()}
    width, found = len(seconds), [np.zeros((0, len(seconds)), np.bool_)]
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
        size = len(some) * width
        bits = MANY_STATES.evaluate(formula, {name: states[name] for name in names_in(formula)}) & (1 << size) - 1
        flat = np.unpackbits(np.frombuffer(bits.to_bytes(size // 8 + 1, "little"), np.uint8), bitorder="little")
        found.append(flat[:size].reshape(len(some), width).astype(np.bool_))
    return np.concatenate(found)
