"""The inside of a `Model`: a plant, with the solvers of its rules and what has been worked out from them.

A public function takes a `Model`, and passes its `Core` to the engine's own code.
"""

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
    """A solver for each set of switch positions, made when it is first needed. The latest few are kept.

    The positions are written into the rules as constants, so a radial grid stays radial in its diagrams.
    """

    def __init__(self, plant: Plant, budget: Budget) -> None:
        self.budget = budget

        @functools.lru_cache(_MOST_SETTINGS_KEPT)
        def with_changed(names: frozenset[str]) -> Solver:
            """The solver for when these settings are not as usual."""
            truths = {name: not usual if name in names else usual for name, usual in plant.settings.items()}
            return Solver(settled_rules(plant.timed_logic, truths) if truths else plant.timed_logic, budget)

        self.with_changed = with_changed


class Core:
    """A plant, the solvers of its rules, and all that has been worked out from the two.

    Attributes:
        plant: What was read.
        solvers: The solvers, which the cores of one model share.
        budget: The time and memory that a question may take.
        changed: The settings, such as open(CB), that are not as usual in this core's `solver`.
    """

    def __init__(self, plant: Plant, solvers: Solvers) -> None:
        self.plant, self.solvers, self.budget = plant, solvers, solvers.budget
        self.changed: frozenset[str] = frozenset()
        self._usual = self  # the core in which no setting is changed
        self._memory: dict[Callable[[Core], Any], Any] = {}

    @classmethod
    def of(cls, plant: Plant, budget: Budget | None) -> "Core":
        """The core of a plant that has just been read."""
        return cls(plant, Solvers(plant, budget or Budget()))

    @cached_property
    def solver(self) -> Solver:
        """The solver of the rules, with the switches as they stand in this core."""
        return self.solvers.with_changed(self.changed)

    def once(self, derive: Callable[["Core"], Derived]) -> Derived:
        """The result of `derive`, which is worked out once for a plant, with the usual settings, and then kept."""
        memory = self._usual._memory
        if derive not in memory:
            memory[derive] = derive(self._usual)
        derived: Derived = memory[derive]
        return derived

    def with_changed(self, settings: frozenset[str]) -> "Core":
        """The core in which just these settings are not as usual."""
        if not settings:
            return self._usual
        core = Core(self.plant, self.solvers)
        core.changed = settings
        core._usual = self._usual
        return core

    def with_plant(self, plant: Plant) -> "Core":
        """The core of another plant with the same rules, such as one with other figures. It shares the diagrams."""
        return self._usual if plant is self.plant else Core(plant, self.solvers)

    def with_measures(self, measures: Iterable[str]) -> "Core":
        """The core of the plant with these safety measures in force."""
        return self.with_plant(self.plant.with_measures(measures))
