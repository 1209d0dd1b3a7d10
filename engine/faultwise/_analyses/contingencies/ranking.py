"""Ranks the outages of a goal that has an exact diagram, and finds their ceilings. Millions are held as arrays."""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from faultwise._analyses.contingencies.outage_risks import OutageRisks
from faultwise._diagrams.diagram import Floats
from faultwise._result import falling
from faultwise._risk.verdicts.crew_waits import repair_jobs
from faultwise._risk.verdicts.worst_case import Exposure, WorstCase
from faultwise._risk.what_if import LossRisks, WhatIf

_ROUNDING = 1e-9
_SHARE_OF_THE_LIMIT_FOR_LONG_WAITS = 1 / 4


class RankedOutages(NamedTuple):
    """Outages as columns. Events go by their positions among those tried, and a single one is paired with itself."""

    first: NDArray[np.intp]
    second: NDArray[np.intp]
    risks: Floats
    is_minimal: NDArray[np.bool_]


def ranked_outages(
    risks: OutageRisks, goal: int, with_no_outage: float, *, depth: int, top: int | None, minimal: bool
) -> tuple[RankedOutages, int]:
    """The `top` outages of a goal, worst first, and how many they were chosen from. Of equals, single ones lead."""
    alone = risks.alone[goal]
    first = second = np.arange(len(alone))
    after = alone
    with_one_fewer = np.full(len(alone), with_no_outage)
    singles_fill_the_list = not minimal and top is not None and np.count_nonzero(alone == 1) >= top
    if depth == 2 and not singles_fill_the_list:
        first_of_two, second_of_two, after_both = _double_outages(risks, goal, minimal=minimal)
        first = np.append(first, first_of_two)
        second = np.append(second, second_of_two)
        after = np.append(after, after_both)
        with_one_fewer = np.append(with_one_fewer, np.maximum(alone[first_of_two], alone[second_of_two]))
    is_minimal = after > with_one_fewer * (1 + _ROUNDING)
    kept = np.flatnonzero(is_minimal) if minimal else np.arange(len(after))
    worst = kept[falling(after[kept])][:top]
    return RankedOutages(first[worst], second[worst], after[worst], is_minimal[worst]), len(kept)


def _double_outages(
    risks: OutageRisks, goal: int, *, minimal: bool
) -> tuple[NDArray[np.intp], NDArray[np.intp], Floats]:
    """The first event, the second event and the risk of each. With `minimal`, only of those that could be minimal."""
    if minimal:
        bearing, table = risks.together(goal, risks.alone[goal] < 1)
        first, second = np.triu_indices(len(bearing), 1)
        return bearing[first], bearing[second], table[first, second]
    first, second = np.triu_indices(len(risks.alone[goal]), 1)
    return first, second, risks.of_every_pair(goal)[first, second]


class Ceilings:
    """The risks of outages in the worst case of the assumptions. An outage keeps a crew for the longest repair."""

    def __init__(self, worst: WorstCase, what_if: WhatIf, rows: NDArray[np.intp]) -> None:
        self._worst = worst
        self._what_if = what_if
        self._rows = rows
        jobs = [job for of_an_event in what_if.conditions.core.once(repair_jobs).values() for job in of_an_event]
        self._exposure = Exposure(max((job.repair.down_hours for job in jobs), default=0.0))
        self._risks_by_wait: dict[float, list[OutageRisks]] = {}

    def of(self, goal: int, outages: RankedOutages, limit: float) -> Floats:
        """The ceiling of each outage. If all break the limit anyway, their risks are returned as they are."""
        if not (outages.risks <= limit).any():
            return outages.risks
        first, second, ceilings = outages.first, outages.second, np.empty(len(outages.risks))
        for events_out, chosen in ((1, first == second), (2, first != second)):
            if not chosen.any():
                continue
            tables = self._worst.wait_tables(self._what_if.situation, self._exposure, also_out=events_out)
            wait = min(table.first_below(limit * _SHARE_OF_THE_LIMIT_FOR_LONG_WAITS) for table in tables)
            raised = [
                risks.alone[goal][first] if events_out == 1 else risks.of_every_pair(goal)[first, second]
                for risks in self._risks_with_a_wait(wait.hours)
            ]
            ceilings[chosen] = np.max([outages.risks, *raised], axis=0)[chosen] + wait.chance_of_longer
        return ceilings

    def _risks_with_a_wait(self, hours: float) -> list[OutageRisks]:
        """For each variant of the worst case, if every repair waits so long."""
        if hours not in self._risks_by_wait:
            variants = self._worst.variants(self._what_if.situation)
            supposed = (self._worst.supposed(variant, self._exposure, hours) for variant in variants)
            self._risks_by_wait[hours] = [
                OutageRisks(LossRisks(self._what_if, situation), self._rows) for situation in supposed
            ]
        return self._risks_by_wait[hours]
