"""The best radial state of a reduced grid with few loops, by tables.

A *layout* says which chain feeds each live fork. Once that is fixed, what is left is a multiple-choice knapsack: choose
one way from each table, so that the room on the chains suffices and the score is highest. Packing loads under a
capacity is a subset sum, which tables settle in milliseconds where an integer programme takes seconds.
"""

import itertools
import math
import time
from collections.abc import Iterator, Sequence
from typing import NamedTuple, TypeAlias

import numpy as np
from numpy.typing import NDArray

from faultwise._grid.switching.methods.chains import Chain, Chains
from faultwise._grid.switching.methods.reduction import Feeding, ReducedGrid, TooLargeForMethodError
from faultwise._grid.switching.methods.tables import Ways, either
from faultwise._model.grid.wiring import ROOT

_MOST_FORKS = 14
_MOST_LAYOUTS = 2_000
_MOST_ROWS = 10_000_000
_ROWS_AT_ONCE = 20_000
_NO_SCORE = -(2**62)
_NONE_FITS = -1

# By live fork, listed after the fork that feeds it: the chain over which it is fed. The root is left out.
_Layout: TypeAlias = dict[int, Chain]


class _Item(NamedTuple):
    """A table from which one way must be chosen.

    Its first load is carried by all chains on the way to the fork `near`, and its second on the way to `far`. For a
    chain that `feeds_far`, the second load counts only against that chain's own room. With no `far`, it is not used.
    """

    ways: Ways
    near: int
    far: int | None = None
    feeds_far: bool = False


class _Packing(NamedTuple):
    """The knapsack problem of one layout, with the most that it could score if there were room for everything."""

    layout: _Layout
    items: list[_Item]
    ceiling: int


def best_feeding(grid: ReducedGrid, deadline: float, cost_to_beat: float) -> Feeding | None:
    """The best feeding, or None if there is none that costs less than `cost_to_beat`.

    That must be infinite unless all load must live. Raises `TooLargeForMethodError` if the tables grow too large.
    """
    chains = Chains(grid)
    if len(chains.at) > _MOST_FORKS or time.monotonic() >= deadline:
        raise TooLargeForMethodError
    chains.tabulate()
    knapsack = _Knapsack(deadline, score_to_beat=int(max(_NO_SCORE, -cost_to_beat)))
    for packing in sorted(_packings(chains, deadline), key=lambda packing: -packing.ceiling):
        if packing.ceiling > knapsack.score:
            knapsack.pack(packing.layout, packing.items)
    return None if knapsack.picks is None else chains.feeding(knapsack.picks)


def _packings(chains: Chains, deadline: float) -> Iterator[_Packing]:
    """The knapsack problem of each layout that may have a solution."""
    layouts, most_room_kw = _valid_layouts(chains, deadline)
    every_chain = {frozenset(chain.segments): chain for at_fork in chains.at.values() for chain in at_fork}.values()
    parted: dict[tuple[Chain, bool, bool], _Item] = {}  # Layouts share these, by which of a chain's forks are live.
    for layout in layouts:
        live = {ROOT, *layout}
        items = [_Item(chains.hanging[fork], fork) for fork in (ROOT, *layout)]
        items += [_Item(chains.fed(chain)[-1], chain.start, fork, feeds_far=True) for fork, chain in layout.items()]
        in_use = {segment for chain in layout.values() for segment in (chain.segments[0], chain.segments[-1])}
        for chain in every_chain:
            if chain.segments[0] not in in_use:
                key = (chain, chain.start in live, chain.end in live)
                if key not in parted:
                    parted[key] = _parted_item(chains, chain, {fork: most_room_kw[fork] for fork in live})
                items.append(parted[key])
        if all(item.ways.size for item in items):
            yield _Packing(layout, items, ceiling=sum(int(item.ways.score.max()) for item in items))


def _parted_item(chains: Chains, chain: Chain, room_kw: dict[int, float]) -> _Item:
    """The item for a chain that feeds no fork. `room_kw` has just the live forks."""
    ways = chains.parted(chain, room_kw.get(chain.start), room_kw.get(chain.end))
    live_forks = [fork for fork in dict.fromkeys([chain.start, chain.end]) if fork in room_kw]
    if len(live_forks) == 2:
        return _Item(ways, chain.start, chain.end)
    return _Item(ways, live_forks[0] if live_forks else ROOT)


def _valid_layouts(chains: Chains, deadline: float) -> tuple[list[_Layout], dict[int, float]]:
    """The layouts that feed every fork that must live, and the most that each fork can take in any of them."""
    layouts, most_room_kw = [], {ROOT: math.inf}
    for count, (layout, room_kw) in enumerate(_layouts(chains, {}, {ROOT: math.inf}, chains.at[ROOT])):
        if count > _MOST_LAYOUTS or time.monotonic() > deadline:
            raise TooLargeForMethodError
        if all(fork in room_kw for fork in chains.at if fork in chains.must_live):
            layouts.append(layout)
            most_room_kw |= {fork: max(room, most_room_kw.get(fork, 0.0)) for fork, room in room_kw.items()}
    return layouts, most_room_kw


