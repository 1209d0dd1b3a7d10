"""A skeleton as forks and the chains between them, with a table of the ways to switch each chain."""

import math
from typing import NamedTuple

import numpy as np

from faultwise._grid.switching.methods.greedy import Tree
from faultwise._grid.switching.methods.reduction import FAULT, Skeleton, Span
from faultwise._grid.switching.methods.tables import Choices, both, either
from faultwise._model.grid.protection import TOLERANCE
from faultwise._model.grid.wiring import ROOT


class Chain(NamedTuple):
    """From one fork to the next, both among its `hubs`."""

    hubs: tuple[int, ...]
    spans: tuple[Span, ...]

    def backwards(self) -> "Chain":
        return Chain(self.hubs[::-1], self.spans[::-1])


class Chains:
    """A fork is the root, or a hub where three ways meet once the dead ends are taken off.

    A score is a whole number: the exact worth, above all that operations can cost, less their cost.
    """

    def __init__(self, skeleton: Skeleton) -> None:
        self._skeleton, self._hubs = skeleton, skeleton.hubs
        self._total_kw = 2 * sum(hub.power_kw for hub in skeleton.hubs.values())
        self._ways = {
            number: [span for span in hub.spans if FAULT not in span.ends]
            for number, hub in self._hubs.items()
            if number != FAULT
        }
        self._dead_ends = self._take_off_dead_ends()
        self.at = {
            number: [self._follow(number, span) for span in spans]
            for number, spans in self._ways.items()
            if len(spans) > 2 or number == ROOT
        }
        self.must_live = {number for number, hub in self._hubs.items() if hub.must_live}
        self.hanging: dict[int, Choices] = {}
        self._feeds: list[tuple[int, Span]] = []
        self._fed: dict[Chain, list[Choices]] = {}

    def _take_off_dead_ends(self) -> list[tuple[int, Span]]:
        ways, taken = self._ways, []
        ends = [number for number, spans in ways.items() if len(spans) == 1 and number != ROOT]
        for number in ends:
            taken.append((number, span := ways[number].pop()))
            ways[stem := span.beyond(number)].remove(span)
            if len(ways[stem]) == 1 and stem != ROOT:
                ends.append(stem)
        return taken

    def _follow(self, fork: int, span: Span) -> Chain:
        hubs, spans = [fork, span.beyond(fork)], [span]
        while hubs[-1] != ROOT and len(ways := self._ways[hubs[-1]]) == 2:
            spans.append(ways[ways[0] is spans[-1]])
            hubs.append(spans[-1].beyond(hubs[-1]))
        return Chain(tuple(hubs), tuple(spans))

    def tabulate(self) -> None:
        """Fills `hanging`: by hub, the ways to feed it and its dead ends."""
        skeleton, anything = self._skeleton, (math.inf, math.inf)
        most_cost = skeleton.problem.operation_cost * sum(len(span.to_close) + 1 for span in skeleton.spans()) + 1
        score_type = np.int64 if (sum(skeleton.worths.values()) + 1) * most_cost < 2**61 else object
        for number in self._ways:
            hub = self._hubs[number]
            score = np.array([skeleton.worths.get(number, 0) * most_cost], score_type)
            own = Choices.one(hub.power_kw, hub.power_kw)._replace(score=score)
            for span in (span for span in hub.spans if FAULT in span.ends):
                own = own.costing(self._parting(span, number))
            self.hanging[number] = own
        for number, span in self._dead_ends:
            stem, own = span.beyond(number), self.hanging[number]
            ways = [both(own, self._feed(number, span), (span.capacity_kw * TOLERANCE, math.inf))]
            if number in self.must_live:
                self.must_live.add(stem)
            else:
                ways.append(Choices.one().costing(self._parting(span, stem)))
            self.hanging[stem] = both(self.hanging[stem], either(ways), anything)

    def _feed(self, hub: int, span: Span) -> Choices:
        self._feeds.append((hub, span))
        return Choices.one(score=-self._skeleton.closing_cost(span), picks=1 << len(self._feeds) - 1)

    def _parting(self, span: Span, *live: int) -> int | None:
        """What it costs to leave a span unused while these of its ends are live. None if that cannot be."""
        if span.to_close or all(span.returns and end == ROOT for end in live):
            return 0
        return None if span.opener is None else self._skeleton.problem.cost(span.opener)

    def fed(self, chain: Chain) -> list[Choices]:
        """By the number of hubs fed from its start: the load on that fork, and minus the room left for more.

        What hangs on the far fork is left out.
        """
        if chain not in self._fed:
            tables = self._fed[chain] = [Choices.one(0.0, -self._total_kw)]
            for hub, span in zip(chain.hubs[1:], chain.spans, strict=True):
                before = tables[-1]
                loads = np.maximum(before.loads, (0.0, -span.capacity_kw * TOLERANCE))
                step = self._feed(hub, span)
                if len(tables) < len(chain.spans):
                    own = self.hanging[hub]
                    step = Choices(own.loads, own.score + step.score, own.picks | step.picks)
                tables.append(both(before._replace(loads=loads), step, (math.inf, 0.0)))
        return self._fed[chain]

    def parted(self, chain: Chain, most_kw: tuple[float | None, float | None]) -> Choices:
        """The ways not to pass through it, given what each fork can take; a dead one takes None.

        The loads are those on its two forks. If only one fork feeds it, both are the load on that.
        """
        hubs, spans, is_single = chain.hubs, chain.spans, None in most_kw or chain.hubs[0] == chain.hubs[-1]
        limit = max(most or 0.0 for most in most_kw)
        limits = (limit, limit) if is_single else (most_kw[0] or 0.0, most_kw[1] or 0.0)
        sides = []
        for own, most, shares in zip((chain, chain.backwards()), most_kw, ((1, 0), (0, 1)), strict=True):
            tables = [Choices.one()] + [Choices.one().costing(None)] * len(spans) if most is None else self.fed(own)
            sides.append([table.only(*((1, 1) if is_single else shares)) for table in tables[: len(spans)]])
        found, behind_a_gap = [], Choices.one().costing(None)
        for index, (span, left, right) in enumerate(zip(spans, sides[0], sides[1][::-1], strict=True)):
            near = [hubs[index]] * (index > 0 or most_kw[0] is not None)
            far = [hubs[index + 1]] * (index < len(spans) - 1 or most_kw[1] is not None)
            if right.size:
                ways = [left.costing(self._parting(span, *near, *far)), behind_a_gap.costing(self._parting(span, *far))]
                found.append(both(either(ways), right, limits))
            if hubs[index + 1] in self.must_live:
                behind_a_gap = behind_a_gap.costing(None)
            else:
                behind_a_gap = either([behind_a_gap, left.costing(self._parting(span, *near))])
        return either(found)

    def tree(self, picks: int) -> Tree:
        return dict(feed for index, feed in enumerate(self._feeds) if picks >> index & 1)
