"""`simulate`: the distribution of availability over an operating period."""

import math
from collections.abc import Iterable, Mapping
from dataclasses import dataclass
from functools import partial

import numpy as np

from faultwise._diagrams.diagram import Floats
from faultwise._errors import InputError, Problem
from faultwise._loaded_model.model import Model, core_of
from faultwise._model.situation import Situation
from faultwise._result import Result
from faultwise._simulation.experiment import Experiment
from faultwise._simulation.interval import Interval, half_width
from faultwise._simulation.programmes import Comparison, candidate_programmes, compare_programmes
from faultwise._simulation.tally import LONGEST_OUTAGE, OUTAGES, UNAVAILABILITY, Bar, Tally
from faultwise._simulation.workers import run_experiment, worker_pool
from faultwise._wording import bound_figure

USUAL_RUNS = 100_000
_USUAL_RUNS_FOR_PRECISION = 20_000_000
_MOST_RUNS = 10**9
_FEW_OUTAGES = 30
_QUANTILES = (0.01, 0.05, 0.1, 0.25, 0.5, 0.75, 0.9, 0.95, 0.99)


@dataclass(frozen=True)
class GoalSimulation(Result):
    """What the histories showed for one goal. An outage is a stretch of time in which the goal holds.

    Attributes:
        label: The goal in words.
        mean_availability: The mean share of the period without an outage.
        standard_error: The standard error of that mean.
        availability_interval: The 95% interval of that mean.
        required: The required availability, or None if none was given and the goal has no limit.
        shortfall_probability: The share of the histories at or below the required availability. It is None if none is
            required, or if no history had an outage or a shortfall.
        shortfall_interval: The 95% interval of that share, or None if no availability is required.
        histories_with_outage: How many histories had an outage.
        mean_outages: The mean number of outages in a period.
        outages_interval: The 95% interval of that mean.
        mean_longest_outage_hours: The mean of each history's longest outage, which is 0 where it had none.
        longest_outage_interval: The 95% interval of that mean, in hours.
        worst_outage_hours: The longest outage in any history.
        quantiles: Quantiles of availability, under the keys "0.01" to "0.99".
        quantile_intervals: The 95% interval of each quantile.
        histogram: The histories by availability, worst first. The last bar has those with no outage.
        notes: Cautions about these figures.
    """

    label: str
    mean_availability: float
    standard_error: float
    availability_interval: Interval
    required: float | None
    shortfall_probability: float | None
    shortfall_interval: Interval | None
    histories_with_outage: int
    mean_outages: float
    outages_interval: Interval
    mean_longest_outage_hours: float
    longest_outage_interval: Interval
    worst_outage_hours: float
    quantiles: Mapping[str, float]
    quantile_intervals: Mapping[str, Interval]
    histogram: tuple[Bar, ...]
    notes: tuple[str, ...]


@dataclass(frozen=True)
class Simulation(Result):
    """The result of `simulate`.

    Attributes:
        title: The model's title.
        hours: The length of each history.
        runs: The number of histories that were run.
        seed: The seed of the random numbers.
        measures: The safety measures in force, including the required ones.
        goals: The figures of each goal, by name.
        comparison: The safety programmes, or None if they were not compared.
        notes: Cautions about the method and the precision.
        warnings: The model's warnings.
    """

    title: str
    hours: float
    runs: int
    seed: int
    measures: tuple[str, ...]
    goals: Mapping[str, GoalSimulation]
    comparison: Comparison | None
    notes: tuple[str, ...]
    warnings: tuple[Problem, ...] = ()


