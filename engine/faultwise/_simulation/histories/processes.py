"""Each event as a process in time: how it starts, fails and is put right."""

import hashlib
import math
from typing import NamedTuple

from faultwise._model import laws
from faultwise._model.chance import Clock

EXPONENTIAL, FIXED, LOGNORMAL, AT_TEST, NEVER = range(5)


class Process(NamedTuple):
    """A life is `shift + scale · E^(1/shape)` for a standard exponential E.

    Only a `share` of the failures count. The others have another cause, and until they are repaired none can follow.
    """

    initial: float = 0.0
    share: float = 1.0
    scale: float = math.inf
    shape: float = 1.0
    shift: float = 0.0
    repair_law: float = NEVER
    repair_hours: float = 0.0  # or the interval between tests
    sigma: float = 0.0
    delay: float = 0.0  # or the first test; below 0, at a random time within the first interval


def process_of(law: laws.Law, clock: Clock) -> Process:
    match law:
        case laws.Share(whole, fraction):
            return process_of(whole, clock)._replace(share=fraction)
        case laws.Weibull(scale, shape, shift):
            return Process(scale=scale, shape=shape, shift=shift)
        case laws.Unrepaired(rate):
            return Process(scale=_mean(rate))
        case laws.Markov(initial, rate, repair_rate):
            return Process(
                initial,
                scale=_mean(rate),
                repair_law=EXPONENTIAL if repair_rate else NEVER,
                repair_hours=_mean(repair_rate),
            )
        case laws.Tested(rate, interval, first):
            return Process(
                scale=_mean(rate), repair_law=AT_TEST, repair_hours=interval, delay=-1.0 if first is None else first
            )
        case laws.Repaired(rate, repair):
            kind = {"exponential": EXPONENTIAL, "fixed": FIXED, "lognormal": LOGNORMAL}[repair.law]
            return Process(0.0, 1.0, _mean(rate), 1.0, 0.0, kind, repair.mean_hours, repair.sigma, repair.delay_hours)
    return Process(law.chance(clock).probability)


def chance_of_lasting(process: Process, hours: float) -> float:
    """The chance that an outage which is under way has lasted so long. Lognormal repair is taken as exponential."""
    if not hours or process.repair_law == NEVER:
        return 1.0
    share = hours / process.repair_hours if process.repair_hours else math.inf
    if process.repair_law in (FIXED, AT_TEST):
        return max(0.0, 1 - share) ** (2 if process.repair_law == AT_TEST else 1)
    return math.exp(-share)


def _mean(rate: float) -> float:
    return 1 / rate if rate else math.inf


def stream_key(seed: int, event: str) -> int:
    """By name, so that an event draws the same numbers whatever else the plant holds."""
    return int.from_bytes(hashlib.blake2b(f"{seed} {event}".encode(), digest_size=8).digest())
