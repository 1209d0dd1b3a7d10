"""A timeline of the works above the risk profile, on one axis of time."""

import itertools
import math
from collections.abc import Callable, Iterator
from datetime import datetime, timedelta

from faultwise._advice.works.results import Schedule, most_raised
from faultwise._drawing import svg
from faultwise._drawing.plot import Axis
from faultwise._errors import InputError
from faultwise._model.works import Calendar, Moment, spoken
from faultwise._wording import choice_hint, figure

_WIDTH = 860
_LEFT, _RIGHT, _TOP = 170, 30, 30  # margins
_ROW_HEIGHT = 22
_PROFILE_HEIGHT = 190
_MOST_ROWS = 40
_GOAL_COLOURS = (svg.BLUE, svg.GREEN, svg.ORANGE)
_WORK_COLOURS = {"acceptable": svg.BLUE, "in conflict": svg.ORANGE, "not acceptable alone": svg.RED}
_MOST_TICKS = 8
_TICK_HOURS = (0.25, 0.5, 1, 2, 3, 6, 12, 24, 48, 96, 168, 336, 672)

# A time as a result has it: a date and time in ISO form, or a number of hours.
_Time = str | float


def schedule(plan: Schedule, goal: str | None = None) -> str:
    """Draws the planned works above the risk that they cause. On a grid, the load at stake follows below.

    Args:
        plan: The result of `schedule`.
        goal: The goal whose risk is drawn. By default, the three that the works raise most.

    Returns:
        An SVG document. If the plan has no periods, it shows only the summary.

    Raises:
        InputError: The plan has no such goal.
    """
    if goal is not None and goal not in plan.goals:
        raise InputError(f"unknown goal {goal}{choice_hint(goal, plan.goals)}")
    if not plan.periods:
        root = svg.canvas(_WIDTH, 40, plan.summary)
        svg.text(root, 4, 24, plan.summary)
        return svg.markup(root)
    return _ScheduleChart(plan, [goal] if goal else most_raised(plan)[: len(_GOAL_COLOURS)]).paint()


def _moment(time: _Time) -> Moment:
    return datetime.fromisoformat(time) if isinstance(time, str) else time


