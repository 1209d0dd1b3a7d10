"""`next_faults`: what each further short circuit would do to a grid's loads."""

from collections.abc import Collection
from dataclasses import dataclass, replace
from typing import Any

from faultwise._errors import InputError
from faultwise._grid.switching.restore import restore
from faultwise._grid.trips import trips
from faultwise._live.equipment import CLOSED, OPEN, equipment_of
from faultwise._loaded_model.model import Model, core_of
from faultwise._model.checks.situation_names import checked_situation
from faultwise._model.grid.rules import tripped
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
    sections = _sections_at_risk(model, situation)
    faults = []
    for place, section in enumerate(sections):
        report_progress("Planning for each fault", place / len(sections))
        with watch_progress(lambda _activity, _fraction: None):  # The progress of one plan would hide that of all.
            plan = restore(model, _with_further_fault(model, situation, section), seconds=seconds)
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


def _sections_at_risk(model: Model, situation: Situation) -> list[str]:
    explained = trips(model, situation).tripped
    unlocated = {name for name in model.switches if tripped(name) in situation.observed and name not in explained}
    sections = [name for name in model.sections if name not in (*situation.failed, *situation.working)]
    if not unlocated:
        return sections
    return [
        name
        for name in sections
        if unlocated.isdisjoint(trips(model, _with_what_can_still_be_observed(model, situation, name)).tripped)
    ]


def _with_what_can_still_be_observed(model: Model, situation: Situation, section: str) -> Situation:
    """The situation with one more fault. That comes after what was observed, and so may put some of it out of date."""
    after = situation.adding(failed=[section])
    if not situation.observed or _is_possible(model, after):
        return after
    outdated = list(situation.observed)
    for observation in situation.observed:
        others = [other for other in outdated if other != observation]
        if _is_possible(model, _without(after, others)):
            outdated = others
    return _without(after, outdated)


def _with_further_fault(model: Model, situation: Situation, section: str) -> Situation:
    """The situation to plan for after one more fault.

    An observed trip may no longer serve: its supply is gone, or the new fault lies in its dead area and would seem to
    trip a fuse there. It then becomes an open switch, whose area no plan may feed.
    """
    after = _with_what_can_still_be_observed(model, situation, section)
    seen = [switch for switch in model.switches if tripped(switch) in situation.observed]
    if not seen:
        return after
    still_closed = tuple(switch for switch in after.closed if switch not in seen)
    opened = replace(_without(after, [tripped(switch) for switch in seen]), closed=still_closed).adding(open=seen)
    are_still_seen = all(tripped(switch) in after.observed for switch in seen)
    if are_still_seen and {*trips(model, after).tripped} <= {*seen, *trips(model, opened).tripped}:
        return after
    equipment = equipment_of(model)
    states = {**equipment.usual_states, **dict.fromkeys(opened.closed, CLOSED), **dict.fromkeys(opened.open, OPEN)}
    return opened.adding(locked=equipment.switches_that_could_feed(states, trips(model, situation).around))


def _without(situation: Situation, observations: Collection[str]) -> Situation:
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
