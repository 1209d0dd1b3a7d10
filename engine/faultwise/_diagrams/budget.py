"""What building a diagram, and reading sets off it, may cost."""

import copy
import math
import time
from dataclasses import dataclass
from typing import NamedTuple

from faultwise import _address_space
from faultwise._errors import DiagramLimitError, InputError, LimitError

# A node, its share of the hash tables and of the cache, and its copy in the flat arrays.
_BYTES_PER_NODE = 56
CHEAP_NODES = 1 << 16


@dataclass(frozen=True, kw_only=True)
class Budget:
    """Limits on time and memory for one exact diagram or its minimal sets, and whether diagrams are kept on disk."""

    seconds: float = 60.0
    memory_mb: float = 2048.0
    cache: bool = True

    def __post_init__(self) -> None:
        check_limit("time", self.seconds)
        check_limit("memory", self.memory_mb)


def check_limit(name: str, value: float) -> None:
    if not 0 < value < math.inf:
        raise InputError(f"the {name} limit must be a number above 0, not {value:g}")


class Effort(NamedTuple):
    """The share of a budget that one try at a diagram gets. `nodes` is for each of its parts."""

    seconds: float
    nodes: int = 1 << 30


def glance(budget: Budget) -> Effort:
    """Enough for a diagram that is cheap."""
    return Effort(budget.seconds / 6, CHEAP_NODES)


def usable_mb(budget: Budget) -> float:
    """Under a limit on the address space, half of what is left: tables double as they grow."""
    return min(budget.memory_mb, _address_space.free_mb() / 2)


def node_capacity(budget: Budget) -> int:
    return max(64, min(1 << 30, int(usable_mb(budget) * 2**20 / _BYTES_PER_NODE)))


def outgrown(what: str, budget: Budget) -> LimitError:
    if usable_mb(budget) < budget.memory_mb:
        return _address_space.too_little(what)
    return LimitError(f"{what} outgrew the memory limit of {budget.memory_mb:g} MB; raise --memory-limit")


def diagram_outgrown(budget: Budget) -> LimitError:
    error = outgrown("the exact diagram", budget)
    return error if usable_mb(budget) < budget.memory_mb else DiagramLimitError(str(error))


def out_of_time(budget: Budget) -> LimitError:
    return DiagramLimitError(
        f"the exact diagram was not built within the time limit of {budget.seconds:g} s; raise --time-limit"
    )


class Allowance:
    """What is left of a budget, for work on a finished diagram. The clock starts when it is made."""

    def __init__(self, budget: Budget) -> None:
        self.budget, self._deadline = budget, time.monotonic() + budget.seconds
        self.bytes = usable_mb(budget) * 2**20

    def spend(self, size: float, what: str) -> None:
        """Takes `size` bytes, and looks at the clock."""
        self.bytes -= size
        if self.bytes < 0:
            raise outgrown(what, self.budget)
        if time.monotonic() > self._deadline:
            raise LimitError(
                f"{what} were not found within the time limit of {self.budget.seconds:g} s; raise --time-limit"
            )

    def scratch(self) -> "Allowance":
        """For memory that is given back when a piece of work ends."""
        return copy.copy(self)
