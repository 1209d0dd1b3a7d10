"""`forecast`: the chance that each goal happens at least once within the next hours."""

import math
import time
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass
from typing import Literal, NamedTuple

import numpy as np

from faultwise._diagrams.budget import check_limit, usable_mb
from faultwise._errors import InputError, Problem
from faultwise._forecast.estimate import Estimate
from faultwise._loaded_model.core import Core
from faultwise._loaded_model.model import Model, core_of
from faultwise._model.situation import Situation
from faultwise._result import Result
from faultwise._simulation.histories.processes import stream_key
from faultwise._simulation.histories.starts import Starts
from faultwise._simulation.histories.timeline import Timeline
from faultwise._simulation.interval import Interval, half_width
from faultwise._situation.conditions import Conditions
from faultwise._situation.resolve import resolve
from faultwise._situation.resolved import ResolvedSituation
from faultwise._support.progress import report_progress
from faultwise._wording import duration, figure

Method = Literal["exact", "rare-event sampling"]
# Remedies get this share of the time, and intervals that are so many times wider, up to a limit.
_SHARE_FOR_REMEDIES = 0.3
_COARSER_FOR_REMEDIES = 4
_COARSEST_FOR_REMEDIES = 0.2


@dataclass(frozen=True)
class ForecastPoint(Result):
    """One point of a forecast's curve.

    Attributes:
        hours: The hours from now.
        chance: The chance that the goal has happened by then.
        interval: The 95% interval of that chance.
    """

    hours: float
    chance: float
    interval: Interval


@dataclass(frozen=True)
class Remedy(Result):
    """A goal's chance if one failed event were back sooner.

    Attributes:
        event: The name of the event.
        label: The event in words.
        back_hours: The hours from now at which it would be back; 0 is at once.
        chance: The goal's chance in that case, or None if no history reached the goal.
        interval: The 95% interval of that chance.
        method: "exact" or "rare-event sampling".
        lowers: Whether this interval lies wholly below the one without the remedy.
    """

    event: str
    label: str
    back_hours: float
    chance: float | None
    interval: Interval
    method: Method
    lowers: bool


@dataclass(frozen=True)
class GoalForecast(Result):
    """The forecast for one goal.

    Attributes:
        label: The goal in words.
        chance: The chance that it happens at least once, or None if no history reached it.
        interval: The 95% interval of that chance.
        method: "exact" if it cannot happen, surely does, or rests on nothing that changes in time. Otherwise
            "rare-event sampling".
        precision_reached: Whether the interval is as narrow as was asked.
        histories: The number of histories that were run.
        curve: The chance by each hour. Early hours by which it is possible, but no history had reached it, are left
            out.
        remedies: The effect of each repair that bears on the goal, the best first.
        notes: Why the figure is exact, missing or less precise than was asked.
    """

    label: str
    chance: float | None
    interval: Interval
    method: Method
    precision_reached: bool
    histories: int
    curve: tuple[ForecastPoint, ...]
    remedies: tuple[Remedy, ...]
    notes: tuple[str, ...]


@dataclass(frozen=True)
class Forecast(Result):
    """The result of `forecast`.

    Attributes:
        title: The model's title.
        hours: How far the forecast looks ahead.
        precision: The half-width of the intervals that was asked for, as a share of the chance.
        seed: The seed of the random numbers.
        goals: The forecast for each goal, by name.
        notes: Cautions that hold for all goals.
        warnings: The model's warnings.
    """

    title: str
    hours: float
    precision: float
    seed: int
    goals: Mapping[str, GoalForecast]
    notes: tuple[str, ...]
    warnings: tuple[Problem, ...] = ()


class _Return(NamedTuple):
    """A remedy to try: a failed event, and the hour at which it would be back."""

    event: str
    hours: float


class _OutOfRoomError(Exception):
    """Sampling has met a limit, which the message names."""


