"""The faults that may yet strike a grid, each with its rate and its repair time."""

from collections.abc import Sequence
from typing import NamedTuple

from faultwise._errors import InputError
from faultwise._grid.situation import GridSituation
from faultwise._model.chance import HOURS_PER_YEAR
from faultwise._wording import listing


class Fault(NamedTuple):
    """An event that shorts these `points` (a common cause has several). With no repair, `repair_hours` is None."""

    event: str
    points: tuple[int, ...]
    per_year: float
    repair_hours: float | None

    def with_chance(self, chance: float) -> "Fault":
        """The same fault, counted only in the cases that have this chance."""
        return self._replace(per_year=self.per_year * chance)

    def hours_within(self, start: float, end: float) -> float:
        """How long it lasts between these two times after it strikes."""
        return max(0.0, min(end, self.repair_hours or 0.0) - start)


def possible_faults(grid: GridSituation) -> tuple[list[Fault], list[str]]:
    """The faults on live points that the situation leaves open, and a note on those left out for having no rate."""
    situation, table = grid.conditions.situation, grid.conditions.table
    struck = {name: [point] for name, point in grid.wiring.fault_points.items()}
    for name, point in grid.wiring.fault_points.items():
        for cause in grid.plant.common_causes.get(name, ()):
            struck.setdefault(cause, []).append(point)
    faults, unrated = [], []
    for name, points in struck.items():
        if name in situation.pinned or grid.state.live.isdisjoint(points):
            continue
        per_hour, repair_hours = situation.law(name).rate_and_down_hours(table.clock)
        if per_hour:
            faults.append(Fault(name, tuple(points), per_hour * HOURS_PER_YEAR, repair_hours))
        elif grid.conditions.rows[table.index[name], 0] > 0:
            unrated.append(name)
    notes = [f"Faults on {listing(unrated)} are left out: there is no failure rate."] if unrated else []
    return faults, notes


def require_repair_times(faults: Sequence[Fault]) -> None:
    """Raises `InputError` if one of the faults is never repaired."""
    if unrepaired := [fault.event for fault in faults if fault.repair_hours is None]:
        raise InputError(f"an interruption lasts until the repair, so give {listing(unrepaired)} an `mttr`")
