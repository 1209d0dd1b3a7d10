"""`forecast`: the chance that each goal happens at least once within the next hours."""

import math
import time
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass
from typing import Literal

import numpy as np

from faultwise._core import Core
from faultwise._diagrams.budget import check_limit, usable_mb
from faultwise._errors import InputError, Problem
from faultwise._forecast.estimate import Estimate
from faultwise._loading import Model, core_of
from faultwise._model.situation import Situation
from faultwise._progress import report_progress
from faultwise._result import Result
from faultwise._simulation.histories.processes import stream_key
from faultwise._simulation.histories.starts import Starts
from faultwise._simulation.histories.timeline import Timeline
from faultwise._simulation.interval import Interval
from faultwise._situation.resolve import resolve
from faultwise._situation.resolved import ResolvedSituation
from faultwise._wording import duration, figure

Method = Literal["exact", "rare-event sampling"]
_COARSER_FOR_REMEDIES, _SHARE_FOR_REMEDIES = 4, 0.3


@dataclass(frozen=True)
class ForecastPoint(Result):
    """The chance that the goal has happened by then."""

    hours: float
    chance: float
    interval: Interval


@dataclass(frozen=True)
class Remedy(Result):
    """The chance if a failed event were back in `back_hours`, where 0 is at once."""

    event: str
    label: str
    back_hours: float
    chance: float | None
    interval: Interval
    method: Method
    lowers: bool  # whether its interval lies wholly below the goal's


