"""What each further short circuit would do to a grid's loads."""

from typing import NamedTuple

import faultwise
from faultwise_web._jobs import tell
from faultwise_web._standing import adding, trips_among

_PLANNING_SECONDS = 1.0


class NextFault(NamedTuple):
    """`cut` and `left` are customers and kW off in all: after protection, and after switching."""

    section: str
    cut: tuple[int, float]
    left: tuple[int, float]
    operations: int
    is_proved: bool


def next_faults(model: faultwise.Model, situation: faultwise.Situation) -> list[NextFault]:
    """Worst first: by the load that no switching brings back, and then by that which is cut off."""
    sections = [name for name in model.sections if name not in (*situation.failed, *situation.working)]
    if sought := {*trips_among(situation.observed)} - {*faultwise.trips(model, situation).tripped}:
        # A fault that would explain such a trip is the one that is sought, and not a further one.
        sections = [
            n for n in sections if sought.isdisjoint(faultwise.trips(model, adding(situation, failed=[n])).tripped)
        ]
    found = []
    for place, name in enumerate(sections):
        tell("Planning for each fault", place / len(sections))
        with faultwise.watch_progress(lambda *_: None):
            plan = faultwise.restore(model, adding(situation, failed=[name]), seconds=_PLANNING_SECONDS)
        left = plan.unserved_customers, plan.unserved_kw
        cut = left[0] + plan.restored_customers, left[1] + plan.restored_kw
        found.append(NextFault(name, cut, left, plan.operations, plan.optimal))
    return sorted(found, key=lambda fault: (-fault.left[1], -fault.cut[1]))
