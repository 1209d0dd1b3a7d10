"""The kernel that turns a decision diagram into the family of its minimal solutions (Rauzy's method).

A family is a node of a zero-suppressed diagram: 0 is the empty family, 1 the family of the empty set. The one function
below runs on lists while the work is small, and is compiled by numba once that is worth numba's start-up.
"""

import functools
from typing import Any

_EMPTY, _UNIT = 0, 1
# What a frame does with the answer that comes back to it.
_TRY_LOW_TOO, _NOW_THE_LOW_BRANCH, _JOIN = 0, 1, 2


def minimise(  # one loop with its own stack: numba cannot cache recursion, and a deep model would overflow it
    todo: Any, start: int, steps: int, family: Any, nodes: Any, count: int, unique: Any, memo: Any, stack: Any
) -> tuple[int, int]:
    """Work through `todo` from `start`, for `steps` or until `nodes` is full. Returns the item reached, and `count`.

    One item can take very long, so a call may end inside it. The next goes on from the bottom of `stack`.

    Flat records: `todo` has a diagram node, its level, its unchanged and its changed child (-1 if the variable is
    fixed); `nodes` has a level, a high and a low child; `memo` has two families and the first without supersets of the
    second's sets.
    """
    unique_mask, memo_mask, room = len(unique) - 1, len(memo) // 3 - 1, len(nodes) // 3
    end = len(todo) // 4
    for item in range(start, end):
        unchanged = family[todo[4 * item + 2]]
        if todo[4 * item + 3] < 0:
            family[todo[4 * item]] = unchanged
            continue
        # The bottom frame joins (changed without unchanged) with unchanged.
        top = 0
        p, q = family[todo[4 * item + 3]], unchanged
        if stack[0]:
            top, p, q = stack[0], stack[1], stack[2]
            stack[0] = 0
        while top >= 0:
            if not steps:
                stack[0], stack[1], stack[2] = top, p, q
                return item, count
            steps -= 1
            while q > _UNIT and p > _UNIT and nodes[3 * q] > nodes[3 * p]:
                q = nodes[3 * q + 2]
            if q == _UNIT or p == q:
                answer = _EMPTY
            elif q == _EMPTY or p <= _UNIT:
                answer = p
            else:
                slot = 3 * ((p * 40503 + q * 2654435761 >> 7) & memo_mask)
                if memo[slot] != p or memo[slot + 1] != q:
                    top += 1
                    stack[4 * top], stack[4 * top + 1] = p, q
                    is_shared = nodes[3 * p] == nodes[3 * q]
                    stack[4 * top + 2] = _TRY_LOW_TOO if is_shared else _NOW_THE_LOW_BRANCH
                    p, q = nodes[3 * p + 1], nodes[3 * q + 1] if is_shared else q
                    continue
                answer = memo[slot + 2]
            while top >= 0:
                if top == 0:
                    level, high, low = todo[4 * item + 1], answer, unchanged
                else:
                    p, q, step = stack[4 * top], stack[4 * top + 1], stack[4 * top + 2]
                    if step != _JOIN:
                        stack[4 * top + 2], stack[4 * top + 3] = step + 1, answer
                        q = nodes[3 * q + 2] if nodes[3 * p] == nodes[3 * q] else q
                        p = answer if step == _TRY_LOW_TOO else nodes[3 * p + 2]
                        break
                    level, high, low = nodes[3 * p], stack[4 * top + 3], answer
                answer = low
                if high != _EMPTY:
                    slot = (level * 7919 + high * 2654435761 + low * 805306457 >> 7) & unique_mask
                    answer = unique[slot]
                    while answer and (
                        nodes[3 * answer + 1] != high or nodes[3 * answer + 2] != low or nodes[3 * answer] != level
                    ):
                        slot = (slot + 1) & unique_mask
                        answer = unique[slot]
                    if not answer:
                        if count == room:
                            return item, count
                        nodes[3 * count], nodes[3 * count + 1], nodes[3 * count + 2] = level, high, low
                        answer = unique[slot] = count
                        count += 1
                if top == 0:
                    family[todo[4 * item]] = answer
                else:
                    slot = 3 * ((p * 40503 + q * 2654435761 >> 7) & memo_mask)
                    memo[slot], memo[slot + 1], memo[slot + 2] = p, q, answer
                top -= 1
    return end, count


@functools.cache
def compiled() -> Any:
    from faultwise._native import native

    return native(minimise)