@dataclass(frozen=True)
class GoalForecast(Result):
    """`chance` is None if no history reached the goal in the time allowed. The best of the `remedies` comes first.

    The curve leaves out the early hours by which the goal is possible, but no history had reached it.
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
    title: str
    hours: float
    precision: float
    seed: int
    goals: Mapping[str, GoalForecast]
    notes: tuple[str, ...]
    warnings: tuple[Problem, ...] = ()


class _OutOfRoomError(Exception):
    """Names the limit that was met."""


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
    """Equipment whose failure would show, and that is not known to have failed, is working now.

    `precision` is the half-width of the 95% interval, as a share of the chance. Sampling ends after `seconds` at the
    latest, with what it has. `remedies` also tries each failed event as repaired now, and as back in half the time.
    """
    core = core_of(model)
    names = core.plant.select_goals(goals)
    _check(hours, precision, seed, seconds)

    conditions = resolve(core, situation)

    def prepared(back: Mapping[str, float], wanted: Sequence[str], width: float) -> tuple[Starts, dict[str, Estimate]]:
        timeline = Timeline(conditions, names, back, with_other_causes=True)
        starts = Starts(timeline, all_working=True)
        draws = {name: np.random.default_rng(stream_key(seed, name)) for name in wanted}
        return starts, {n: Estimate(timeline, starts, names.index(n), float(hours), width, draws[n]) for n in wanted}

    starts, estimates = prepared({}, names, precision)
    deadline = time.monotonic() + seconds
    returns = _returns(conditions.situation) if remedies else []
    _sample(list(estimates.values()), core, deadline - _SHARE_FOR_REMEDIES * seconds * bool(returns), "Forecasting")
    tried: dict[tuple[str, float], dict[str, Estimate]] = {}
    notes = starts.notes()
    notes += ["The switches stay as they stand: no switching to bring load back is counted."] * bool(core.plant.wiring)
    for event, back in returns:
        if time.monotonic() > deadline:
            notes.append("Not every repair was tried within the time limit.")
            break
        wanted = [name for name in names if _bears_on(event, estimates[name])]
        width = max(precision, min(0.2, _COARSER_FOR_REMEDIES * precision))
        tried[event, back] = prepared({event: back}, wanted, width)[1]
    _sample([own for each in tried.values() for own in each.values()], core, deadline, "Trying the repairs")
    limit = _sample(list(estimates.values()), core, deadline, "Forecasting")
    results = {
        name: _goal(core, name, estimate, {key: each[name] for key, each in tried.items() if name in each}, limit)
        for name, estimate in estimates.items()
    }
    return Forecast(core.plant.title, float(hours), precision, seed, results, tuple(notes), core.plant.warnings)


def _check(hours: float, precision: float, seed: int, seconds: float) -> None:
    if not 0 < hours <= 1e7:
        raise InputError(f"a forecast must look ahead more than 0 hours, and at most 1e7, not {hours:g}")
    if not 0 < precision < 1:
        raise InputError(f"the precision is a share of the chance, above 0 and below 1, such as 5%; not {precision:g}")
    if seed < 0:
        raise InputError(f"the seed must be 0 or more, not {seed}")
    check_limit("time", seconds)


def _sample(estimates: list[Estimate], core: Core, deadline: float, activity: str) -> str:
    """The estimates take turns. Gives the limit that ended them, if one did."""
    room = usable_mb(core.budget) * 2**20

    def check() -> None:
        report_progress(activity, 1 - len(waiting) / len(estimates))
        if time.monotonic() > deadline:
            raise _OutOfRoomError("time limit")
        if sum(own.bytes for own in estimates) > room:
            raise _OutOfRoomError("memory limit")

    try:
        while waiting := [own for own in estimates if not own.is_finished]:
            for estimate in waiting:
                estimate.improve(check)
    except _OutOfRoomError as error:
        return str(error)
    return ""


def _returns(situation: ResolvedSituation) -> list[tuple[str, float]]:
    """A switch is no failure. A hazard is not repaired, but one that passes can pass sooner."""
    plant, stated = situation.plant, situation.stated
    down = [*filter(situation.is_out, [*situation.pinned, *situation.parts]), *situation.members_seen_down]
    failed = [name for name in down if name not in plant.events or plant.events[name].kind != "switch"]
    sooner = [(name, stated.back[name] / 2) for name in failed if stated.back.get(name)]
    return [*((name, 0.0) for name in failed if stated.back.get(name) != 0), *sooner]


def _bears_on(event: str, estimate: Estimate) -> bool:
    timeline = estimate.dynamics.timeline
    behind = {timeline.index.get(name) for name in timeline.logic.units.behind(event)}
    return estimate.possible_from < math.inf and not behind.isdisjoint(estimate.dynamics.variables)


def _method(estimate: Estimate) -> Method:
    return "exact" if estimate.is_exact else "rare-event sampling"


def _goal(
    core: Core, name: str, estimate: Estimate, tried: Mapping[tuple[str, float], Estimate], limit: str
) -> GoalForecast:
    chance, interval = estimate.at(-1)
    remedies = []
    for (event, back), own in tried.items():
        left, within = own.at(-1)
        lowers = chance is not None and within.upper < interval.lower
        remedies.append(Remedy(event, core.plant.label(event), back, left, within, _method(own), lowers))
    remedies.sort(
        key=lambda remedy: (not remedy.lowers, 2 if remedy.chance is None else remedy.chance, -remedy.back_hours)
    )
    points = ((float(hour), *estimate.at(index)) for index, hour in enumerate(estimate.hours))
    curve = tuple(ForecastPoint(hour, value, within) for hour, value, within in points if value is not None)
    return GoalForecast(
        core.plant.label(name),
        chance,
        interval,
        _method(estimate),
        estimate.is_precise,
        estimate.histories,
        curve,
        tuple(remedies),
        tuple(filter(None, [_note(estimate, limit)])),
    )


def _note(estimate: Estimate, limit: str) -> str:
    chance, interval = estimate.at(-1)
    if estimate.possible_from == math.inf:
        return "It cannot happen in this time."
    if estimate.constant is not None and estimate.certain_from == math.inf:
        return "Nothing behind it has a rate, so this is the chance that it holds now."
    if estimate.is_exact:
        return f"It is certain within {duration(estimate.certain_from)}." if estimate.certain_from else "It holds now."
    if chance is None:
        ended = f"within the {limit}" if limit else f"among {estimate.histories:,}"
        return f"No history reached it {ended}, so there is no figure. That does not show that it cannot happen."
    if not estimate.is_precise:
        reached = figure(50 * (interval.upper - interval.lower) / chance, 2)
        return f"The precision was not reached within the {limit}: the interval is ±{reached}%."
    return ""
