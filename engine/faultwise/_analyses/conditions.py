"""A situation as numbers."""

import copy
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import replace
from typing import TYPE_CHECKING
from weakref import WeakKeyDictionary

import numpy as np
from numpy.typing import NDArray

from faultwise._caching import cached_property
from faultwise._core import Core
from faultwise._diagrams.budget import Effort
from faultwise._diagrams.diagram import Diagram, Floats
from faultwise._diagrams.solutions import Solution, solve
from faultwise._diagrams.solver import Settled
from faultwise._errors import InputError
from faultwise._model.chance import Clock
from faultwise._model.formula import Formula, all_of, negation
from faultwise._model.grid.equipment import is_open
from faultwise._model.group_parts import GroupPart, as_stated
from faultwise._model.laws import Group, Law, Unquantified
from faultwise._model.plant import Plant
from faultwise._model.situation import Situation
from faultwise._wording import listing

if TYPE_CHECKING:
    from faultwise._analyses.timers import Timers

OCCURRED, ABSENT = (1.0, 0.0, 0.0, 0.0), (0.0, 1.0, 0.0, 0.0)


class EventTable:
    """The events of a plant as rows: probability, complement, failures and repairs per hour."""

    def __init__(self, plant: Plant, clock: Clock) -> None:
        self.names, self.clock = list(plant.events), clock
        by_law = {law: law.chance(clock) for law in {event.law for event in plant.events.values()}}
        self.chances = [by_law[event.law] for event in plant.events.values()]
        if plant.delays:  # Their helpers come last, and are no events of the plant.
            from faultwise._analyses.ageing import usual_helpers

            self.names += plant.delays.helpers
            self.chances += usual_helpers(plant, plant.delays, clock)
        self.index = {name: index for index, name in enumerate(self.names)}
        self.usual: Floats = np.array([chance[:4] for chance in self.chances]).reshape(-1, 4)
        self.is_equipment = np.zeros(len(self.names), np.bool_)
        self.is_equipment[: len(plant.events)] = [event.kind == "equipment" for event in plant.events.values()]
        self.unquantified = {name for name, event in plant.events.items() if isinstance(event.law, Unquantified)}
        self._rows: WeakKeyDictionary[Diagram, NDArray[np.intp]] = WeakKeyDictionary()

    @cached_property
    def certain(self) -> Settled:
        return self.certain_in(self.usual)

    def certain_in(self, rows: Floats) -> Settled:
        """The events that have occurred for sure, or surely not, and do not come and go."""
        found = np.flatnonzero(~(rows[:, :2].all(axis=1) | rows[:, 2:].any(axis=1)))
        return frozenset(zip([self.names[row] for row in found.tolist()], (rows[found, 1] == 0).tolist(), strict=True))

    def rows_of(self, diagram: Diagram) -> NDArray[np.intp]:
        if diagram not in self._rows:
            self._rows[diagram] = np.array([self.index[name] for name in diagram.events], np.intp)
        return self._rows[diagram]


def usual_table(core: Core) -> EventTable:
    return EventTable(core.plant, core.plant.clock())


def _with_trips_standing(plant: Plant, stated: Situation) -> Situation:
    """A switch that was seen to trip is open for that reason. The rules know it as closed, and tripped."""
    seen = set(map(plant.observation, stated.observed)) if stated.open else ()
    if not (trips := [name for name in stated.open if (f"tripped({name})", True) in seen]):
        return stated
    return replace(
        stated,
        open=tuple(name for name in stated.open if name not in trips),
        closed=(*stated.closed, *(name for name in trips if plant.settings[is_open(name)])),
        since={name: hours for name, hours in stated.since.items() if name not in trips},
        history={name: hours for name, hours in stated.history.items() if name not in trips},
    )


def _as_seen(plant: Plant, name: str, holds: bool) -> Formula:
    return plant.expand(name) if holds else negation(plant.expand(name))


