"""A mixed-integer programme, built row by row and solved by HiGHS."""

import math
import threading
import time
from collections.abc import Iterable, Mapping, Sequence
from typing import TYPE_CHECKING, NamedTuple, TypeAlias

import numpy as np

if TYPE_CHECKING:
    import highspy


Terms: TypeAlias = Iterable[tuple[int, float]]
Row: TypeAlias = tuple[float, Terms, float]
# On these small and tight programmes, what is switched off here took three quarters of the time.
_OPTIONS = {
    "output_flag": False,
    "threads": 1,
    "mip_rel_gap": 0.0,
    "mip_heuristic_run_rins": False,
    "mip_heuristic_run_rens": False,
    "mip_heuristic_run_feasibility_jump": False,
    "mip_heuristic_run_root_reduced_cost": False,
    "mip_detect_symmetry": False,
    "mip_allow_restart": False,
    "mip_pscost_minreliable": 0,
    "mip_allow_cut_separation_at_nodes": False,
    "mip_pool_soft_limit": 1,
}


class Solution(NamedTuple):
    values: Sequence[float] | None
    objective: float
    is_proved: bool  # best, or impossible


_UNSOLVED = Solution(None, math.inf, False)


class Matrix:
    def __init__(self, deadline: float) -> None:
        self._deadline = deadline
        self._columns: list[tuple[float, float, bool]] = []
        self._rows: list[tuple[float, dict[int, float], float]] = []

    def variable(self, least: float = 0.0, most: float = 1.0, *, whole: bool = True) -> int:
        self._columns.append((least, most, whole))
        return len(self._columns) - 1

    def require(self, least: float, terms: Terms, most: float) -> None:
        self._rows.append((least, _summed(terms), most))

    def minimise(self, objective: Mapping[int, float], also: Iterable[Row] = ()) -> Solution:
        """The rows in `also` hold for this call alone."""
        rows = [*self._rows, *((least, _summed(terms), most) for least, terms, most in also)]
        if any(not terms and not least <= 0 <= most for least, terms, most in rows):
            return Solution(None, math.inf, True)
        if not self._columns:
            return Solution((), 0.0, True)
        import highspy

        if (seconds := self._deadline - time.monotonic()) <= 0:
            return _UNSOLVED
        solver = highspy.Highs()
        for option, value in (_OPTIONS | {"time_limit": seconds}).items():
            solver.setOptionValue(option, value)
        count, numbers = len(self._columns), np.arange(len(self._columns), dtype=np.int32)
        lower, upper, is_whole = np.array(self._columns, float).T.copy()
        costs = np.array([objective.get(column, 0.0) for column in range(count)], float)
        starts = np.cumsum([0, *(len(terms) for _, terms, _ in rows)], dtype=np.int32)
        replies = (
            solver.addVars(count, lower, upper),
            solver.changeColsCost(count, numbers, costs),
            solver.changeColsIntegrality(count, numbers, is_whole.astype(np.uint8)),
            solver.addRows(
                len(rows),
                np.array([row[0] for row in rows], float),
                np.array([row[2] for row in rows], float),
                int(starts[-1]),
                starts[:-1],
                np.array([column for _, terms, _ in rows for column in terms], np.int32),
                np.array([weight for _, terms, _ in rows for weight in terms.values()], float),
            ),
        )
        if highspy.HighsStatus.kError in replies or not _run(solver):
            return _UNSOLVED
        statuses = highspy.HighsModelStatus
        is_proved = solver.getModelStatus() in (statuses.kOptimal, statuses.kInfeasible)
        if solver.getInfo().primal_solution_status != highspy.kSolutionStatusFeasible:
            return Solution(None, math.inf, is_proved)
        return Solution(solver.getSolution().col_value, solver.getObjectiveValue(), is_proved)


def _run(solver: "highspy.Highs") -> bool:
    """Runs the solver in a new thread, and says whether it ended without an error.

    HiGHS keeps a scheduler for each thread that calls it, and refuses a later run there with another number of threads.
    In the caller's thread, the host program's runs would make ours fail, and ours would make the host's fail.
    """
    import highspy

    replies: list[highspy.HighsStatus] = []
    thread = threading.Thread(target=lambda: replies.append(solver.run()), name="faultwise-highs")
    thread.start()
    thread.join()
    return bool(replies) and replies[0] != highspy.HighsStatus.kError


def _summed(terms: Terms) -> dict[int, float]:
    weights: dict[int, float] = {}
    for column, weight in terms:
        weights[column] = weights.get(column, 0.0) + weight
    return {column: weight for column, weight in weights.items() if weight}