def forecast(
    model: Model,
    situation: Situation | None = None,
    *,
    hours: float,
    goals: Iterable[str] = (),
    precision: float = 0.05,
    seed: int = 0,
    seconds: float = 60.0,
    remedies: bool = True,
) -> Forecast:
    """Estimates the chance that each goal happens at least once within the next hours, and what would lower it.

    Equipment whose failure would show, and that is not known to have failed, is taken to be working now.

    Args:
        model: The plant.
        situation: What is known now. By default, nothing.
        hours: How far to look ahead.
        goals: The goals to forecast. By default, all of the model's.
        precision: The half-width of the 95% interval to aim for, as a share of the chance.
        seed: The seed of the random numbers. One seed gives one result, unless a limit cuts the sampling short.
        seconds: The time after which sampling ends with what it has.
        remedies: Whether to try each failed event as repaired now, and as back in half of its stated time.

    Returns:
        Each goal's chance, with its interval, its curve over time and its remedies.

    Raises:
        InputError: A name is unknown, a number is out of range, an event has no figures, or the situation is
            impossible.
        LimitError: The diagram does not fit the model's budget.
    """
    core = core_of(model)
    names = core.plant.select_goals(goals)
    _check_arguments(hours, precision, seed, seconds)
    conditions = resolve(core, situation)
    question = _Question(conditions, names, float(hours), seed)
    starts, estimates = question.prepare(names, precision, back={})
    notes = starts.notes()
    if core.plant.wiring:
        notes.append("The switches stay as they stand: no switching to bring load back is counted.")

    # The goals come first, then the remedies, and then the goals again with any time that is left.
    deadline = time.monotonic() + seconds
    returns = _returns_to_try(conditions.situation) if remedies else []
    kept_for_remedies = _SHARE_FOR_REMEDIES * seconds if returns else 0.0
    _sample(list(estimates.values()), core, deadline - kept_for_remedies, "Forecasting")
    remedy_precision = max(precision, min(_COARSEST_FOR_REMEDIES, _COARSER_FOR_REMEDIES * precision))
    tried: dict[str, dict[_Return, Estimate]] = {name: {} for name in names}
    remedy_estimates = []
    for remedy in returns:
        if time.monotonic() > deadline:
            notes.append("Not every repair was tried within the time limit.")
            break
        affected = [name for name in names if estimates[name].depends_on(remedy.event)]
        _, with_remedy = question.prepare(affected, remedy_precision, back={remedy.event: remedy.hours})
        for name, estimate in with_remedy.items():
            tried[name][remedy] = estimate
            remedy_estimates.append(estimate)
    _sample(remedy_estimates, core, deadline, "Trying the repairs")
    limit_met = _sample(list(estimates.values()), core, deadline, "Forecasting")

    results = {name: _goal_forecast(core, name, estimates[name], tried[name], limit_met) for name in names}
    return Forecast(core.plant.title, float(hours), precision, seed, results, tuple(notes), core.plant.warnings)


class _Question(NamedTuple):
    """What the estimates of the goals and of all their remedies have in common."""

    conditions: Conditions
    goals: Sequence[str]
    hours: float
    seed: int

    def prepare(
        self, wanted: Sequence[str], precision: float, back: Mapping[str, float]
    ) -> tuple[Starts, dict[str, Estimate]]:
        """The starts, and a new estimate for each wanted goal, with `back` in place of the stated returns."""
        timeline = Timeline(self.conditions, self.goals, back, with_other_causes=True)
        starts = Starts(timeline, all_working=True)
        estimates = {}
        for name in wanted:
            rng = np.random.default_rng(stream_key(self.seed, name))
            estimates[name] = Estimate(timeline, starts, self.goals.index(name), self.hours, precision, rng)
        return starts, estimates


def _check_arguments(hours: float, precision: float, seed: int, seconds: float) -> None:
    if not 0 < hours <= 1e7:
        raise InputError(f"a forecast must look ahead more than 0 hours, and at most 1e7, not {hours:g}")
    if not 0 < precision < 1:
        raise InputError(f"the precision is a share of the chance, above 0 and below 1, such as 5%; not {precision:g}")
    if seed < 0:
        raise InputError(f"the seed must be 0 or more, not {seed}")
    check_limit("time", seconds)


