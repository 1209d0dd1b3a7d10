"""`adequacy`: whether the outages that a plant really had are plausible under its model."""

from collections.abc import Iterable
from dataclasses import dataclass
from pathlib import Path

import numpy as np

from faultwise._errors import InputError, Problem
from faultwise._formats.tables.layout import TableLayout
from faultwise._formats.tables.outage_log import read_outage_log
from faultwise._loading import Model, PathName, core_of
from faultwise._result import Result
from faultwise._simulation.experiment import Experiment
from faultwise._simulation.simulation import USUAL_RUNS, check_run
from faultwise._simulation.tally import OUTAGES, UNAVAILABILITY, Tally
from faultwise._simulation.workers import pool_of, run
from faultwise._wording import figure, listing

# Each of the two tests gets half of a 5% chance of a false alarm.
_SIGNIFICANCE = 0.025


@dataclass(frozen=True)
class Finding(Result):
    """`p_value` is two-sided, and is estimated from the histories."""

    observed: float
    expected: float
    p_value: float
    plausible: bool


@dataclass(frozen=True)
class Adequacy(Result):
    """The log had `rows_read` rows, and `outage_hours` in all. `warnings` are the model's, then the log's."""

    goal: str
    hours: float
    availability: Finding
    outages: Finding
    plausible: bool
    summary: str
    rows_read: int = 0
    outage_hours: float = 0.0
    warnings: tuple[Problem, ...] = ()


def adequacy(
    model: Model,
    log: PathName,
    *,
    hours: float,
    goal: str | None = None,
    measures: Iterable[str] = (),
    runs: int = USUAL_RUNS,
    seed: int = 0,
    layout: TableLayout | None = None,
) -> Adequacy:
    """`log` lists the outages of one goal over a period of `hours`. Those that overlap count as one."""
    core = core_of(model)
    goals = core.plant.select_goals([goal] if goal else ())
    if len(goals) > 1:
        raise InputError(f"say which goal the log is of: {listing(goals, 'or')}")
    check_run(hours, runs, seed)
    if runs < 1000:
        raise InputError(f"{runs} runs are too few to judge by; use 1000 or more")
    lengths, rows, warnings = read_outage_log(Path(log), hours, layout)
    down, count = sum(lengths) / hours, len(lengths)
    experiment = Experiment(core.under(measures), None, goals, float(hours), seed, np.array([[down, count]]))
    with pool_of(None, None) as pool:
        (tally,) = run(experiment, runs, pool)
    availability = _finding(tally, UNAVAILABILITY, 1 - down, 1 - float(tally.means[UNAVAILABILITY]))
    outages = _finding(tally, OUTAGES, count, float(tally.means[OUTAGES]))
    doubts = [
        f"the {what}, {figure(found.observed)}, is too {'high' if found.observed > found.expected else 'low'}"
        f" beside the expected {figure(found.expected)}"
        for what, found in (("availability", availability), ("number of outages", outages))
        if not found.plausible
    ]
    summary = f"The log is not plausible under the model: {'; '.join(doubts)}." if doubts else _AGREES
    return Adequacy(
        goals[0],
        hours,
        availability,
        outages,
        not doubts,
        summary,
        rows,
        float(sum(lengths)),
        (*model.warnings, *warnings),
    )


_AGREES = "The log is plausible under the model. That does not prove the model right: a short log can rule out little."


def _finding(tally: Tally, measure: int, observed: float, expected: float) -> Finding:
    as_extreme = int(min(tally.at_least[measure], tally.at_most[measure]))
    p_value = min(1.0, 2 * (as_extreme + 1) / (tally.runs + 1))
    return Finding(observed, expected, p_value, p_value >= _SIGNIFICANCE)
