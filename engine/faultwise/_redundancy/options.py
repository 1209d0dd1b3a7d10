"""The ways to fill one place with units: in parallel, or as a voted group."""

import math
from collections.abc import Mapping, Sequence
from typing import NamedTuple, TypeAlias

import numpy as np
from numpy.typing import NDArray

from faultwise._diagrams.diagram import Floats
from faultwise._errors import LimitError
from faultwise._model.chance import Clock
from faultwise._model.elements import INSTALLED, Place, UnitKind, Vote
from faultwise._model.laws.group import Group
from faultwise._model.laws.law import Law
from faultwise._model.redundancy_places import filled, installed_unit, installed_units, most_units

Picks: TypeAlias = list[int]  # a plan: for each place, the index of its option
_Counts: TypeAlias = NDArray[np.int64]  # by option and kind of unit

MOST_OPTIONS = 1_000_000


class Filling(NamedTuple):
    """A place once an option is built: its number of `units` by kind, its `law`, and its `vote` if it is voted."""

    units: Mapping[str, int]
    law: Law
    vote: Vote | None


class PlaceOptions:
    """All options of one place. The parallel groups come first, from the fewest units up, and then the voted ones.

    Attributes:
        name: The event that is the place.
        added: By option and kind of unit, how many are added.
        uses: By option and resource, the amount that it takes.
        pairs: By option, the place's probability and its complement.
    """

    def __init__(self, name: str, law: Law, place: Place, resources: Sequence[str], clock: Clock) -> None:
        self.name = name
        self._law = law
        self._place = place
        self._kinds = dict(place.kinds)
        if place.installed_uses is not None:
            self._kinds = {INSTALLED: UnitKind(installed_unit(law), place.installed_uses), **place.kinds}
        self._kept_units = installed_units(law) if place.keep else 0
        self._kept_group = law if place.keep and isinstance(law, Group) else None  # It keeps its arrangement.

        parallel = self._parallel_counts(most_units(law, place) - self._kept_units)
        self._first_voted = len(parallel)
        self._votes, voted = self._voted_options()
        self.added = np.vstack([parallel, *voted])
        self.uses = self._uses(resources)
        self.pairs = self._pairs(clock)

    def filling(self, option: int) -> Filling:
        """The place with this option built."""
        added = {kind: count for kind, count in zip(self._kinds, self.added[option].tolist(), strict=True) if count}
        laws = tuple(self._kinds[kind].law for kind, count in added.items() for _ in range(count))
        units = added
        if self._kept_units:
            like_installed = added.pop(INSTALLED, 0)
            units = {INSTALLED: self._kept_units + like_installed, **added}
        if option < self._first_voted:
            return Filling(units, filled(self._law, self._place, laws), None)
        vote = self._votes[option - self._first_voted]
        group = Group((self._law,) * self._kept_units + laws, vote.need, vote.voter, beta=self._place.beta)
        return Filling(units, group, vote)

    def _parallel_counts(self, most: int) -> _Counts:
        """Every way to add up to `most` units. Adding none is a way only if installed units are kept."""
        kinds = len(self._kinds)
        if not self._place.mix:
            of_one_kind = [np.eye(kinds, dtype=np.int64) * units for units in range(1, most + 1)]
            counts = np.vstack([np.zeros(kinds, np.int64), *of_one_kind])
        elif math.comb(kinds + most, most) > MOST_OPTIONS:
            raise LimitError(
                f"{self.name} can be filled in more than {MOST_OPTIONS:,} ways; lower max_units, or set mix: false"
            )
        else:
            counts = np.zeros((1, 0), np.int64)
            for _ in range(kinds):  # Each row so far goes on with every number of the next kind that still fits.
                rows, units = np.nonzero(counts.sum(axis=1, keepdims=True) + np.arange(most + 1) <= most)
                counts = np.column_stack([counts[rows], units])
        counts = counts[np.argsort(counts.sum(axis=1), kind="stable")]
        return counts if self._kept_units else counts[1:]

    def _voted_options(self) -> tuple[list[Vote], list[_Counts]]:
        """For each vote that fits and each kind of unit: the vote, and the units to add, which are all of that kind."""
        if self._kept_group is not None:
            return [], []
        votes, counts = [], []
        max_units = self._place.max_units or math.inf
        for vote in self._place.votes:
            if vote.units <= max_units:
                for one_unit in np.eye(len(self._kinds), dtype=np.int64):
                    votes.append(vote)
                    counts.append(one_unit * (vote.units - self._kept_units))
        return votes, counts

    def _uses(self, resources: Sequence[str]) -> Floats:
        """The price of the units, and that of the switch or the voter."""

        def amounts(price: Mapping[str, float]) -> list[float]:
            return [price.get(resource, 0.0) for resource in resources]

        uses: Floats = self.added @ np.array([amounts(kind.uses) for kind in self._kinds.values()])
        group = self._kept_group
        takes_no_new_switch = group is not None and (group.switch or group.need > 1)
        if self._place.switch and not takes_no_new_switch:
            first_units = 0 if self._kept_units else 1
            has_spares = self.added[: self._first_voted].sum(axis=1) > first_units
            uses[np.flatnonzero(has_spares)] += amounts(self._place.switch.uses)
        for option, vote in enumerate(self._votes, self._first_voted):
            uses[option] += amounts(vote.uses)
        return uses

    def _pairs(self, clock: Clock) -> Floats:
        """There can be thousands of plain parallel groups, so those take a closed form. The others ask their law."""
        if self._kept_group is not None or self._place.cold:
            plain = np.empty((0, 2))
        else:
            plain = self._parallel_pairs(self.added[: self._first_voted], clock)
        chances = [self.filling(option).law.chance(clock) for option in range(len(plain), len(self.added))]
        return np.vstack([plain, *((chance.probability, chance.complement) for chance in chances)])

    def _parallel_pairs(self, added: _Counts, clock: Clock) -> Floats:
        """As `Group` has it: the first unit is direct and sets the common cause; the others wait behind the switch."""
        place = self._place
        chances = [law.chance(clock) for law in (self._law, *(kind.law for kind in self._kinds.values()))]
        unit_pairs = np.array([(chance.probability, chance.complement) for chance in chances])
        spares = np.column_stack([np.full(len(added), self._kept_units), added])
        first = (spares > 0).argmax(axis=1)
        spares[np.arange(len(spares)), first] -= 1

        fails_alone = (1 - place.beta) * unit_pairs[:, 0]
        switch_fails = place.switch.law.chance(clock).probability if place.switch else 0.0
        spares_fail = switch_fails + (1 - switch_fails) * (fails_alone**spares).prod(axis=1)
        all_fail_alone = fails_alone[first] * spares_fail
        common = place.beta * unit_pairs[first, 0]
        group_pairs = np.column_stack([common + (1 - common) * all_fail_alone, (1 - common) * (1 - all_fail_alone)])
        return np.where(spares.any(axis=1, keepdims=True), group_pairs, unit_pairs[first])
