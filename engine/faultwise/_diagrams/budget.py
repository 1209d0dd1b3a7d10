"""The time and memory that building a diagram, and reading sets off it, may cost, and the errors for going over."""

import copy
import math
import time
from dataclasses import dataclass
from typing import NamedTuple

from faultwise import _address_space
from faultwise._errors import DiagramLimitError, InputError, LimitError

# A node, its share of oxidd's hash tables and cache, and its copy in the flat arrays.
_BYTES_PER_NODE = 56
_FEWEST_NODES = 64
MOST_NODES = 1 << 30
CHEAP_NODES = 1 << 16


@dataclass(frozen=True, kw_only=True)
class Budget:
    """Limits on the time and memory for one exact diagram, or for its minimal sets.

    Pass it to `load`. A goal whose diagram does not fit gets proven bounds where the analysis allows them, and raises
    `LimitError` where it does not.

    Attributes:
        seconds: The time limit for one diagram, in seconds. Bounds take about half as long again.
        memory_mb: The memory limit for one diagram, in megabytes.
        cache: Whether diagrams are read from the cache on disk, and kept there for later runs.

    Raises:
        InputError: If a limit is not a finite number above 0.
    """

    seconds: float = 60.0
    memory_mb: float = 2048.0
    cache: bool = True

    def __post_init__(self) -> None:
        check_limit("time", self.seconds)
        check_limit("memory", self.memory_mb)


def check_limit(name: str, value: float) -> None:
    """Raises `InputError` unless a limit on time or memory is a finite number above 0."""
    if not 0 < value < math.inf:
        raise InputError(f"the {name} limit must be a number above 0, not {value:g}")


class Effort(NamedTuple):
    """The share of a budget that one try at a diagram gets. `nodes` is for each of its parts."""

    seconds: float
    nodes: int = MOST_NODES


def glance(budget: Budget) -> Effort:
    """A small effort, which is enough for a diagram that is cheap."""
    return Effort(budget.seconds / 6, CHEAP_NODES)


def usable_mb(budget: Budget) -> float:
    """The memory limit, or half of the free address space if that is less: tables double as they grow."""
    return min(budget.memory_mb, _address_space.free_mb() / 2)


def lacks_address_space(budget: Budget) -> bool:
    """Whether `ulimit` allows less memory than the budget does, so that raising the budget would not help."""
    return usable_mb(budget) < budget.memory_mb


def node_capacity(budget: Budget) -> int:
    """How many nodes fit the memory limit."""
    nodes = int(usable_mb(budget) * 2**20 / _BYTES_PER_NODE)
    return max(_FEWEST_NODES, min(MOST_NODES, nodes))


def outgrown(what: str, budget: Budget) -> LimitError:
    """The error for work that ran out of memory. It names the limit that must be raised."""
    if lacks_address_space(budget):
        return _address_space.too_little(what)
    return LimitError(f"{what} outgrew the memory limit of {budget.memory_mb:g} MB; raise --memory-limit")


def diagram_outgrown(budget: Budget) -> LimitError:
    """The error for an exact diagram that ran out of memory."""
    error = outgrown("the exact diagram", budget)
    return error if lacks_address_space(budget) else DiagramLimitError(str(error))


def out_of_time(budget: Budget) -> LimitError:
    """The error for an exact diagram that ran out of time."""
    return DiagramLimitError(
        f"the exact diagram was not built within the time limit of {budget.seconds:g} s; raise --time-limit"
    )


class Allowance:
    """What is left of a budget, for work on a finished diagram. The clock starts when it is made."""

    def __init__(self, budget: Budget) -> None:
        self.budget = budget
        self._deadline = time.monotonic() + budget.seconds
        self.bytes = usable_mb(budget) * 2**20

    def spend(self, size: float, what: str) -> None:
        """Takes `size` bytes. Raises `LimitError`, which names `what`, if the memory or the time is used up."""
        self.bytes -= size
        if self.bytes < 0:
            raise outgrown(what, self.budget)
        if time.monotonic() > self._deadline:
            raise LimitError(
                f"{what} were not found within the time limit of {self.budget.seconds:g} s; raise --time-limit"
            )

    def scratch(self) -> "Allowance":
        """A copy with the same deadline, for memory that is given back when a piece of work ends."""
        return copy.copy(self)
