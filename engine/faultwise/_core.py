"""The inside of a `Model`: what the engine's own code receives."""

import functools
from collections.abc import Callable, Iterable
from typing import Any, TypeVar

from faultwise._diagrams.budget import Budget
from faultwise._diagrams.solver import Solver
from faultwise._model.plant import Plant
from faultwise._model.strata import settled_rules
from faultwise._support.caching import cached_property

Derived = TypeVar("Derived")
_MOST_SETTINGS_KEPT = 16


class Solvers:
    """A solver for each set of switch positions. They are written in as constants, which keeps a grid radial."""

    def __init__(self, plant: Plant, budget: Budget) -> None:
        self.budget = budget

        @functools.lru_cache(_MOST_SETTINGS_KEPT)
        def with_changed(names: frozenset[str]) -> Solver:
            truths = {name: usual != (name in names) for name, usual in plant.settings.items()}
            return Solver(settled_rules(plant.timed_logic, truths) if truths else plant.timed_logic, budget)

        self.with_changed = with_changed


class Core:
    """A plant, the solvers of its rules, and all that has been worked out from the two.

    `changed` are the settings that are not as usual.
    """

    def __init__(self, plant: Plant, solvers: Solvers) -> None:
        self.plant, self.solvers, self.budget = plant, solvers, solvers.budget
        self.changed: frozenset[str] = frozenset()
        self._usual = self
        self._memory: dict[Callable[[Core], Any], Any] = {}

    @classmethod
    def of(cls, plant: Plant, budget: Budget | None) -> "Core":
        return cls(plant, Solvers(plant, budget or Budget()))

    @cached_property
    def solver(self) -> Solver:
        return self.solvers.with_changed(self.changed)

    def once(self, derive: Callable[["Core"], Derived]) -> Derived:
        """What is derived holds for the usual settings."""
        memory = self._usual._memory
        if derive not in memory:
            memory[derive] = derive(self._usual)
        derived: Derived = memory[derive]
        return derived

    def with_changed(self, settings: frozenset[str]) -> "Core":
        if not settings:
            return self._usual
        core = Core(self.plant, self.solvers)
        core.changed, core._usual = settings, self._usual
        return core

    def with_plant(self, plant: Plant) -> "Core":
        """For a plant with the same rules."""
        return self._usual if plant is self.plant else Core(plant, self.solvers)

    def under(self, measures: Iterable[str]) -> "Core":
        return self.with_plant(self.plant.under(measures))
