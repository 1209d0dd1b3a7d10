"""The best radial state of a skeleton with few loops: for each way to feed its forks, a knapsack of its chains.

Packing loads under a capacity is a subset sum. Tables settle that in milliseconds, where branching takes seconds.
"""

import itertools
import math
import time
from collections.abc import Iterator, Sequence
from functools import cache
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from faultwise._grid.switching.methods.chains import Chain, Chains
from faultwise._grid.switching.methods.greedy import Tree
from faultwise._grid.switching.methods.reduction import Skeleton, TooLargeError
from faultwise._grid.switching.methods.tables import Choices, either
from faultwise._model.grid.wiring import ROOT

_MOST_FORKS = 14
_MOST_LAYOUTS = 2_000
_MOST_ROWS = 10_000_000
_ROWS_AT_ONCE = 20_000
_NO_SCORE = -(2**62)


class _Item(NamedTuple):
    """Its first load bears on the way to fork `near`, and its second on the way to `far`.

    A chain that `feeds` that fork has its own room there instead. With no `far`, the second load is not used.
    """

    choices: Choices
    near: int
    far: int | None = None
    feeds: bool = False


def best_packing(skeleton: Skeleton, deadline: float, cost_to_beat: float) -> Tree | None:
    """None if there is none, or none that costs less. The cost must be infinite unless all load must live."""
    chains = Chains(skeleton)
    if len(chains.at) > _MOST_FORKS or time.monotonic() >= deadline:
        raise TooLargeError
    chains.tabulate()
    knapsack = _Knapsack(deadline, int(max(_NO_SCORE, -cost_to_beat)))
    for hope, layout, items in sorted(_problems(chains, deadline), key=lambda problem: -problem[0]):
        if hope > knapsack.score:
            knapsack.pack(layout, items)
    return None if knapsack.picks is None else chains.tree(knapsack.picks)


def _problems(chains: Chains, deadline: float) -> Iterator[tuple[int, dict[int, Chain], list[_Item]]]:
    """For each layout: the most that it could score, and what is left to choose."""
    layouts, most_kw = [], {ROOT: math.inf}
    for count, (layout, rooms) in enumerate(_layouts(chains, {}, {ROOT: math.inf}, chains.at[ROOT])):
        if count > _MOST_LAYOUTS or time.monotonic() > deadline:
            raise TooLargeError
        if all(fork in rooms for fork in chains.at if fork in chains.must_live):
            layouts.append(layout)
            most_kw |= {fork: max(room, most_kw.get(fork, 0.0)) for fork, room in rooms.items()}

    @cache
    def parted(chain: Chain, near_lives: bool, far_lives: bool) -> _Item:
        near, far = chain.hubs[0], chain.hubs[-1]
        choices = chains.parted(chain, (most_kw[near] if near_lives else None, most_kw[far] if far_lives else None))
        return _Item(
            choices,
            near if near_lives else far if far_lives else ROOT,
            far if near_lives and far_lives and near != far else None,
        )

    each = {frozenset(chain.spans): chain for own in chains.at.values() for chain in own}.values()
    for layout in layouts:
        live, used = {ROOT, *layout}, {chain.spans[i] for chain in layout.values() for i in (0, -1)}
        items = [_Item(chains.hanging[fork], fork) for fork in (ROOT, *layout)]
        items += [_Item(chains.fed(chain)[-1], chain.hubs[0], fork, feeds=True) for fork, chain in layout.items()]
        items += [parted(c, c.hubs[0] in live, c.hubs[-1] in live) for c in each if c.spans[0] not in used]
        if all(item.choices.size for item in items):
            yield sum(int(item.choices.score.max()) for item in items), layout, items


