"""How much the wait for a crew can add to a risk that was found with every repair starting at once.

Unless something that a goal rests on has waited longer than x hours, the goal is no likelier than if every repair took
x hours more. So its risk is at most that one, plus the chance of so long a wait. docs/clock.md has the formula.
"""

import functools
import math
from collections.abc import Iterator, Sequence
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from faultwise._core import Core
from faultwise._diagrams.diagram import Floats
from faultwise._model.ages import repair_tail
from faultwise._model.laws import Group, Law, Markov, Repaired, Share
from faultwise._model.repair import Repair
from faultwise._situation.resolved import ResolvedSituation

_OVERLOADED = 0.9  # the share of the crews' time beyond which no wait is ruled out
_POINTS, _LONGEST_WAIT = 96, 60.0  # the last in mean times of the longest repair


class RepairJob(NamedTuple):
    """Something that fails now and then, and takes one crew to repair."""

    rate: float
    repair: Repair


def jobs_of(law: Law) -> Iterator[RepairJob]:
    """A cold spare is counted as if it ran."""
    match law:
        case Group():
            for part in law.structure()[1].values():
                yield from jobs_of(part)
        case Share(whole, fraction):
            yield from (job._replace(rate=fraction * job.rate) for job in jobs_of(whole))
        case Repaired(rate, repair):
            yield RepairJob(rate, repair)
        case Markov(_, rate, repair_rate) if repair_rate:
            yield RepairJob(rate, Repair(1 / repair_rate))


def repair_jobs(core: Core) -> dict[str, list[RepairJob]]:
    """By event. It is empty unless there are fewer crews than jobs."""
    plant = core.plant
    if not plant.crews:
        return {}
    jobs = {name: list(jobs_of(plant.events[name].law)) for name in filter(plant.is_repaired_by_crews, plant.events)}
    return {name: some for name, some in jobs.items() if some} if sum(map(len, jobs.values())) > plant.crews else {}


def lengthened(law: Law, hours: float) -> Law:
    """A simple law whose repair starts so many hours late."""
    if isinstance(law, Markov) and law.repair_rate:
        return replace(law, repair_rate=1 / (1 / law.repair_rate + hours))
    return law.delayed(hours)


def crews_busy(core: Core, situation: ResolvedSituation) -> int:
    """How many crews the equipment that is out keeps."""
    usual, plant = core.once(repair_jobs), core.plant
    busy = sum(len(jobs) for name, jobs in usual.items() if situation.pinned.get(name))
    for name in filter(situation.is_out, situation.parts):
        if (group := plant.parts[name].group) in usual and not situation.pinned.get(group):
            busy += len(list(jobs_of(plant.law(name))))
    if not usual.keys().isdisjoint([*situation.suspects, *situation.members_seen_down]):
        busy += len(situation.evidence)  # Each observation has a cause, which somebody is repairing.
    return busy


def hours_until_the_crews_are_free(core: Core, situation: ResolvedSituation) -> float:
    """The longest that something which is out will keep its crew: until it is back, or for its mean repair."""
    usual, back, plant = core.once(repair_jobs), situation.stated.back, core.plant
    hours = [0.0]
    for name in (*filter(situation.is_out, [*situation.pinned, *situation.parts]), *situation.suspects):
        if (name if name in plant.events else plant.parts[name].group) in usual:
            hours += [back.get(name, job.repair.down_hours) for job in jobs_of(plant.law(name))]
    return max(hours)


class Queue(NamedTuple):
    """For each of the `waits`, in hours: the chance that something is down after a longer wait for a crew."""

    waits: Floats
    chances: Floats

    def first_below(self, chance: float) -> tuple[float, float]:
        """The shortest wait that is exceeded with at most this chance, or else the longest; and its own chance."""
        place = min(len(self.waits) - 1, int(np.count_nonzero(self.chances > chance)))
        return self.waits.item(place), self.chances.item(place)


def queues(
    core: Core, situation: ResolvedSituation, waiting: frozenset[str], hours_out: float, also_out: int = 0
) -> list[Queue]:
    """Up to two cautious accounts of how long the `waiting` events wait, while all that is out keeps its crew.

    In one, the other crews do all the work for ever. In the other, nothing is repaired for as long as anything has been
    out, and `hours_out` more. `also_out` further items each take a crew as long.
    """
    usual, crews = core.once(repair_jobs), core.plant.crews or 0
    jobs = {name: list(jobs_of(situation.law(name))) for name in usual if not situation.pinned.get(name)}
    every, exposed = (tuple(job for name in names for job in jobs[name]) for names in (jobs, jobs.keys() & waiting))
    busy, found = also_out + crews_busy(core, situation), []
    if busy < crews:
        found.append(_queue(every, exposed, crews - busy))
    if busy:
        out = [*filter(situation.pinned.get, usual), *filter(situation.is_out, situation.parts)]
        ages = [*map(situation.age, out), *(suspect.hours for suspect in situation.suspects.values())]
        waits, chances = _queue(every, exposed, crews)
        found.append(Queue(waits + hours_out + max(ages, default=0.0), chances))
    return found


def _queue(jobs: tuple[RepairJob, ...], exposed: Sequence[RepairJob], crews: int) -> Queue:
    waits, longer = _wait_for_a_crew(jobs, crews)
    mean_excess = np.append(np.cumsum((longer[:-1] * np.diff(waits))[::-1])[::-1], 0.0)
    still_waiting = math.fsum(job.rate for job in exposed) * mean_excess
    under_repair = math.fsum(job.rate * job.repair.down_hours for job in exposed) * longer
    return Queue(waits, np.minimum(1.0, still_waiting + under_repair))


@functools.lru_cache(16)
def _wait_for_a_crew(jobs: Sequence[RepairJob], crews: int) -> tuple[Floats, Floats]:
    """Hours, and for each a cautious figure for the chance that a new failure waits longer.

    It waits so long only if as many earlier repairs as there are crews last that long. The factors in `free` allow for
    the queue, as in Erlang's formula for like repairs.
    """
    jobs = [job for job in jobs if job.rate and job.repair.down_hours]
    if len(jobs) <= crews:
        return np.zeros(1), np.zeros(1)
    free = 1 - sum(job.rate * job.repair.down_hours for job in jobs) / crews
    if free < 1 - _OVERLOADED:
        return np.array([0.0, 1e12]), np.ones(2)
    lengths = [job.repair.down_hours for job in jobs]
    waits = np.append(0.0, np.geomspace(min(lengths) / 8, _LONGEST_WAIT * max(lengths) / free, _POINTS))
    left = {repair: _time_left(repair, waits * free) for repair in {job.repair for job in jobs}}
    by_count = np.zeros((crews + 1, len(waits)))  # the chance that so many repairs all last that long
    by_count[0] = 1.0
    for job in jobs:
        by_count[1:] += by_count[:-1] * (job.rate * left[job.repair])
    return waits, np.minimum(1.0, by_count[crews] / free)


def _time_left(repair: Repair, hours: Floats) -> Floats:
    """The mean time by which a repair outlasts these hours, and at least that of an exponential one."""
    exponential = repair.down_hours * np.exp(-hours / repair.down_hours)
    return np.maximum(exponential, [repair_tail(repair, one)[1] for one in hours.tolist()])
