"""How much of the past a situation must tell."""

from faultwise._loading import Model, core_of


def longest_delay(model: Model) -> float:
    """The hours of the longest chain of delays, or 0 with none. No older change bears on a risk or a countdown."""
    delays = core_of(model).plant.delays
    return delays.horizon if delays else 0.0
