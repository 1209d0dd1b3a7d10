"""A reduced grid as forks and the chains between them, with a table of the ways to switch each chain.

Dead ends are first folded into the hubs that they hang on. A *fork* is then the root, or a hub where three segments or
more meet. A *chain* runs from one fork to the next. In a radial state, each chain either feeds its far fork, or is
parted somewhere, and then each fork feeds its own side.

A way's score is the worth that it restores, scaled to outweigh all operations, less the cost of its operations.
"""

import math
from typing import NamedTuple

import numpy as np

from faultwise._grid.switching.methods.reduction import FAULT, Feeding, ReducedGrid, Segment
from faultwise._grid.switching.methods.tables import Ways, both, either
from faultwise._model.grid.protection import TOLERANCE
from faultwise._model.grid.wiring import ROOT

_LARGEST_INT64_SCORE = 2**61  # with room for sums
_NO_LIMITS = (math.inf, math.inf)


class Chain(NamedTuple):
    """The way from one fork to the next. Both are among its `hubs`, so it has one hub more than it has segments."""

    hubs: tuple[int, ...]
    segments: tuple[Segment, ...]

    @property
    def start(self) -> int:
        return self.hubs[0]

    @property
    def end(self) -> int:
        return self.hubs[-1]

    def backwards(self) -> "Chain":
        return Chain(self.hubs[::-1], self.segments[::-1])


