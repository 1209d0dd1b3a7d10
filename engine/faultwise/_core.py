"""The inside of a `Model`: what the engine's own code receives."""

from collections.abc import Callable, Iterable
from typing import Any, TypeVar

from faultwise._diagrams.budget import Budget
from faultwise._diagrams.solver import Solver
from faultwise._model.plant import Plant

Derived = TypeVar("Derived")


class Core:
    """A plant, the solver of its rules, and all that has been worked out from the two."""

    def __init__(self, plant: Plant, solver: Solver) -> None:
        self.plant, self.solver = plant, solver
        self._memory: dict[Callable[[Core], Any], Any] = {}

    @classmethod
    def of(cls, plant: Plant, budget: Budget | None) -> "Core":
        return cls(plant, Solver(plant.logic, budget or Budget()))

    def once(self, derive: Callable[["Core"], Derived]) -> Derived:
        if derive not in self._memory:
            self._memory[derive] = derive(self)
        derived: Derived = self._memory[derive]
        return derived

    def under(self, measures: Iterable[str]) -> "Core":
        plant = self.plant.under(measures)
        return self if plant is self.plant else Core(plant, self.solver)
