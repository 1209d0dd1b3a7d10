"""`simulate`: the distribution of availability over an operating period."""

import math
from collections.abc import Iterable, Mapping
from dataclasses import dataclass
from functools import partial

import numpy as np

from faultwise._errors import InputError, Problem
from faultwise._loading import Model, core_of
from faultwise._model.situation import Situation
from faultwise._result import Result
from faultwise._simulation.experiment import Experiment
from faultwise._simulation.interval import Interval
from faultwise._simulation.programmes import Comparison, candidates, comparison
from faultwise._simulation.tally import LONGEST, OUTAGES, UNAVAILABILITY, Bar, Tally
from faultwise._simulation.workers import MOST_RUNS, pool_of, run
from faultwise._wording import bound_figure

USUAL_RUNS, MOST_RUNS_FOR_PRECISION = 100_000, 20_000_000
_QUANTILES = (0.01, 0.05, 0.1, 0.25, 0.5, 0.75, 0.9, 0.95, 0.99)


@dataclass(frozen=True)
class GoalSimulation(Result):
    """Estimates, each with its 95% interval. Outages and the longest outage are means per period."""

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
    """Histories of `hours` (default: the mission time) that start from the situation.

    `required` is an availability (default: what the goal's limit leaves). With a precision, the half-width of the
    mean's interval, absolute or as a share of the unavailability, `runs` is only an upper limit. `compare` tries each
    programme that holds `measures`, and recommends the safest whose risk of a shortfall is `acceptable`.
    """
    core = core_of(model)
    plant, names = core.plant, core.plant.select_goals(goals)
    hours = plant.mission_hours if hours is None else hours
    widths = [width for width in (precision, relative_precision) if width is not None]
    runs = runs if runs is not None else MOST_RUNS_FOR_PRECISION if widths else USUAL_RUNS
    runs = min(runs, MOST_RUNS) if widths else runs  # With a precision it is only a ceiling.
    check_run(hours, runs, seed)
    if not all(0 < width < math.inf for width in widths):
        raise InputError("the precision must be above 0")
    for what, value in (("required availability", required), ("acceptable risk", acceptable)):
        if value is not None and not 0 <= value <= 1:
            raise InputError(f"the {what} must be between 0 and 1, not {value:g}")
    allowed = [plant.limit(name) if required is None else 1 - required for name in names]
    if compare and all(share is None for share in allowed):
        raise InputError("programmes are compared by their risk of a shortfall, so give the required availability")
    marks = np.array([(math.inf if share is None else share, 0.0) for share in allowed])
    changed = core.under(measures)
    programmes = candidates(plant, changed.plant.programme) if compare else []

    def is_enough(tallies: list[Tally]) -> bool:
        return bool(widths) and _is_precise(precision or math.inf, relative_precision, tallies)

    prepared = partial(Experiment, situation=situation, goals=names, hours=float(hours), seed=seed, marks=marks)
    with pool_of(workers, scheduler) as pool:
        experiment = prepared(changed)
        tallies = run(experiment, runs, pool, is_enough=is_enough)
        tried = (
            run(prepared(core.under(programme)), tallies[0].runs, pool, f"Programme {number} of {len(programmes)}")
            for number, programme in enumerate(programmes, 1)
        )
        compared = comparison(plant, zip(programmes, tried, strict=True), acceptable) if compare else None
    notes = list(experiment.notes)
    if widths and not is_enough(tallies):
        notes.append(f"The precision was not reached in {runs:,} histories; raise the number of runs.")
    results = {
        name: _goal(plant.label(name), tally, hours, required if required is not None or share is None else 1 - share)
        for name, tally, share in zip(names, tallies, allowed, strict=True)
    }
    return Simulation(
        plant.title,
        hours,
        tallies[0].runs,
        seed,
        changed.plant.programme,
        results,
        compared,
        tuple(notes),
        plant.warnings,
    )


def check_run(hours: float, runs: int, seed: int) -> None:
    if not 0 < hours <= 1e12:
        raise InputError(f"the operating period must be longer than 0 hours, and at most 1e12, not {hours:g}")
    if not 1 <= runs <= MOST_RUNS:
        raise InputError(f"the number of runs must be from 1 to {MOST_RUNS:,}, not {runs}")
    if seed < 0:
        raise InputError(f"the seed must be 0 or more, not {seed}")


def _is_precise(absolute: float, relative: float | None, tallies: list[Tally]) -> bool:
    for tally in tallies:
        interval = tally.interval(UNAVAILABILITY, 1.0)
        if (interval.upper - interval.lower) / 2 > min(
            absolute, relative * tally.means[UNAVAILABILITY] if relative else 1
        ):
            return False
    return True


def _availability(down: Interval) -> Interval:
    return Interval(max(0.0, 1 - down.upper), 1 - down.lower)


def _goal(label: str, tally: Tally, hours: float, required: float | None) -> GoalSimulation:
    shortfalls = int(tally.at_least[UNAVAILABILITY])
    quantiles = {str(share): tally.quantile(1 - share) for share in _QUANTILES}
    notes = []
    if not tally.with_outage:
        bound = bound_figure(tally.proportion(0).upper, up=True)
        notes.append(
            f"No outage was seen. That is not zero risk: as an upper bound, the chance of one in a period is {bound}."
        )
    elif tally.with_outage < 30:
        notes.append(
            f"Only {tally.with_outage} of the histories had an outage, so the means and their intervals are rough."
        )
    return GoalSimulation(
        label=label,
        mean_availability=1 - float(tally.means[UNAVAILABILITY]),
        standard_error=tally.standard_error(UNAVAILABILITY),
        availability_interval=_availability(tally.interval(UNAVAILABILITY, 1.0)),
        required=required,
        shortfall_probability=shortfalls / tally.runs
        if required is not None and (tally.with_outage or shortfalls)
        else None,
        shortfall_interval=None if required is None else tally.proportion(shortfalls),
        histories_with_outage=tally.with_outage,
        mean_outages=float(tally.means[OUTAGES]),
        outages_interval=tally.interval(OUTAGES, 1.0),
        mean_longest_outage_hours=float(tally.means[LONGEST]),
        longest_outage_interval=tally.interval(LONGEST, hours),
        worst_outage_hours=float(tally.greatest[LONGEST]),
        quantiles={share: 1 - value for share, (value, _) in quantiles.items()},
        quantile_intervals={share: _availability(interval) for share, (_, interval) in quantiles.items()},
        histogram=tally.histogram(),
        notes=tuple(notes),
    )
