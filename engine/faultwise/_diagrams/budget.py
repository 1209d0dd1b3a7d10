"""What building a diagram may cost."""

import math
from dataclasses import dataclass

from faultwise._errors import InputError

# A node, its share of the hash tables and of the cache, and its copy in the flat arrays.
_BYTES_PER_NODE = 56


@dataclass(frozen=True, kw_only=True)
class Budget:
    """Limits on the time and memory for building one exact diagram, and whether diagrams are kept on disk."""

    seconds: float = 60.0
    memory_mb: float = 2048.0
    cache: bool = True

    def __post_init__(self) -> None:
        for name, value in (("time", self.seconds), ("memory", self.memory_mb)):
            if not 0 < value < math.inf:
                raise InputError(f"the {name} limit must be a number above 0, not {value:g}")


def node_capacity(budget: Budget) -> int:
    return max(64, min(1 << 30, int(budget.memory_mb * 2**20 / _BYTES_PER_NODE)))
