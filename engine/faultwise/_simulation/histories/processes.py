"""Each event as a process in time: how it starts, fails and is put right, in plain numbers that a kernel can read."""

import hashlib
import math
from typing import NamedTuple

from faultwise._model.chance import Clock
from faultwise._model.laws.law import Law

# How a failure ends.
EXPONENTIAL, FIXED, LOGNORMAL, AT_TEST, NEVER = range(5)
_REPAIR_LAWS = {"exponential": EXPONENTIAL, "fixed": FIXED, "lognormal": LOGNORMAL}


class Process(NamedTuple):
    """A law's `LifeCycle` as a row of numbers. A life is `shift + scale · E^(1/shape)` for a standard exponential E.

    Attributes:
        initial: The chance that it is down at hour 0.
        share: The share of the failures that count. The others have another cause, and until they are repaired none
            can follow.
        repair_law: How a failure ends.
        repair_hours: The mean time of a repair, or the interval between tests.
        sigma: The spread of a lognormal repair.
        repair_delay_hours: A fixed time that is added to each repair.
        first_test_hour: The hour of the first test. Below 0, that is at a random time within the first interval.
    """

    initial: float = 0.0
    share: float = 1.0
    scale: float = math.inf
    shape: float = 1.0
    shift: float = 0.0
    repair_law: float = NEVER
    repair_hours: float = 0.0
    sigma: float = 0.0
    repair_delay_hours: float = 0.0
    first_test_hour: float = 0.0


def process_of(law: Law, clock: Clock) -> Process:
    """The process of a single unit. A group must be taken apart first."""
    cycle = law.life_cycle(clock)
    process = Process(cycle.initial, cycle.share, cycle.scale_hours, cycle.shape, cycle.shift_hours)
    if cycle.test_interval_hours is not None:
        first_test = -1.0 if cycle.first_test_hours is None else cycle.first_test_hours
        return process._replace(repair_law=AT_TEST, repair_hours=cycle.test_interval_hours, first_test_hour=first_test)
    if cycle.repair is not None:
        return process._replace(
            repair_law=_REPAIR_LAWS[cycle.repair.law],
            repair_hours=cycle.repair.mean_hours,
            sigma=cycle.repair.sigma,
            repair_delay_hours=cycle.repair.delay_hours,
        )
    return process


def stream_key(seed: int, name: str) -> int:
    """The key of a stream of random numbers. It goes by name, so that the rest of the plant does not change it."""
    return int.from_bytes(hashlib.blake2b(f"{seed} {name}".encode(), digest_size=8).digest())
