"""The jobs that look ahead, for the pages and the API: the shift's forecast, and the risk through the planned works."""

from datetime import datetime
from functools import partial
from typing import NamedTuple

import faultwise
from faultwise_web._jobs import Job, report_progress
from faultwise_web._plants.answer_cache import FEW_GOALS
from faultwise_web._presentation.plant_view import PlantView
from faultwise_web._presentation.risk_words import most_pressing
from faultwise_web._requests.context import services
from faultwise_web._times import HOUR, TimeSlot, time_slot

_PRECISION = 0.1
_FORECAST_SECONDS = 10.0
_PATIENCE_SECONDS = 0.3  # of the page that asks for a forecast
_GOALS_OF_A_LARGE_PLANT = 3
# For how long an answer serves in one state: while something is counting down or expected back, and otherwise.
_SHORT_SLOT_SECONDS, _SLOT_SECONDS = 60, 300


class ShiftForecast(NamedTuple):
    """A forecast, with the period that it covers."""

    start: datetime
    end: datetime
    forecast: faultwise.Forecast


def forecast_slot(view: PlantView) -> TimeSlot:
    """The time in which one forecast serves, unless the state changes."""
    is_changing = view.state.advice.countdowns or view.state.current.returns
    return time_slot(view.now, _SHORT_SLOT_SECONDS if is_changing else _SLOT_SECONDS)


def forecast_job(view: PlantView) -> Job | None:
    """The job of a `ShiftForecast` for the most pressing goals of the live state, or None if no goal can have one.

    A goal that has only bounds has no diagram to run a forecast on.
    """
    exact = [
        name for name, goal in most_pressing(view.state.advice).items() if not (goal.bounds or goal.baseline_bounds)
    ]
    goals = exact[: _GOALS_OF_A_LARGE_PLANT if view.is_large else FEW_GOALS]
    if not goals:
        return None
    model, current = view.model, view.state.current
    start, end = current.time, services().shifts.end(view.now)
    board_requests = services().board_requests

    def give_way(activity: str, fraction: float | None) -> None:
        board_requests.give_way()
        report_progress(activity, fraction)

    def work() -> ShiftForecast:
        hours = (end - start) / HOUR
        with faultwise.watch_progress(give_way):
            forecast = faultwise.forecast(
                model, current.for_forecast, hours=hours, goals=goals, precision=_PRECISION, seconds=_FORECAST_SECONDS
            )
        return ShiftForecast(start, end, forecast)

    return view.job("forecast", (view.state_key, end, forecast_slot(view)), work, most_seconds=_PATIENCE_SECONDS)


def schedule_slot(view: PlantView) -> TimeSlot:
    """The time in which one schedule serves. It proposes no move to before the end of that."""
    return time_slot(view.now, _SLOT_SECONDS)


def schedule_job(view: PlantView, *, on_live_state: bool) -> Job:
    """The job of a `Schedule` for the planned works: on the plant in its usual state, or with all that is out now."""
    works, soon = view.works.for_the_engine(), schedule_slot(view).end
    situation = view.state.current.situation if on_live_state else None
    work = partial(faultwise.schedule, view.model, works, situation, not_before=soon.astimezone())
    return view.job("schedule", (works, soon, on_live_state), work)