class Chains:
    """The forks and chains of a grid. Their shape is known at once; the rest needs `tabulate` first.

    Attributes:
        at: By fork, the chains that start there. Each chain is listed from both its ends.
        must_live: The hubs that must live, or that have a dead end that must.
        hanging: By hub, the ways to switch it and its dead ends while it is live. Both loads are what it then draws.
    """

    def __init__(self, grid: ReducedGrid) -> None:
        self._grid = grid
        self._segments_at = {
            number: [segment for segment in hub.segments if FAULT not in segment.ends]
            for number, hub in grid.hubs.items()
            if number != FAULT
        }
        self._dead_ends = self._take_off_dead_ends()
        self.at = {
            number: [self._follow(number, segment) for segment in segments]
            for number, segments in self._segments_at.items()
            if len(segments) > 2 or number == ROOT
        }
        self.must_live = {number for number, hub in grid.hubs.items() if hub.must_live}
        self.hanging: dict[int, Ways] = {}
        self._ample_kw = 2 * sum(hub.power_kw for hub in grid.hubs.values())  # as good as infinite, but finite
        self._picks: list[tuple[int, Segment]] = []  # by bit
        self._fed: dict[Chain, list[Ways]] = {}

    def _take_off_dead_ends(self) -> list[tuple[int, Segment]]:
        """Removes the hubs with one segment until there is none. Returns each with that segment, outermost first."""
        segments_at, taken = self._segments_at, []
        leaves = [number for number, segments in segments_at.items() if len(segments) == 1 and number != ROOT]
        for leaf in leaves:
            segment = segments_at[leaf].pop()
            taken.append((leaf, segment))
            stem = segment.beyond(leaf)
            segments_at[stem].remove(segment)
            if len(segments_at[stem]) == 1 and stem != ROOT:
                leaves.append(stem)
        return taken

    def _follow(self, fork: int, segment: Segment) -> Chain:
        hub = segment.beyond(fork)
        hubs, segments = [fork, hub], [segment]
        while hub != ROOT and len(self._segments_at[hub]) == 2:
            first, second = self._segments_at[hub]
            segment = second if first is segment else first
            hub = segment.beyond(hub)
            segments.append(segment)
            hubs.append(hub)
        return Chain(tuple(hubs), tuple(segments))

    def tabulate(self) -> None:
        """Fills `hanging`, first for each hub alone, and then from the outermost dead ends inwards."""
        grid = self._grid
        most_operations = sum(len(segment.to_close) + 1 for segment in grid.segments())
        worth_scale = grid.problem.operation_cost * most_operations + 1
        score_type = np.int64 if (sum(grid.worths.values()) + 1) * worth_scale < _LARGEST_INT64_SCORE else object
        for number in self._segments_at:
            hub = grid.hubs[number]
            score = np.array([grid.worths.get(number, 0) * worth_scale], score_type)
            ways = Ways.single(hub.power_kw, hub.power_kw)._replace(score=score)
            for segment in hub.segments:
                if FAULT in segment.ends:
                    ways = ways.costing(self._parting_cost(segment, [number]))
            self.hanging[number] = ways
        for leaf, segment in self._dead_ends:
            stem = segment.beyond(leaf)
            limits_kw = (segment.capacity_kw * TOLERANCE, math.inf)
            tables = [both(self.hanging[leaf], self._feed(leaf, segment), limits_kw)]
            if leaf in self.must_live:
                self.must_live.add(stem)
            else:
                tables.append(Ways.single().costing(self._parting_cost(segment, [stem])))
            self.hanging[stem] = both(self.hanging[stem], either(tables), _NO_LIMITS)

    def _feed(self, hub: int, segment: Segment) -> Ways:
        """The one way to feed a hub over a segment, with a new bit in the picks."""
        bit = 1 << len(self._picks)
        self._picks.append((hub, segment))
        return Ways.single(score=-self._grid.closing_cost(segment), picks=bit)

    def _parting_cost(self, segment: Segment, live_ends: list[int]) -> int | None:
        """What it costs to leave a segment unused while these of its ends are live. None if that cannot be."""
        if segment.to_close or not live_ends:
            return 0
        if segment.is_returning_source and live_ends == [ROOT]:  # The source stays out.
            return 0
        return None if segment.opener is None else self._grid.problem.cost(segment.opener)

    def fed(self, chain: Chain) -> list[Ways]:
        """By the number of hubs that a chain feeds from its start, the ways to do so.

        The first load is that on the start. The second is minus the room that the chain has left, so it must not rise
        above 0. The last table reaches the far fork, but leaves out what hangs on that.
        """
        if chain not in self._fed:
            tables = [Ways.single(0.0, -self._ample_kw)]
            for hub, segment in zip(chain.hubs[1:], chain.segments, strict=True):
                so_far = tables[-1]
                within_capacity = np.maximum(so_far.loads, (0.0, -segment.capacity_kw * TOLERANCE))
                step = self._feed(hub, segment)
                if len(tables) < len(chain.segments):
                    hanging = self.hanging[hub]
                    step = Ways(hanging.loads, hanging.score + step.score, hanging.picks | step.picks)
                tables.append(both(so_far._replace(loads=within_capacity), step, (math.inf, 0.0)))
            self._fed[chain] = tables
        return self._fed[chain]

    def parted(self, chain: Chain, start_room_kw: float | None, end_room_kw: float | None) -> Ways:
        """The ways to switch a chain that passes nothing through, given the most that each fork can take.

        A dead fork has None. The two loads are those on the start and on the end. If only one fork feeds the chain,
        both are the load on that.
        """
        start_lives, end_lives = start_room_kw is not None, end_room_kw is not None
        limits_kw = (start_room_kw or 0.0, end_room_kw or 0.0)
        if start_lives and end_lives and chain.start != chain.end:
            start_shares, end_shares = (1, 0), (0, 1)
        else:
            start_shares = end_shares = (1, 1)
            limits_kw = (max(limits_kw), max(limits_kw))
        from_start = self._fed_up_to_a_gap(chain, start_lives, start_shares)
        from_end = self._fed_up_to_a_gap(chain.backwards(), end_lives, end_shares)[::-1]

        # Each segment in turn is the one up to which the end feeds. The start feeds up to it too, or stops short.
        tables, stopping_short = [], Ways.impossible()
        for place, segment in enumerate(chain.segments):
            near, far = chain.hubs[place : place + 2]
            live_near = [near] if place > 0 or start_lives else []
            live_far = [far] if place < len(chain.segments) - 1 or end_lives else []
            if from_end[place].size:
                meeting = from_start[place].costing(self._parting_cost(segment, live_near + live_far))
                with_dead_hubs = stopping_short.costing(self._parting_cost(segment, live_far))
                tables.append(both(either([meeting, with_dead_hubs]), from_end[place], limits_kw))
            if far in self.must_live:
                stopping_short = stopping_short.costing(None)
            else:
                stopping_here = from_start[place].costing(self._parting_cost(segment, live_near))
                stopping_short = either([stopping_short, stopping_here])
        return either(tables)

    def _fed_up_to_a_gap(self, chain: Chain, start_lives: bool, shares: tuple[int, int]) -> list[Ways]:
        """By segment, the ways to feed the hubs before it from the start. A dead start can feed none."""
        if not start_lives:
            return [Ways.single()] + [Ways.impossible()] * (len(chain.segments) - 1)
        return [table.with_first_load_as(shares) for table in self.fed(chain)[:-1]]

    def feeding(self, picks: int) -> Feeding:
        """The hubs and segments that the bits of a way's picks stand for."""
        return {hub: segment for bit, (hub, segment) in enumerate(self._picks) if picks >> bit & 1}
