"""The jobs that look ahead: the shift's forecast, and the risk through the planned works."""

from datetime import datetime
from functools import partial
from typing import NamedTuple

import faultwise
from faultwise_web._answers import FEW_GOALS
from faultwise_web._context import services
from faultwise_web._jobs import Job, tell
from faultwise_web._phrases import most_pressing
from faultwise_web._scene import Scene
from faultwise_web._times import HOUR, slot
from faultwise_web._works import Works

_PRECISION, _SECONDS = 0.1, 10.0
_GOALS_OF_A_LARGE_PLANT = 3


class ShiftForecast(NamedTuple):
    start: datetime
    end: datetime
    forecast: faultwise.Forecast


def forecast_slot(scene: Scene) -> tuple[datetime, datetime]:
    """In one state, a forecast serves for this long."""
    return slot(scene.now, 60 if scene.standing.advice.countdowns or scene.standing.returns else 300)


def forecast_job(scene: Scene) -> Job | None:
    """Of the live state. With many goals, for the worst. One that has only bounds has no diagram to run on."""
    model, standing, foreground = scene.model, scene.standing, services().foreground
    most = _GOALS_OF_A_LARGE_PLANT if scene.is_large else FEW_GOALS
    exact = [name for name, own in most_pressing(standing.advice) if not (own.bounds or own.baseline_bounds)]
    if not (goals := exact[:most]):
        return None
    start, end = standing.at, services().shifts.end(scene.now)

    def give_way(activity: str, fraction: float | None) -> None:
        foreground.give_way()
        tell(activity, fraction)

    def work() -> ShiftForecast:
        with faultwise.watch_progress(give_way):
            found = faultwise.forecast(
                model, standing.dated, hours=(end - start) / HOUR, goals=goals, precision=_PRECISION, seconds=_SECONDS
            )
        return ShiftForecast(start, end, found)

    return scene.job("forecast", (scene.state_key, end, forecast_slot(scene)), work, most_seconds=0.3)


def schedule_job(scene: Scene, works: Works, *, as_now: bool) -> Job:
    """On the plant in its usual state, or else with all that is out now."""
    listed, (_, soon) = tuple(own.work for own in works.counted), slot(scene.now, 300)
    situation = scene.standing.situation if as_now else None
    work = partial(faultwise.schedule, scene.model, listed, situation, not_before=soon.astimezone())
    return scene.job("schedule", (listed, soon, as_now), work)