def simulate(
    model: Model,
    situation: Situation | None = None,
    *,
    goals: Iterable[str] = (),
    hours: float | None = None,
    runs: int | None = None,
    seed: int = 0,
    required: float | None = None,
    measures: Iterable[str] = (),
    compare: bool = False,
    acceptable: float = 0.05,
    precision: float | None = None,
    relative_precision: float | None = None,
    workers: int | None = None,
    scheduler: str | None = None,
) -> Simulation:
    """Draws many histories of the plant at random, and shows how availability varies between them.

    Args:
        model: The plant.
        situation: What is known at the start of each history. By default, nothing.
        goals: The goals to follow. By default, all of the model's.
        hours: The length of a history. By default, the mission time.
        runs: The number of histories, 100,000 by default. With a precision it is only a ceiling, 20 million by default.
        seed: The seed of the random numbers. One seed gives one result, whatever the workers.
        required: The availability at or below which a history is a shortfall. By default, 1 minus the goal's limit.
        measures: The safety measures to put in force, besides the required ones.
        compare: Whether to try every programme that holds `measures`, and recommend the safest acceptable one.
        acceptable: The greatest probability of a shortfall that a recommended programme may have.
        precision: Stop once the 95% interval of each mean availability has at most this half-width.
        relative_precision: The same, as a share of the unavailability. If both are given, both must be reached.
        workers: How many chunks of histories run at once. By default, one for each core or cluster thread.
        scheduler: The address of a Dask scheduler to run on. By default, threads of this process do the work.

    Returns:
        The figures of each goal, with their 95% intervals.

    Raises:
        InputError: A name is unknown, a number is out of range, an event has no figures, the situation is impossible,
            there is nothing to compare programmes by, or the cluster cannot do the work.
        LimitError: The diagram does not fit the budget, or a history would hold too many failures and repairs.
    """
    core = core_of(model)
    plant = core.plant
    names = plant.select_goals(goals)
    if hours is None:
        hours = plant.mission_hours
    has_precision = precision is not None or relative_precision is not None
    runs = _number_of_runs(runs, has_precision=has_precision)
    check_run(hours, runs, seed)
    _check_targets([precision, relative_precision], required, acceptable)
    limits = [plant.limit(name) if required is None else 1 - required for name in names]
    thresholds = _thresholds(limits, compare=compare)
    with_measures = core.with_measures(measures)
    programmes = candidate_programmes(plant, with_measures.plant.programme) if compare else []

    def is_enough(tallies: list[Tally]) -> bool:
        return has_precision and all(_is_precise(tally, precision, relative_precision) for tally in tallies)

    prepare = partial(
        Experiment, situation=situation, goals=names, hours=float(hours), seed=seed, thresholds=thresholds
    )
    with worker_pool(workers, scheduler) as pool:
        experiment = prepare(with_measures)
        tallies = run_experiment(experiment, runs, pool, is_enough=is_enough)
        runs_made = tallies[0].runs
        tried = {}
        for number, programme in enumerate(programmes, 1):
            activity = f"Programme {number} of {len(programmes)}"
            tried[programme] = run_experiment(prepare(core.with_measures(programme)), runs_made, pool, activity)

    notes = list(experiment.notes)
    if has_precision and not is_enough(tallies):
        notes.append(f"The precision was not reached in {runs:,} histories; raise the number of runs.")
    return Simulation(
        title=plant.title,
        hours=hours,
        runs=runs_made,
        seed=seed,
        measures=with_measures.plant.programme,
        goals={
            name: _goal_simulation(plant.label(name), tally, hours, _required_availability(required, limit))
            for name, tally, limit in zip(names, tallies, limits, strict=True)
        },
        comparison=compare_programmes(plant, tried, acceptable) if compare else None,
        notes=tuple(notes),
        warnings=plant.warnings,
    )


def check_run(hours: float, runs: int, seed: int) -> None:
    """Raises `InputError` if one of these is out of range."""
    if not 0 < hours <= 1e12:
        raise InputError(f"the operating period must be longer than 0 hours, and at most 1e12, not {hours:g}")
    if not 1 <= runs <= _MOST_RUNS:
        raise InputError(f"the number of runs must be from 1 to {_MOST_RUNS:,}, not {runs}")
    if seed < 0:
        raise InputError(f"the seed must be 0 or more, not {seed}")


