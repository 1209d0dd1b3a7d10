"""`longest_delay`: how much of the past a situation must tell."""

from faultwise._loaded_model.model import Model, core_of


def longest_delay(model: Model) -> float:
    """Gives the length of the longest chain of delays. No older change bears on a risk or a countdown.

    Args:
        model: The plant.

    Returns:
        The length in hours, or 0 if no rule has a delay.
    """
    delays = core_of(model).plant.delays
    return delays.horizon if delays else 0.0