class _ScheduleChart:
    """From the top: a row for each piece of equipment, the profile of risk, and the profile of load."""

    def __init__(self, plan: Schedule, goals: list[str]) -> None:
        self._plan = plan
        self._goals = goals
        self._calendar = Calendar(_moment(plan.periods[0].start))
        self._hours = self._calendar.hour(_moment(plan.periods[-1].end))
        # Works on the same equipment share a row, and so do the last of very many.
        works = sorted(plan.works, key=lambda work: self._x(work.start))
        equipment = dict.fromkeys(work.equipment for work in works)
        self._rows = {names: min(row, _MOST_ROWS - 1) for row, names in enumerate(equipment)}
        self._has_load = any(
            load and load.loads for period in plan.periods for load in (period.dropped, period.without_reserve)
        )
        self._risk_top = _TOP + _ROW_HEIGHT * min(len(equipment), _MOST_ROWS)
        self._load_top = self._risk_top + (_PROFILE_HEIGHT if goals else 0)
        self._bottom = self._load_top + (_PROFILE_HEIGHT if self._has_load else 0)
        self._root = svg.canvas(_WIDTH, self._bottom + 26, f"Planned work. {plan.summary}")

    def paint(self) -> str:
        for period in self._plan.periods:
            if not period.acceptable:
                self._bar(period.start, period.end, _TOP, self._bottom - _TOP, period.reason, svg.RED, 0.12)
        for hour, words in self._ticks():
            x = self._x_of_hour(hour)
            svg.add(self._root, "line", x1=x, x2=x, y1=_TOP, y2=self._bottom, stroke=svg.INK, opacity=0.12)
            svg.text(self._root, x, self._bottom + 17, words, "middle", font_size=11)
        self._paint_works()
        if self._goals:
            self._paint_risks()
        if self._has_load:
            self._paint_loads()
        return svg.markup(self._root)

    def _paint_works(self) -> None:
        labels_by_row: dict[int, list[str]] = {}
        kinds = set()
        for work in self._plan.works:
            if work.in_conflict:
                kind = "in conflict"
            elif work.acceptable:
                kind = "acceptable"
            else:
                kind = "not acceptable alone"
            kinds.add(kind)
            hint = f"{work.label}: {spoken(work.start)} to {spoken(work.end)}, {kind}"
            top = self._row_top(work.equipment) + 4
            self._bar(work.start, work.end, top, _ROW_HEIGHT - 8, hint, _WORK_COLOURS[kind], 0.9)
            labels_by_row.setdefault(self._rows[work.equipment], []).append(work.label)
        for row, labels in labels_by_row.items():
            words = svg.shortened("; ".join(dict.fromkeys(labels)), 24)
            svg.text(self._root, _LEFT - 8, _TOP + row * _ROW_HEIGHT + 15, words, "end")
        legend = {kind: colour for kind, colour in _WORK_COLOURS.items() if kind in kinds}
        for conflict in self._plan.conflicts:
            if move := conflict.move:
                top = self._row_top(self._plan.works[move.work].equipment) + _ROW_HEIGHT - 4
                self._bar(move.start, move.end, top, 3, move.text, svg.GREEN, 1.0)
                legend["proposed time"] = svg.GREEN
        self._legend(16, "Works", legend)

    def _paint_risks(self) -> None:
        lines = dict(map(self._risk_line, self._goals))
        limits = [self._plan.goals[goal].limit for goal in self._goals]
        axis = Axis("Risk", [*itertools.chain(*lines.values()), *filter(None, limits)], log=True)
        y_of = self._profile(self._risk_top, axis, lines, _GOAL_COLOURS)
        for limit, colour in zip(limits, _GOAL_COLOURS, strict=False):
            if limit:
                svg.stroke(self._root, f"M{_LEFT} {y_of(limit):.1f}H{_WIDTH - _RIGHT}", colour, 1, "5 4")
                svg.text(self._root, _WIDTH - _RIGHT, y_of(limit) - 4, f"limit {figure(limit)}", "end", font_size=11)

    def _risk_line(self, goal: str) -> tuple[str, list[float]]:
        """The line's name, and the goal's risk in each period, or its upper bound."""
        name = label = self._plan.goals[goal].label
        risks = []
        for period in self._plan.periods:
            if goal in period.bounds:
                name = f"Upper bound: {label}"
                risks.append(period.bounds[goal].upper)
            else:
                risks.append(period.goals[goal] or 0.0)
        return name, risks

    def _paint_loads(self) -> None:
        loads = {
            "Without reserve": [period.without_reserve for period in self._plan.periods],
            "Dropped": [period.dropped for period in self._plan.periods],
        }
        lines = {name: [load.power_kw if load else 0.0 for load in loads[name]] for name in loads}
        axis = Axis("Load, kW", [0.0, *itertools.chain(*lines.values())])
        self._profile(self._load_top, axis, lines, (svg.ORANGE, svg.RED))

    def _profile(
        self, top: float, axis: Axis, lines: dict[str, list[float]], colours: tuple[str, ...]
    ) -> Callable[[float], float]:
        """Draws lines that have a value for each period. Returns the function from a value to its height."""

        def y_of(value: float) -> float:
            return top + _PROFILE_HEIGHT - axis.share(value) * (_PROFILE_HEIGHT - 44)

        for tick in axis.ticks:
            y = y_of(tick)
            svg.add(self._root, "line", x1=_LEFT, x2=_WIDTH - _RIGHT, y1=y, y2=y, stroke=svg.INK, opacity=0.15)
            svg.text(self._root, _LEFT - 8, y + 4, axis.spell(tick), "end", font_size=11)
        for values, colour in zip(lines.values(), colours, strict=False):
            path = f"M{_LEFT} {y_of(values[0]):.1f}"
            for period, value in zip(self._plan.periods, values, strict=True):
                path += f"V{y_of(value):.1f}H{self._x(period.end):.1f}"
            svg.stroke(self._root, path, colour, 2)
        self._legend(top + 28, axis.title, dict(zip(lines, colours, strict=False)))
        return y_of

    def _bar(self, start: _Time, end: _Time, top: float, height: float, hint: str, colour: str, opacity: float) -> None:
        left, right = (min(_WIDTH - 2, max(_LEFT - 4, self._x(time))) for time in (start, end))
        width = max(1.5, right - left)
        bar = svg.add(self._root, "rect", x=left, y=top, width=width, height=height, fill=colour, opacity=opacity)
        svg.add(bar, "title", hint)

    def _legend(self, y: float, title: str, colours: dict[str, str]) -> None:
        svg.text(self._root, _LEFT - 8, y, title, "end", font_weight=600)
        left = float(_LEFT)
        for name, colour in colours.items():
            words = svg.shortened(name, 90 // len(colours))
            svg.add(self._root, "rect", x=left, y=y - 6, width=12, height=4, fill=colour)
            svg.text(self._root, left + 16, y, words)
            left += 30 + len(words) * svg.CHARACTER_WIDTH

    def _ticks(self) -> Iterator[tuple[float, str]]:
        """The hours from the start at which the clock shows a round time, with their labels."""
        longest = _TICK_HOURS[-1]
        fitting = (step for step in _TICK_HOURS if self._hours <= _MOST_TICKS * step)
        step = next(fitting, longest * math.ceil(self._hours / _MOST_TICKS / longest))
        start = self._calendar.moment(0.0)
        if isinstance(start, datetime):
            time_of_day = start.hour + start.minute / 60 + start.second / 3600
            first_hour = -time_of_day % min(step, 24)
        else:
            first_hour = -start % step
        hour = first_hour
        while hour <= self._hours:
            yield hour, _tick_label(start, hour, is_first=hour == first_hour)
            hour += step

    def _x(self, time: _Time) -> float:
        return self._x_of_hour(self._calendar.hour(_moment(time)))

    def _x_of_hour(self, hour: float) -> float:
        return _LEFT + hour / self._hours * (_WIDTH - _LEFT - _RIGHT)

    def _row_top(self, equipment: tuple[str, ...]) -> float:
        return _TOP + self._rows[equipment] * _ROW_HEIGHT


def _tick_label(start: Moment, hours: float, *, is_first: bool) -> str:
    if not isinstance(start, datetime):
        return f"{figure(start + hours, 6)} h"
    moment = start + timedelta(hours=hours, milliseconds=1)  # so that rounding cannot make it a minute early
    day = f"{moment.day} {moment:%b}"
    if moment.hour == moment.minute == 0:
        return day
    return f"{day} {moment:%H:%M}" if is_first else f"{moment:%H:%M}"
