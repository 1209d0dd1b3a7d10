"""A mixed-integer linear programme that is built row by row, and solved by HiGHS."""

import math
import threading
import time
from collections.abc import Iterable, Mapping, Sequence
from typing import TYPE_CHECKING, NamedTuple, TypeAlias

import numpy as np

if TYPE_CHECKING:
    import highspy

Terms: TypeAlias = Iterable[tuple[int, float]]  # a weighted sum: each variable with its weight
Constraint: TypeAlias = tuple[float, Terms, float]  # the least value, the sum, and the most
_Row: TypeAlias = tuple[float, dict[int, float], float]  # the same, with each variable once

# On these small and tight programmes, what is switched off here takes three quarters of the time.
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


class SolverResult(NamedTuple):
    """The value of each variable, or None if no solution was found. `is_proved` means best, or else impossible."""

    values: Sequence[float] | None
    objective: float
    is_proved: bool


_UNSOLVED = SolverResult(None, math.inf, is_proved=False)
_IMPOSSIBLE = SolverResult(None, math.inf, is_proved=True)


class IntegerProgramme:
    """Variables and constraints, to be solved by the deadline. Variables go by their numbers, from 0."""

    def __init__(self, deadline: float) -> None:
        self._deadline = deadline
        self._columns: list[tuple[float, float, bool]] = []
        self._rows: list[_Row] = []

    def variable(self, least: float = 0.0, most: float = 1.0, *, is_integer: bool = True) -> int:
        """Adds a variable, by default a binary one, and returns its number."""
        self._columns.append((least, most, is_integer))
        return len(self._columns) - 1

    def require(self, least: float, terms: Terms, most: float) -> None:
        """Adds the constraint that a weighted sum lies between two values."""
        self._rows.append((least, _summed(terms), most))

    def minimise(self, objective: Mapping[int, float], also: Iterable[Constraint] = ()) -> SolverResult:
        """Finds the least weighted sum. The constraints in `also` hold for this call alone."""
        rows = [*self._rows, *((least, _summed(terms), most) for least, terms, most in also)]
        if any(not terms and not least <= 0 <= most for least, terms, most in rows):
            return _IMPOSSIBLE
        if not self._columns:
            return SolverResult((), 0.0, is_proved=True)
        import highspy

        seconds = self._deadline - time.monotonic()
        if seconds <= 0:
            return _UNSOLVED
        solver = highspy.Highs()
        for option, value in (_OPTIONS | {"time_limit": seconds}).items():
            solver.setOptionValue(option, value)
        replies = [*self._pass_columns(solver, objective), _pass_rows(solver, rows)]
        if highspy.HighsStatus.kError in replies or not _run(solver):
            return _UNSOLVED
        statuses = highspy.HighsModelStatus
        is_proved = solver.getModelStatus() in (statuses.kOptimal, statuses.kInfeasible)
        if solver.getInfo().primal_solution_status != highspy.kSolutionStatusFeasible:
            return _IMPOSSIBLE if is_proved else _UNSOLVED
        return SolverResult(solver.getSolution().col_value, solver.getObjectiveValue(), is_proved)

    def _pass_columns(self, solver: "highspy.Highs", objective: Mapping[int, float]) -> "list[highspy.HighsStatus]":
        count = len(self._columns)
        numbers = np.arange(count, dtype=np.int32)
        lower, upper, is_integer = np.array(self._columns, float).T.copy()
        costs = np.array([objective.get(column, 0.0) for column in range(count)], float)
        return [
            solver.addVars(count, lower, upper),
            solver.changeColsCost(count, numbers, costs),
            solver.changeColsIntegrality(count, numbers, is_integer.astype(np.uint8)),
        ]


def _pass_rows(solver: "highspy.Highs", rows: Sequence[_Row]) -> "highspy.HighsStatus":
    """Gives the solver its constraints, as a compressed sparse row matrix."""
    lower = np.array([least for least, _, _ in rows], float)
    upper = np.array([most for _, _, most in rows], float)
    sums = [terms for _, terms, _ in rows]
    starts = np.cumsum([0, *map(len, sums)], dtype=np.int32)[:-1]
    columns = np.array([column for terms in sums for column in terms], np.int32)
    weights = np.array([weight for terms in sums for weight in terms.values()], float)
    return solver.addRows(len(rows), lower, upper, len(columns), starts, columns, weights)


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
    return bool(replies) and highspy.HighsStatus.kError not in replies


def _summed(terms: Terms) -> dict[int, float]:
    """By variable, the sum of its weights, unless that is 0."""
    weights: dict[int, float] = {}
    for column, weight in terms:
        weights[column] = weights.get(column, 0.0) + weight
    return {column: weight for column, weight in weights.items() if weight}
