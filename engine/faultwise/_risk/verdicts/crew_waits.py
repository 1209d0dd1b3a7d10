"""How much the wait for a crew can add to a risk that was found with every repair starting at once.

Unless something that a goal rests on has waited longer than x hours, the goal is no likelier than if every repair took
x hours more. So its risk is at most that one, plus the chance of so long a wait. docs/situations.md has the formula.
"""

import functools
import math
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from faultwise._diagrams.diagram import Floats
from faultwise._loaded_model.core import Core
from faultwise._model.laws.law import RepairJob
from faultwise._model.laws.repair import RepairTime, repair_tail
from faultwise._situation.resolved import ResolvedSituation

_OVERLOADED = 0.9  # the share of the crews' time beyond which no wait is ruled out
_ENDLESS_HOURS = 1e12
_WAITS_IN_A_TABLE = 96
_SHORTEST_WAIT = 1 / 8  # in mean times of the shortest repair
_LONGEST_WAIT = 60.0  # in mean times of the longest repair


class Wait(NamedTuple):
    """A wait for a crew, and the chance that something is down after a longer one."""

    hours: float
    chance_of_longer: float


class WaitTable(NamedTuple):
    """Waits in `hours`, shortest first, and for each the chance that something is down after a longer one."""

    hours: Floats
    chances: Floats

    def first_below(self, chance: float) -> Wait:
        """The shortest wait that is exceeded with at most this chance, or else the longest."""
        place = min(len(self.hours) - 1, int(np.count_nonzero(self.chances > chance)))
        return Wait(self.hours.item(place), self.chances.item(place))


NO_WAIT = WaitTable(np.zeros(1), np.zeros(1))


def repair_jobs(core: Core) -> dict[str, list[RepairJob]]:
    """By event, the work that it makes for the crews. It is empty unless there are fewer crews than jobs."""
    plant = core.plant
    if not plant.crews:
        return {}
    by_event = {name: plant.events[name].law.repair_jobs() for name in filter(plant.is_repaired_by_crews, plant.events)}
    if sum(map(len, by_event.values())) <= plant.crews:
        return {}
    return {name: jobs for name, jobs in by_event.items() if jobs}


def crews_busy(core: Core, situation: ResolvedSituation) -> int:
    """How many crews the equipment that is out keeps."""
    jobs_by_event, plant = core.once(repair_jobs), core.plant
    busy = sum(len(jobs) for name, jobs in jobs_by_event.items() if situation.pinned.get(name))
    for part in filter(situation.is_out, situation.parts):
        group = situation.event_of(part)
        if group in jobs_by_event and not situation.pinned.get(group):
            busy += len(plant.law(part).repair_jobs())
    if not jobs_by_event.keys().isdisjoint([*situation.suspects, *situation.members_seen_down]):
        busy += len(situation.evidence)  # Each observation has a cause, which somebody is repairing.
    return busy


def hours_until_the_crews_are_free(core: Core, situation: ResolvedSituation) -> float:
    """The longest that something which is out will keep its crew: until it is back, or for its mean repair."""
    hours = [0.0]
    for name in (*situation.failed_events_and_parts(), *situation.suspects):
        if situation.event_of(name) in core.once(repair_jobs):
            hours += [
                situation.stated.back.get(name, job.repair.down_hours) for job in core.plant.law(name).repair_jobs()
            ]
    return max(hours)


def wait_tables(
    core: Core, situation: ResolvedSituation, waiting: frozenset[str], hours_out: float, also_out: int = 0
) -> list[WaitTable]:
    """Up to two cautious accounts of how long the `waiting` events wait, while all that is out keeps its crew.

    In one, the other crews do all the work for ever. In the other, nothing is repaired for as long as anything has been
    out, and `hours_out` more. `also_out` further items each take a crew as long.
    """
    repaired, crews = core.once(repair_jobs), core.plant.crews or 0
    by_event = {name: situation.law(name).repair_jobs() for name in repaired if not situation.pinned.get(name)}
    all_jobs = tuple(job for jobs in by_event.values() for job in jobs)
    waiting_jobs = [job for name in by_event.keys() & waiting for job in by_event[name]]
    busy = also_out + crews_busy(core, situation)
    tables = []
    if busy < crews:
        tables.append(_wait_table(all_jobs, waiting_jobs, crews - busy))
    if busy:
        with_all_crews = _wait_table(all_jobs, waiting_jobs, crews)
        waits = with_all_crews.hours + hours_out + _longest_time_out(core, situation)
        tables.append(WaitTable(waits, with_all_crews.chances))
    return tables


def _longest_time_out(core: Core, situation: ResolvedSituation) -> float:
    out = [*filter(situation.pinned.get, core.once(repair_jobs)), *filter(situation.is_out, situation.parts)]
    return max([*map(situation.age, out), *(suspect.hours for suspect in situation.suspects.values())], default=0.0)


def _wait_table(all_jobs: tuple[RepairJob, ...], waiting_jobs: Sequence[RepairJob], crews: int) -> WaitTable:
    """By Little's law, from the chance that one failure waits longer: it is then still waiting, or under repair."""
    waits, waits_longer = _chances_of_waiting(all_jobs, crews)
    areas = waits_longer[:-1] * np.diff(waits)
    mean_excess = np.append(np.cumsum(areas[::-1])[::-1], 0.0)
    still_waiting = math.fsum(job.rate for job in waiting_jobs) * mean_excess
    under_repair = math.fsum(job.rate * job.repair.down_hours for job in waiting_jobs) * waits_longer
    return WaitTable(waits, np.minimum(1.0, still_waiting + under_repair))


@functools.lru_cache(16)
def _chances_of_waiting(jobs: Sequence[RepairJob], crews: int) -> tuple[Floats, Floats]:
    """Hours, and for each a cautious figure for the chance that a new failure waits longer.

    It waits so long only if as many earlier repairs as there are crews last that long. The share of their time that the
    crews are `free` allows for the queue, as in Erlang's formula for like repairs.
    """
    jobs = [job for job in jobs if job.rate and job.repair.down_hours]
    if len(jobs) <= crews:
        return NO_WAIT
    free = 1 - sum(job.rate * job.repair.down_hours for job in jobs) / crews
    if free < 1 - _OVERLOADED:
        return np.array([0.0, _ENDLESS_HOURS]), np.ones(2)
    lengths = [job.repair.down_hours for job in jobs]
    shortest, longest = _SHORTEST_WAIT * min(lengths), _LONGEST_WAIT * max(lengths) / free
    waits = np.append(0.0, np.geomspace(shortest, longest, _WAITS_IN_A_TABLE))
    time_left = {repair: _time_left(repair, waits * free) for repair in {job.repair for job in jobs}}
    by_count = np.zeros((crews + 1, len(waits)))  # the chance that so many repairs all last that long
    by_count[0] = 1.0
    for job in jobs:
        by_count[1:] += by_count[:-1] * (job.rate * time_left[job.repair])
    return waits, np.minimum(1.0, by_count[crews] / free)


def _time_left(repair: RepairTime, waits: Floats) -> Floats:
    """The mean time by which a repair outlasts each wait, and at least that of an exponential one."""
    if_exponential = repair.down_hours * np.exp(-waits / repair.down_hours)
    tails = [repair_tail(repair, hours) for hours in waits.tolist()]
    return np.maximum(if_exponential, [mean_excess for _, mean_excess in tails])
