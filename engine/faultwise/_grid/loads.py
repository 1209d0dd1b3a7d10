"""Totals of a grid's loads, and their order of importance."""

import math
from collections.abc import Iterable
from typing import NamedTuple

from faultwise._model.grid.equipment import Grid
from faultwise._wording import counted, power


class LoadTotal(NamedTuple):
    """The power and the customers of some loads together."""

    power_kw: float
    customers: int

    def power_first(self) -> str:
        """As in "300 kW, 2 customers"."""
        return f"{power(self.power_kw)}, {counted(self.customers, 'customer')}"

    def customers_first(self) -> str:
        """As in "2 customers (300 kW)"."""
        return f"{counted(self.customers, 'customer')} ({power(self.power_kw)})"


def total_load(grid: Grid, names: Iterable[str]) -> LoadTotal:
    """Adds up the loads of these names."""
    loads = [grid.loads[name] for name in names]
    return LoadTotal(math.fsum(load.power_kw for load in loads), sum(load.customers for load in loads))


def by_importance(grid: Grid, names: Iterable[str]) -> list[str]:
    """The loads with the highest priority first, and then the largest."""
    return sorted(names, key=lambda name: (-grid.loads[name].priority, -grid.loads[name].power_kw))