def _sample(estimates: list[Estimate], core: Core, deadline: float, activity: str) -> str:
    """Lets the estimates run batches in turn until all are finished. Gives the limit that ended them, if one did."""
    most_bytes = usable_mb(core.budget) * 2**20

    def check_limits() -> None:
        report_progress(activity, 1 - len(unfinished) / len(estimates))
        if time.monotonic() > deadline:
            raise _OutOfRoomError("time limit")
        if sum(estimate.bytes_used for estimate in estimates) > most_bytes:
            raise _OutOfRoomError("memory limit")

    try:
        while unfinished := [estimate for estimate in estimates if not estimate.is_finished]:
            for estimate in unfinished:
                estimate.run_batch(check_limits)
    except _OutOfRoomError as error:
        return str(error)
    return ""


def _returns_to_try(situation: ResolvedSituation) -> list[_Return]:
    """Each failed event back at once, and then those with a stated return back in half the time.

    A switch is no failure, and is left out. A hazard is not repaired, but it can pass sooner.
    """
    events, stated_back = situation.plant.events, situation.stated.back
    down = [*filter(situation.is_out, [*situation.pinned, *situation.parts]), *situation.members_seen_down]
    failed = [name for name in down if name not in events or events[name].kind != "switch"]
    at_once = [_Return(name, 0.0) for name in failed if stated_back.get(name) != 0]
    sooner = [_Return(name, stated_back[name] / 2) for name in failed if stated_back.get(name)]
    return [*at_once, *sooner]


def _goal_forecast(
    core: Core, name: str, estimate: Estimate, tried: Mapping[_Return, Estimate], limit_met: str
) -> GoalForecast:
    chance, interval = estimate.at_end()
    remedies = []
    for (event, back_hours), with_remedy in tried.items():
        new_chance, new_interval = with_remedy.at_end()
        lowers = chance is not None and new_interval.upper < interval.lower
        label = core.plant.label(event)
        remedies.append(Remedy(event, label, back_hours, new_chance, new_interval, _method(with_remedy), lowers))
    note = _note(estimate, limit_met)
    return GoalForecast(
        label=core.plant.label(name),
        chance=chance,
        interval=interval,
        method=_method(estimate),
        precision_reached=estimate.is_precise,
        histories=estimate.histories,
        curve=_curve(estimate),
        remedies=tuple(sorted(remedies, key=_best_first)),
        notes=(note,) if note else (),
    )


def _best_first(remedy: Remedy) -> tuple[bool, float, float]:
    """A sure gain goes first, then the lowest chance, then the remedy that leaves the most time."""
    return not remedy.lowers, math.inf if remedy.chance is None else remedy.chance, -remedy.back_hours


def _method(estimate: Estimate) -> Method:
    return "exact" if estimate.is_exact else "rare-event sampling"


def _curve(estimate: Estimate) -> tuple[ForecastPoint, ...]:
    points = []
    for point, hour in enumerate(estimate.hours):
        chance, interval = estimate.at(point)
        if chance is not None:
            points.append(ForecastPoint(float(hour), chance, interval))
    return tuple(points)


def _note(estimate: Estimate, limit_met: str) -> str:
    """Why the figure is exact, missing or imprecise. It is empty if the figure is none of these."""
    chance, interval = estimate.at_end()
    if estimate.possible_from == math.inf:
        return "It cannot happen in this time."
    if estimate.constant is not None and estimate.certain_from == math.inf:
        return "Nothing behind it has a rate, so this is the chance that it holds now."
    if estimate.is_exact:
        return f"It is certain within {duration(estimate.certain_from)}." if estimate.certain_from else "It holds now."
    if chance is None:
        ended = f"within the {limit_met}" if limit_met else f"among {estimate.histories:,}"
        return f"No history reached it {ended}, so there is no figure. That does not show that it cannot happen."
    if not estimate.is_precise:
        reached = figure(100 * half_width(interval) / chance, 2)
        return f"The precision was not reached within the {limit_met}: the interval is ±{reached}%."
    return ""
