"""The ways to fill one place."""

import math
from collections.abc import Mapping, Sequence
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from faultwise._errors import LimitError
from faultwise._model.chance import Clock
from faultwise._model.elements import INSTALLED, Place, UnitKind, Vote
from faultwise._model.laws.group import Group
from faultwise._model.laws.law import Law
from faultwise._model.spares import filled, installed_unit, installed_units, most_units

MOST_OPTIONS = 1_000_000


class Filling(NamedTuple):
    units: Mapping[str, int]
    law: Law
    vote: Vote | None


class Options:
    """Rows of `uses` and of `pairs`, the place's probability with its complement. Voted groups come last."""

    def __init__(self, name: str, law: Law, place: Place, resources: Sequence[str], clock: Clock) -> None:
        self.name, self._law, self._place = name, law, place
        more = {} if place.installed_uses is None else {INSTALLED: UnitKind(installed_unit(law), place.installed_uses)}
        self._kinds = {**more, **place.kinds}
        self._kept = installed_units(law) if place.keep else 0
        parallel = self._combinations(most_units(law, place) - self._kept)
        is_group = place.keep and isinstance(law, Group)  # An installed group keeps its arrangement.
        votes = [vote for vote in place.votes if not is_group and vote.units <= (place.max_units or vote.units)]
        self._votes = [vote for vote in votes for _ in self._kinds]
        voted = [
            np.eye(len(self._kinds), dtype=np.int64)[i % len(self._kinds)] * (v.units - self._kept)
            for i, v in enumerate(self._votes)
        ]
        self.added = np.vstack([parallel, *voted])
        self._first_vote = len(parallel)

        def amounts(uses: Mapping[str, float]) -> list[float]:
            return [uses.get(resource, 0.0) for resource in resources]

        self.uses = self.added @ np.array([amounts(kind.uses) for kind in self._kinds.values()])
        if place.switch and not (is_group and isinstance(law, Group) and (law.switch or law.need > 1)):
            self.uses[: len(parallel)] += np.outer(parallel.sum(axis=1) > (not self._kept), amounts(place.switch.uses))
        for row, vote in enumerate(self._votes, len(parallel)):
            self.uses[row] += amounts(vote.uses)
        # There can be thousands of plain parallel groups, so those take a closed form.
        quick = np.empty((0, 2)) if is_group or place.cold else self._in_parallel(parallel, clock)
        rest = [self.filling(row).law.chance(clock)[:2] for row in range(len(quick), len(self.added))]
        self.pairs = np.vstack([quick, *rest])

    def _combinations(self, most: int) -> NDArray[np.int64]:
        kinds = len(self._kinds)
        if not self._place.mix:
            counts = np.vstack(
                [np.zeros(kinds, np.int64), *(np.eye(kinds, dtype=np.int64) * n for n in range(1, most + 1))]
            )
        elif math.comb(kinds + most, most) > MOST_OPTIONS:
            raise LimitError(
                f"{self.name} can be filled in more than {MOST_OPTIONS:,} ways; lower max_units, or set mix: false"
            )
        else:
            counts = np.zeros((1, 0), np.int64)
            for _ in range(kinds):
                rows, extra = np.nonzero(counts.sum(axis=1, keepdims=True) + np.arange(most + 1) <= most)
                counts = np.column_stack([counts[rows], extra])
        return counts[np.argsort(counts.sum(axis=1), kind="stable")][not self._kept :]

    def _in_parallel(self, counts: NDArray[np.int64], clock: Clock) -> NDArray[np.float64]:
        """As `Group` has it: the first unit is direct and sets the common cause; the others wait behind the switch."""
        place = self._place
        laws = [self._law, *(kind.law for kind in self._kinds.values())]
        chances = np.array([law.chance(clock)[:2] for law in laws])
        counts = np.column_stack([np.full(len(counts), self._kept), counts])
        first = (counts > 0).argmax(axis=1)
        counts[np.arange(len(counts)), first] -= 1
        own = (1 - place.beta) * chances[:, 0]
        stuck = place.switch.law.chance(clock).probability if place.switch else 0.0
        spares = stuck + (1 - stuck) * (own**counts).prod(axis=1)
        common, all_own = place.beta * chances[first, 0], own[first] * spares
        group = np.column_stack([common + (1 - common) * all_own, (1 - common) * (1 - all_own)])
        return np.where(counts.any(axis=1, keepdims=True), group, chances[first])

    def filling(self, row: int) -> Filling:
        added = {kind: count for kind, count in zip(self._kinds, self.added[row].tolist(), strict=True) if count}
        laws = tuple(self._kinds[kind].law for kind, count in added.items() for _ in range(count))
        units = {INSTALLED: self._kept + added.pop(INSTALLED, 0), **added} if self._kept else added
        if row < self._first_vote:
            return Filling(units, filled(self._law, self._place, laws), None)
        vote = self._votes[row - self._first_vote]
        return Filling(
            units, Group((self._law,) * self._kept + laws, vote.need, vote.voter, beta=self._place.beta), vote
        )