def _layouts(
    chains: Chains, layout: dict[int, Chain], rooms: dict[int, float], ahead: Sequence[Chain]
) -> Iterator[tuple[dict[int, Chain], dict[int, float]]]:
    """Each way to feed some of the forks: the chain to each, after that to its parent, and the most it can take."""
    yield layout, rooms
    for index, chain in enumerate(ahead):
        if (far := chain.hubs[-1]) not in rooms and (through := chains.fed(chain)[-1]).size:
            least_kw, less_room = through.loads.min(axis=0).tolist()
            if (room := min(rooms[chain.hubs[0]] - least_kw, -less_room)) >= 0:
                further = [*ahead[index + 1 :], *chains.at[far]]
                yield from _layouts(chains, layout | {far: chain}, rooms | {far: room}, further)


class _Knapsack:
    """A row is a plan in the making. It has a column for each fork: the room left on the chain that feeds it."""

    def __init__(self, deadline: float, score: int) -> None:
        self._deadline, self._rows = deadline, 0
        self.score = score
        self.picks: int | None = None

    def pack(self, layout: dict[int, Chain], items: list[_Item]) -> None:
        own = dict(zip(layout, np.eye(len(layout)), strict=True))
        way = {ROOT: np.zeros(len(layout))}
        for fork, chain in layout.items():
            way[fork] = way[chain.hubs[0]] + own[fork]
        # The longest table of one load is looked up, which also bounds every row on the way.
        last = max((item for item in items if item.far is None), key=lambda item: item.choices.size)
        self._last, self._last_way = either([last.choices, last.choices]), way[last.near] > 0
        score_type = np.result_type(*(item.choices.score for item in items))
        start = Choices.one()._replace(loads=way[ROOT][None], score=np.zeros(1, score_type))
        self._tables: list[Choices] = []
        for choices, near, far, feeds in sorted((i for i in items if i is not last), key=lambda i: i.choices.size):
            second = way[ROOT] if far is None else own[far] if feeds else way[far]
            loads = choices.loads[:, :1] * way[near] + choices.loads[:, 1:] * second
            if choices.size == 1:
                start = Choices(start.loads - loads, start.score + choices.score, start.picks | choices.picks)
            else:  # What it takes in any case is taken now.
                start = start._replace(loads=start.loads - (least := loads.min(axis=0)))
                self._tables.append(choices._replace(loads=loads - least))
        best_scores = (int(table.score.max()) for table in reversed(self._tables))
        self._hopes = list(itertools.accumulate(best_scores, initial=0))[::-1]
        self._extend(start, self._look_up(start.loads), 0)

    def _look_up(self, rooms: NDArray[np.float64]) -> NDArray[np.intp]:
        """By row: the best of the last table that fits, or -1."""
        room = rooms[:, self._last_way].min(axis=1, initial=math.inf)
        return np.where((rooms >= 0).all(axis=1), self._last.loads[:, 0].searchsorted(room, "right") - 1, -1)

    def _extend(self, rows: Choices, last: NDArray[np.intp], depth: int) -> None:
        hope = np.where(last < 0, _NO_SCORE, rows.score + self._last.score[last] + self._hopes[depth])
        if depth == len(self._tables):
            if hope[best := hope.argmax()] > self.score:
                self.score, self.picks = int(hope[best]), rows.picks[best] | self._last.picks[last[best]]
            return
        table, order = self._tables[depth], np.argsort(-hope, kind="stable")
        at_once = max(1, _ROWS_AT_ONCE // table.size)
        for first in range(0, len(order), at_once):
            some = order[first : first + at_once]
            if not len(some := some[hope[some] > self.score]):
                return
            self._rows += len(some) * table.size
            if self._rows > _MOST_ROWS or time.monotonic() > self._deadline:
                raise TooLargeError
            rooms = (rows.loads[some, None] - table.loads).reshape(len(some) * table.size, -1)
            score, fits = (rows.score[some, None] + table.score).ravel(), self._look_up(rooms)
            kept = ((fits >= 0) & (score + self._last.score[fits] + self._hopes[depth + 1] > self.score)).nonzero()[0]
            if len(kept):
                picks = rows.picks[some[kept // table.size]] | table.picks[kept % table.size]
                self._extend(Choices(rooms[kept], score[kept], picks), fits[kept], depth + 1)
