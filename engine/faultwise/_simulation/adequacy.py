"""`adequacy`: whether the outages that a plant really had are plausible under its model."""

from collections.abc import Iterable
from dataclasses import dataclass
from pathlib import Path

import numpy as np

from faultwise._errors import InputError, Problem
from faultwise._formats.table_layout import TableLayout
from faultwise._formats.tables.periods.outage_log import read_outage_log
from faultwise._loaded_model.model import Model, PathName, core_of
from faultwise._result import Result
from faultwise._simulation.experiment import Experiment
from faultwise._simulation.simulation import USUAL_RUNS, check_run
from faultwise._simulation.tally import OUTAGES, UNAVAILABILITY, Tally
from faultwise._simulation.workers import run_experiment, worker_pool
from faultwise._wording import figure, listing

# Each of the two tests gets half of a 5% chance of a false alarm.
_SIGNIFICANCE = 0.025
_LEAST_RUNS = 1000


@dataclass(frozen=True)
class Finding(Result):
    """One figure of an outage log, held against the simulated histories.

    Attributes:
        observed: The figure in the log.
        expected: Its mean over the histories.
        p_value: How often a history is as extreme as the log. It is two-sided.
        plausible: Whether the p-value is 0.025 or more.
    """

    observed: float
    expected: float
    p_value: float
    plausible: bool


@dataclass(frozen=True)
class Adequacy(Result):
    """The result of `adequacy`.

    Attributes:
        goal: The name of the goal that the log is of.
        hours: The period that the log covers.
        availability: The test of the share of the period without an outage.
        outages: The test of the number of outages.
        plausible: Whether both tests are passed.
        summary: The verdict in words.
        rows_read: The number of rows that were read from the log.
        outage_hours: The total length of the log's outages.
        warnings: The model's warnings, then the log's.
    """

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
    """Tests whether the outages that a plant really had are plausible under its model.

    The log's availability and its number of outages are each held against simulated histories of the same length.

    Args:
        model: The plant.
        log: The path of a table that lists the outages of one goal. Those that overlap count as one.
        hours: The period that the log covers.
        goal: The goal that the log is of. It may be left out if the model has only one.
        measures: The safety measures that were in force, besides the required ones.
        runs: The number of histories, at least 1,000.
        seed: The seed of the random numbers.
        layout: How to read the table, where that cannot be told from the table itself.

    Returns:
        The two tests, and the verdict.

    Raises:
        InputError: The log cannot be read, the goal is unknown or not named, a number is out of range, or an event has
            no figures.
        LimitError: The diagram does not fit the budget, or a history would hold too many failures and repairs.
    """
    core = core_of(model)
    goals = core.plant.select_goals([goal] if goal else ())
    if len(goals) > 1:
        raise InputError(f"say which goal the log is of: {listing(goals, 'or')}")
    check_run(hours, runs, seed)
    if runs < _LEAST_RUNS:
        raise InputError(f"{runs} runs are too few to judge by; use {_LEAST_RUNS} or more")
    lengths, rows_read, warnings = read_outage_log(Path(log), hours, layout)
    unavailability = sum(lengths) / hours
    thresholds = np.array([[unavailability, len(lengths)]])
    experiment = Experiment(core.with_measures(measures), None, goals, float(hours), seed, thresholds)
    with worker_pool() as pool:
        (tally,) = run_experiment(experiment, runs, pool)
    availability = _finding(tally, UNAVAILABILITY, 1 - unavailability, 1 - float(tally.means[UNAVAILABILITY]))
    outages = _finding(tally, OUTAGES, len(lengths), float(tally.means[OUTAGES]))
    return Adequacy(
        goal=goals[0],
        hours=hours,
        availability=availability,
        outages=outages,
        plausible=availability.plausible and outages.plausible,
        summary=_summary({"availability": availability, "number of outages": outages}),
        rows_read=rows_read,
        outage_hours=float(sum(lengths)),
        warnings=(*model.warnings, *warnings),
    )


def _finding(tally: Tally, tested_figure: int, observed: float, expected: float) -> Finding:
    """A Monte Carlo test. The log counts as one more history, so the p-value is never 0."""
    as_extreme = int(min(tally.at_least[tested_figure], tally.at_most[tested_figure]))
    p_value = min(1.0, 2 * (as_extreme + 1) / (tally.runs + 1))
    return Finding(observed, expected, p_value, p_value >= _SIGNIFICANCE)


def _summary(findings: dict[str, Finding]) -> str:
    doubts = []
    for what, finding in findings.items():
        if not finding.plausible:
            side = "high" if finding.observed > finding.expected else "low"
            doubts.append(
                f"the {what}, {figure(finding.observed)}, is too {side} beside the expected {figure(finding.expected)}"
            )
    if doubts:
        return f"The log is not plausible under the model: {'; '.join(doubts)}."
    return "The log is plausible under the model. That does not prove the model right: a short log can rule out little."