def _check_targets(precisions: list[float | None], required: float | None, acceptable: float) -> None:
    if not all(precision is None or 0 < precision < math.inf for precision in precisions):
        raise InputError("the precision must be above 0")
    for what, value in (("required availability", required), ("acceptable risk", acceptable)):
        if value is not None and not 0 <= value <= 1:
            raise InputError(f"the {what} must be between 0 and 1, not {value:g}")


def _thresholds(limits: list[float | None], *, compare: bool) -> Floats:
    """The thresholds for an `Experiment`, from each goal's limit on its unavailability."""
    if compare and all(limit is None for limit in limits):
        raise InputError("programmes are compared by their risk of a shortfall, so give the required availability")
    return np.array([(math.inf if limit is None else limit, 0.0) for limit in limits])


def _number_of_runs(asked: int | None, *, has_precision: bool) -> int:
    """With a precision the number is only a ceiling, so one that is too large is lowered, and not refused."""
    if has_precision:
        return _USUAL_RUNS_FOR_PRECISION if asked is None else min(asked, _MOST_RUNS)
    return USUAL_RUNS if asked is None else asked


def _required_availability(stated: float | None, limit: float | None) -> float | None:
    if stated is None and limit is not None:
        return 1 - limit
    return stated


def _is_precise(tally: Tally, absolute: float | None, relative: float | None) -> bool:
    widest = min(absolute or math.inf, relative * tally.means[UNAVAILABILITY] if relative else 1)
    is_too_wide = half_width(tally.mean_interval(UNAVAILABILITY, 1.0)) > widest
    return not is_too_wide


def _as_availability(unavailability: Interval) -> Interval:
    return Interval(max(0.0, 1 - unavailability.upper), 1 - unavailability.lower)


def _goal_simulation(label: str, tally: Tally, hours: float, required: float | None) -> GoalSimulation:
    shortfalls = int(tally.at_least[UNAVAILABILITY])
    has_shortfall_figure = required is not None and (tally.with_outage > 0 or shortfalls > 0)
    quantiles = {str(share): tally.quantile(1 - share) for share in _QUANTILES}
    return GoalSimulation(
        label=label,
        mean_availability=1 - float(tally.means[UNAVAILABILITY]),
        standard_error=tally.standard_error(UNAVAILABILITY),
        availability_interval=_as_availability(tally.mean_interval(UNAVAILABILITY, 1.0)),
        required=required,
        shortfall_probability=shortfalls / tally.runs if has_shortfall_figure else None,
        shortfall_interval=None if required is None else tally.proportion_interval(shortfalls),
        histories_with_outage=tally.with_outage,
        mean_outages=float(tally.means[OUTAGES]),
        outages_interval=tally.mean_interval(OUTAGES, 1.0),
        mean_longest_outage_hours=float(tally.means[LONGEST_OUTAGE]),
        longest_outage_interval=tally.mean_interval(LONGEST_OUTAGE, hours),
        worst_outage_hours=float(tally.greatest[LONGEST_OUTAGE]),
        quantiles={share: 1 - value for share, (value, _) in quantiles.items()},
        quantile_intervals={share: _as_availability(interval) for share, (_, interval) in quantiles.items()},
        histogram=tally.histogram(),
        notes=_notes_on_few_outages(tally),
    )


def _notes_on_few_outages(tally: Tally) -> tuple[str, ...]:
    if not tally.with_outage:
        bound = bound_figure(tally.proportion_interval(0).upper, up=True)
        return (
            f"No outage was seen. That is not zero risk: as an upper bound, the chance of one in a period is {bound}.",
        )
    if tally.with_outage < _FEW_OUTAGES:
        return (
            f"Only {tally.with_outage} of the histories had an outage, so the means and their intervals are rough.",
        )
    return ()