def _layouts(
    chains: Chains, layout: _Layout, room_kw: dict[int, float], untried: Sequence[Chain]
) -> Iterator[tuple[_Layout, dict[int, float]]]:
    """This layout and each that grows from it over the `untried` chains, with the most that each live fork can take."""
    yield layout, room_kw
    for place, chain in enumerate(untried):
        if chain.end in room_kw:
            continue
        through = chains.fed(chain)[-1]
        if not through.size:
            continue
        least_load_kw, minus_room_kw = through.loads.min(axis=0).tolist()
        room = min(room_kw[chain.start] - least_load_kw, -minus_room_kw)
        if room >= 0:
            further = [*untried[place + 1 :], *chains.at[chain.end]]
            yield from _layouts(chains, layout | {chain.end: chain}, room_kw | {chain.end: room}, further)


class _Knapsack:
    """Branch and bound over the tables, on many partial plans at once. It keeps the best over all layouts.

    Partial plans are the rows of a `Ways` table. In place of two loads, it has a column for each fork of the layout,
    with the room that is left on the chain that feeds that fork.
    """

    def __init__(self, deadline: float, score_to_beat: int) -> None:
        self.score = score_to_beat
        self.picks: int | None = None
        self._deadline = deadline
        self._rows_tried = 0

    def pack(self, layout: _Layout, items: list[_Item]) -> None:
        """Solves one layout, and takes its best plan if that beats the `score`."""
        column_of = dict(zip(layout, np.eye(len(layout)), strict=True))
        path_to = {ROOT: np.zeros(len(layout))}  # by fork: 1 in the column of each chain on the way to it
        for fork, chain in layout.items():
            path_to[fork] = path_to[chain.start] + column_of[fork]

        # The longest table of one load is not branched on but looked up, which also bounds every row on the way.
        last = max((item for item in items if item.far is None), key=lambda item: item.ways.size)
        self._last = either([last.ways, last.ways])  # This sorts it by load, and so by score.
        self._last_columns = path_to[last.near] > 0

        score_type = np.result_type(*(item.ways.score for item in items))
        start = Ways.single()._replace(loads=np.zeros((1, len(layout))), score=np.zeros(1, score_type))
        self._tables: list[Ways] = []
        for item in sorted((item for item in items if item is not last), key=lambda item: item.ways.size):
            ways = item.ways
            loads = ways.loads[:, :1] * path_to[item.near]
            if item.far is not None:
                loads += ways.loads[:, 1:] * (column_of[item.far] if item.feeds_far else path_to[item.far])
            if ways.size == 1:
                start = Ways(start.loads - loads, start.score + ways.score, start.picks | ways.picks)
            else:  # The room that it takes in any case is taken now.
                least_loads = loads.min(axis=0)
                start = start._replace(loads=start.loads - least_loads)
                self._tables.append(ways._replace(loads=loads - least_loads))
        # By depth: the most that the tables from there on can add to a score.
        best_scores = (int(table.score.max()) for table in reversed(self._tables))
        self._most_to_come = list(itertools.accumulate(best_scores, initial=0))[::-1]
        self._extend(start, self._best_of_last(start.loads), depth=0)

    def _best_of_last(self, rooms: NDArray[np.float64]) -> NDArray[np.intp]:
        """For each row of rooms, the best way of the last table that fits, or `_NONE_FITS`."""
        room = rooms[:, self._last_columns].min(axis=1, initial=math.inf)
        heaviest_that_fits = self._last.loads[:, 0].searchsorted(room, "right") - 1
        return np.where((rooms >= 0).all(axis=1), heaviest_that_fits, _NONE_FITS)

    def _extend(self, plans: Ways, last_ways: NDArray[np.intp], depth: int) -> None:
        """Tries the table at this depth on each of the partial plans, the most promising first."""
        ceilings = plans.score + self._last.score[last_ways] + self._most_to_come[depth]
        ceilings = np.where(last_ways == _NONE_FITS, _NO_SCORE, ceilings)
        if depth == len(self._tables):
            best = ceilings.argmax()
            if ceilings[best] > self.score:
                self.score = int(ceilings[best])
                self.picks = plans.picks[best] | self._last.picks[last_ways[best]]
            return
        order = np.argsort(-ceilings, kind="stable")
        batch_size = max(1, _ROWS_AT_ONCE // self._tables[depth].size)
        for first in range(0, len(order), batch_size):
            batch = order[first : first + batch_size]
            batch = batch[ceilings[batch] > self.score]
            if not len(batch):
                return
            self._branch(plans, batch, depth)

    def _branch(self, plans: Ways, batch: NDArray[np.intp], depth: int) -> None:
        """Joins these rows of the plans with each way of a table, and goes on with those that can still win."""
        table = self._tables[depth]
        row_count = len(batch) * table.size
        self._rows_tried += row_count
        if self._rows_tried > _MOST_ROWS or time.monotonic() > self._deadline:
            raise TooLargeForMethodError
        rooms = (plans.loads[batch, None] - table.loads).reshape(row_count, -1)
        score = (plans.score[batch, None] + table.score).ravel()
        last_ways = self._best_of_last(rooms)
        ceilings = score + self._last.score[last_ways] + self._most_to_come[depth + 1]
        (kept,) = ((last_ways != _NONE_FITS) & (ceilings > self.score)).nonzero()
        if len(kept):
            picks = plans.picks[batch[kept // table.size]] | table.picks[kept % table.size]
            self._extend(Ways(rooms[kept], score[kept], picks), last_ways[kept], depth + 1)