class Conditions:
    """Stated events are `pinned`, and groups with stated parts are `degraded`. Observed conclusions are `evidence`."""

    rows_afterwards: Floats | None = None  # where the goals are taken later than the evidence
    timers: "Timers | None" = None  # the replayed past, where it has a say in the rows
    inferred_ages: Mapping[str, float] = {}  # from that replay, for the names that the evidence settles
    is_for_losses = False  # whether an event under a delay stands for its having outlasted them all

    def __init__(self, core: Core, situation: Situation | None, time_hours: float | None = None) -> None:
        plant = core.plant
        self.situation = _with_trips_standing(plant, plant.resolve(situation))
        positions = (
            (is_open(name), name in self.situation.open) for name in (*self.situation.open, *self.situation.closed)
        )
        self.core = core.with_changed(frozenset(name for name, truth in positions if truth != plant.settings[name]))
        self.table = core.once(usual_table) if time_hours is None else EventTable(plant, plant.clock(time_hours))
        # A member of a common-cause group that works has been spared the shared causes too.
        spared = [cause for name in self.situation.working for cause in (name, *plant.common_causes.get(name, ()))]
        self.pinned = dict.fromkeys(spared, False) | dict.fromkeys(self.situation.failed, True)
        self.evidence: list[Formula] = []
        self.observed = set(map(plant.observation, self.situation.observed))
        for name, holds in sorted(self.observed):
            if name in plant.rules_for or plant.common_causes.get(name):
                self.evidence.append(_as_seen(plant, name, holds))
            elif self.pinned.setdefault(name, holds) != holds or (
                name not in (*self.situation.failed, *spared)
                and not plant.law(name).chance(self.table.clock)[1 - holds]
            ):
                raise self.impossible()
        self.parts = {name: self.pinned.pop(name) for name in list(self.pinned) if name not in plant.events}
        self.degraded = self._degraded_groups()
        self.varied: frozenset[str] | None = None  # the only events that what-ifs will be asked of
        self.rows = self.table.usual.copy()
        for name, group in self.degraded.items():
            self.rows[self.table.index[name]] = chance = group.chance(self.table.clock)[:4]
            if name in self.pinned and not chance[1 - self.pinned[name]]:
                raise InputError(f"the state given for {name} contradicts that of its parts")
        for name, state in self.pinned.items():
            self.rows[self.table.index[name]] = OCCURRED if state else ABSENT
        if plant.delays and self.situation:
            from faultwise._analyses.ageing import write_stated_ages

            write_stated_ages(self, plant.delays)

    def _degraded_groups(self) -> dict[str, Group]:
        plant = self.core.plant
        states: dict[str, dict[GroupPart, bool]] = {}
        for name, state in self.parts.items():
            states.setdefault(plant.parts[name].group, {})[plant.parts[name]] = state
        seen = [plant.parts[name] for name, state in self.parts.items() if state and name not in self.situation.failed]
        return {
            name: as_stated(group, own, [part for part in seen if part in own], self.table.clock)
            for name, own in states.items()
            if isinstance(group := plant.events[name].law, Group)
        }

    def law(self, event: str) -> Law:
        return self.degraded.get(event) or self.core.plant.events[event].law

    def failed_parts_of(self, group: str) -> list[str]:
        return [name for name, state in self.parts.items() if state and self.core.plant.parts[name].group == group]

    @cached_property
    def group_histories(self) -> dict[str, tuple[float, ...]]:
        from faultwise._analyses.group_times import group_histories

        return group_histories(self)

    def age(self, name: str) -> float:
        """The hours that something stated has been so. A group's parts may show that it began earlier."""
        return self.group_histories[name][0] if name in self.group_histories else self.situation.age(name)

    def evidence_ages(self) -> dict[Formula, float]:
        """For how many hours each piece of the evidence has been observed."""
        plant, stated = self.core.plant, self.situation
        ages = {_as_seen(plant, *plant.observation(text)): stated.age(text) for text in stated.observed}
        return {formula: ages.get(formula, 0.0) for formula in self.evidence}

    @property
    def stated(self) -> set[str]:
        return self.pinned.keys() | self.degraded.keys()

    def out_of_service(self) -> list[str]:
        """The events that have occurred, and the groups with a part that has."""
        groups = (self.core.plant.parts[name].group for name, state in self.parts.items() if state)
        return list(dict.fromkeys([*(name for name, state in self.pinned.items() if state), *groups]))

    def is_fixed(self, event: str) -> bool:
        if event not in self.core.plant.events:  # a helper of a delay
            return True
        is_settled = event in self.degraded and not self.rows[self.table.index[event], :2].all()
        return event in self.pinned or is_settled or self.core.plant.events[event].kind == "switch"

    def with_rows(self, rows: Floats) -> "Conditions":
        changed = copy.copy(self)
        changed.rows = rows
        return changed

    def lacking_figures(self, formulas: Iterable[Formula]) -> list[str]:
        """The events with no figures that these formulas, or the evidence, rest on."""
        if not (unknown := self.table.unquantified - self.pinned.keys()):
            return []
        return sorted(unknown & self.core.plant.support(all_of([*formulas, *self.evidence])).keys())

    def require_figures(self, formulas: Iterable[Formula]) -> None:
        if lacking := self.lacking_figures(formulas):
            raise InputError(
                f"this needs probabilities, and there are no figures for {listing(lacking)};"
                " `analyze --cut-sets`, `--path-sets` and `--formula` work without them"
            )

    def impossible(self) -> InputError:
        times = "since when, " if self.core.plant.delays else ""
        return InputError(
            f"the observation is impossible: {listing(self.situation.observed)} cannot hold in this situation,"
            " or its chance is below 1e-308;"
            f" check what is marked as failed or working, {times}and the switches"
        )

    def roots_for(self, formulas: Sequence[Formula]) -> list[Formula]:
        """Under evidence a formula takes two roots: it holds with the evidence, and it fails with it."""
        if not self.evidence:
            return list(formulas)
        return [all_of([side, *self.evidence]) for formula in formulas for side in (formula, negation(formula))]

    def solve(self, roots: Sequence[Formula], effort: Effort | None = None) -> Solution:
        return solve(self.core.solver, roots, self.table.certain_in(self.rows), self.table.certain, effort)

    def chances_in(self, diagram: Diagram) -> Floats:
        return self.rows[self.table.rows_of(diagram), :2]
