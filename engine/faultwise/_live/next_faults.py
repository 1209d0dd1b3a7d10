"""`next_faults`: what each further short circuit would do to a grid's loads."""

from collections.abc import Collection
from dataclasses import dataclass, replace
from typing import Any

from faultwise._errors import InputError
from faultwise._grid.switching.restore import restore
from faultwise._grid.trips import trips
from faultwise._live.equipment import CLOSED, OPEN, equipment_of
from faultwise._live.situation import as_many_as_can_hold
from faultwise._loaded_model.model import Model, core_of
from faultwise._model.checks.situation_names import checked_situation
from faultwise._model.formula import tripped
from faultwise._model.situation import Situation
from faultwise._result import Result
from faultwise._support.progress import report_progress, watch_progress


@dataclass(frozen=True)
class NextFault(Result):
    """What one more short circuit would do. The figures include the loads that are off already.

    Attributes:
        section: Where the fault is.
        customers_off: The customers without supply once protection has acted.
        power_off_kw: Their load, in kW.
        unserved_customers: The customers still without supply after the best switching plan.
        unserved_kw: Their load, in kW.
        operations: The number of steps in that plan.
        optimal: Whether the plan is proved best. If not, another may restore more.
    """

    section: str
    customers_off: int
    power_off_kw: float
    unserved_customers: int
    unserved_kw: float
    operations: int
    optimal: bool


def next_faults(model: Model, situation: Situation | None = None, *, seconds: float = 1.0) -> tuple[NextFault, ...]:
    """Plans the restoration after one more fault, on each section in turn: the N-1 check of a grid.

    Sections that the situation states as failed or working are left out. So are those whose fault would explain an
    observed trip, since that is the fault that is being sought, and not a further one.

    Args:
        model: A plant with a grid.
        situation: What is so already. None is the usual state.
        seconds: How long the search for each plan may take.

    Returns:
        The faults, worst first: by the load that no switching brings back, and then by the load that is cut off.

    Raises:
        InputError: The model has no grid, or the situation does not fit it.
        LimitError: The work does not fit the model's budget.
    """
    situation = checked_situation(core_of(model).plant, situation)
    further_faults = _FurtherFaults(model, situation)
    sections = [name for name in model.sections if name not in (*situation.failed, *situation.working)]
    faults = []
    for place, section in enumerate(sections):
        report_progress("Planning for each fault", place / len(sections))
        with watch_progress(lambda _activity, _fraction: None):  # The progress of one plan would hide that of all.
            after = further_faults.situation_after(section)
            if after is None:
                continue
            plan = restore(model, after, seconds=seconds)
        faults.append(
            NextFault(
                section,
                customers_off=plan.unserved_customers + plan.restored_customers,
                power_off_kw=plan.unserved_kw + plan.restored_kw,
                unserved_customers=plan.unserved_customers,
                unserved_kw=plan.unserved_kw,
                operations=plan.operations,
                optimal=plan.optimal,
            )
        )
    return tuple(sorted(faults, key=lambda fault: (-fault.unserved_kw, -fault.power_off_kw)))


class _FurtherFaults:
    """Adds one more fault to a situation. It comes after what was observed, and so may put some of that out of date."""

    def __init__(self, model: Model, situation: Situation) -> None:
        self._model = model
        self._before = situation
        trips_before = trips(model, situation)
        self._seen_trips = [switch for switch in model.switches if tripped(switch) in situation.observed]
        self._unlocated_trips = set(self._seen_trips).difference(trips_before.tripped)
        self._around_unlocated_trips = trips_before.around

    def situation_after(self, section: str) -> Situation | None:
        """The situation to plan for. None if this fault would explain a trip, and so is the one that is sought.

        An observed trip may no longer serve: its supply is gone, or the new fault lies in its dead area and would seem
        to trip a fuse there. It then becomes an open switch, whose area no plan may feed.
        """
        after = self._without_outdated_observations(self._before.adding(failed=[section]))
        if not self._seen_trips:
            return after
        tripping = set(trips(self._model, after).tripped)
        if tripping & self._unlocated_trips:
            return None
        opened = self._with_seen_trips_open(after)
        are_still_seen = all(tripped(switch) in after.observed for switch in self._seen_trips)
        if are_still_seen and tripping <= {*self._seen_trips, *trips(self._model, opened).tripped}:
            return after
        equipment = equipment_of(self._model)
        states = {**equipment.usual_states, **dict.fromkeys(opened.closed, CLOSED), **dict.fromkeys(opened.open, OPEN)}
        return opened.adding(locked=equipment.switches_that_could_feed(states, self._around_unlocated_trips))

    def _without_outdated_observations(self, situation: Situation) -> Situation:
        def keeping(observations: Collection[str]) -> Situation:
            return _without(situation, set(situation.observed).difference(observations))

        if not situation.observed or _is_possible(self._model, situation):
            return situation
        return keeping(as_many_as_can_hold(situation.observed, lambda some: _is_possible(self._model, keeping(some))))

    def _with_seen_trips_open(self, situation: Situation) -> Situation:
        unobserved = _without(situation, [tripped(switch) for switch in self._seen_trips])
        still_closed = tuple(switch for switch in situation.closed if switch not in self._seen_trips)
        return replace(unobserved, closed=still_closed).adding(open=self._seen_trips)


def _without(situation: Situation, observations: Collection[str]) -> Situation:
    """The situation without these observations, and without their times."""
    times: dict[str, Any] = {
        key: {name: hours for name, hours in getattr(situation, key).items() if name not in observations}
        for key in ("since", "history")
    }
    return replace(situation, observed=tuple(name for name in situation.observed if name not in observations), **times)


def _is_possible(model: Model, situation: Situation) -> bool:
    try:
        trips(model, situation)
    except InputError:
        return False
    return True
