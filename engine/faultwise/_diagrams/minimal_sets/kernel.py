"""The kernel that turns a decision diagram into the family of its minimal solutions (Rauzy's method).

A family of sets is a node of a zero-suppressed diagram. Node 0 is the empty family, and node 1 the family of just the
empty set. Any other has a variable, the sets that contain it (high, without the variable), and those that do not (low).

The minimal solutions of a diagram node are those of its unchanged child, and with its variable added, those of its
changed child that contain none of them. So all the work is in this recursion::

    without(sets, bans) = the sets that contain none of the bans
        if only the bans have the top variable:   without(sets, bans.low)
        if only the sets have it:   node(without(sets.high, bans), without(sets.low, bans))
        if both have it:   node(without(without(sets.high, bans.high), bans.low), without(sets.low, bans.low))

`minimise` is that recursion as one loop with its own stack: numba cannot cache recursion, and a deep model would
overflow it. It runs on lists while the work is small, and is compiled once that is worth numba's start-up. It calls no
helpers, so that the same code serves both ways.
"""

import functools
from typing import Any

# In `todo`, in place of the changed child.
FIXED = -1
_EMPTY = 0
_UNIT = 1
# What a frame does with the answer that comes back to it.
_APPLY_LOW_BANS = 0
_DO_THE_LOW_BRANCH = 1
_MAKE_THE_NODE = 2


def minimise(  # noqa: C901, RUF100
    todo: Any, start: int, steps: int, family: Any, nodes: Any, count: int, unique: Any, memo: Any, stack: Any
) -> tuple[int, int]:
    """Works through `todo` from the item `start`, for so many `steps` or until `nodes` is full.

    One item can take very long, so a call may end inside it, and the next goes on from there.

    Args:
        todo: Four numbers for each item: a diagram node, its level, its unchanged child, and its changed child.
        start: The first item that is not done.
        steps: How many calls of the recursion to make at most.
        family: By diagram node, the family of its minimal solutions. This is the result.
        nodes: Three numbers for each node of a family: its level, its high child and its low child.
        count: How many of `nodes` are in use.
        unique: A hash table of the nodes, with linear probing. Its size is a power of two.
        memo: A cache of the recursion, with three numbers in each slot: the sets, the bans and the answer.
        stack: Four numbers for each frame: the sets, the bans, the next step, and the answer for the high branch.
            Frame 0 stands for the item itself, and its room holds the state of a call that was cut short.

    Returns:
        The item that was reached, and the new `count`.
    """
    unique_mask = len(unique) - 1
    memo_mask = len(memo) // 3 - 1
    room = len(nodes) // 3
    end = len(todo) // 4
    for item in range(start, end):
        unchanged = family[todo[4 * item + 2]]
        if todo[4 * item + 3] == FIXED:
            family[todo[4 * item]] = unchanged
            continue
        top = 0
        sets, bans = family[todo[4 * item + 3]], unchanged
        if stack[0]:
            top, sets, bans = stack[0], stack[1], stack[2]
            stack[0] = 0
        while top >= 0:
            # Call without(sets, bans): either it has an answer at once, or it gets a frame and calls its high branch.
            if not steps:
                stack[0], stack[1], stack[2] = top, sets, bans
                return item, count
            steps -= 1
            while bans > _UNIT and sets > _UNIT and nodes[3 * bans] > nodes[3 * sets]:
                bans = nodes[3 * bans + 2]
            if bans == _UNIT or sets == bans:
                answer = _EMPTY
            elif bans == _EMPTY or sets <= _UNIT:
                answer = sets
            else:
                slot = 3 * (((sets * 40503 + bans * 2654435761) >> 7) & memo_mask)
                if memo[slot] != sets or memo[slot + 1] != bans:
                    top += 1
                    stack[4 * top], stack[4 * top + 1] = sets, bans
                    if nodes[3 * sets] == nodes[3 * bans]:
                        stack[4 * top + 2] = _APPLY_LOW_BANS
                        bans = nodes[3 * bans + 1]
                    else:
                        stack[4 * top + 2] = _DO_THE_LOW_BRANCH
                    sets = nodes[3 * sets + 1]
                    continue
                answer = memo[slot + 2]

            # Return the answer to the frames above, until one of them has a further call to make.
            while top >= 0:
                if top == 0:
                    level, high, low = todo[4 * item + 1], answer, unchanged
                else:
                    sets, bans, step = stack[4 * top], stack[4 * top + 1], stack[4 * top + 2]
                    if step != _MAKE_THE_NODE:
                        stack[4 * top + 2], stack[4 * top + 3] = step + 1, answer
                        if nodes[3 * sets] == nodes[3 * bans]:
                            bans = nodes[3 * bans + 2]
                        sets = answer if step == _APPLY_LOW_BANS else nodes[3 * sets + 2]
                        break
                    level, high, low = nodes[3 * sets], stack[4 * top + 3], answer

                # Find or add the node (level, high, low). One whose variable is in no set is suppressed.
                answer = low
                if high != _EMPTY:
                    slot = ((level * 7919 + high * 2654435761 + low * 805306457) >> 7) & unique_mask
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
                    slot = 3 * (((sets * 40503 + bans * 2654435761) >> 7) & memo_mask)
                    memo[slot], memo[slot + 1], memo[slot + 2] = sets, bans, answer
                top -= 1
    return end, count


@functools.cache
def compiled_minimise() -> Any:
    """`minimise` as machine code, for NumPy arrays. Small jobs are spared the import."""
    from faultwise._native import native

    return native(minimise)
