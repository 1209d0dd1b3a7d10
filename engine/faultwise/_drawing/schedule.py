"""A timeline of the works above the risk profile, on one axis of time."""

import itertools
import math
from collections.abc import Callable, Iterator
from datetime import datetime, timedelta
from xml.etree.ElementTree import Element

from faultwise._advice.works.results import Schedule, most_raised
from faultwise._drawing import svg
from faultwise._drawing.plot import Axis
from faultwise._errors import InputError
from faultwise._model.works import Calendar, Moment, spoken
from faultwise._wording import choice_hint, figure

_WIDTH, _LEFT, _RIGHT, _TOP = 860, 170, 30, 30
_ROW, _PROFILE, _MOST_ROWS = 22, 190, 40
_COLOURS = (svg.BLUE, svg.GREEN, svg.ORANGE)
_STEPS_HOURS = (0.25, 0.5, 1, 2, 3, 6, 12, 24, 48, 96, 168, 336, 672)


def schedule(plan: Schedule, goal: str | None = None) -> str:
    """The profile is of one goal, or else of the three that the works raise most. On a grid, the load follows."""
    if goal is not None and goal not in plan.goals:
        raise InputError(f"unknown goal {goal}{choice_hint(goal, plan.goals)}")
    if not plan.periods:
        root = svg.canvas(_WIDTH, 40, plan.summary)
        svg.text(root, 4, 24, plan.summary)
        return svg.markup(root)
    return _Chart(plan, [goal] if goal else most_raised(plan)[: len(_COLOURS)]).markup()


def _moment(written: str | float) -> Moment:
    return datetime.fromisoformat(written) if isinstance(written, str) else written


class _Chart:
    def __init__(self, plan: Schedule, goals: list[str]) -> None:
        self._plan, self._goals, self._calendar = plan, goals, Calendar(_moment(plan.periods[0].start))
        self._hours = self._calendar.hour(_moment(plan.periods[-1].end))
        # Works on the same equipment share a row, and so do the last of very many.
        rows = list(dict.fromkeys(work.equipment for work in sorted(plan.works, key=lambda w: self._x(w.start))))
        self._rows = {equipment: min(row, _MOST_ROWS - 1) for row, equipment in enumerate(rows)}
        self._has_load = any(load and load.loads for p in plan.periods for load in (p.dropped, p.without_reserve))
        self._profiles_top = _TOP + _ROW * min(len(rows), _MOST_ROWS)
        self._bottom = self._profiles_top + _PROFILE * (bool(goals) + self._has_load)
        self._root = svg.canvas(_WIDTH, self._bottom + 26, f"Planned work. {plan.summary}")

    def _x(self, written: str | float) -> float:
        return self._x_of(self._calendar.hour(_moment(written)))

    def _x_of(self, hour: float) -> float:
        return _LEFT + hour / self._hours * (_WIDTH - _LEFT - _RIGHT)

    def markup(self) -> str:
        plan, root = self._plan, self._root
        for period in (period for period in plan.periods if not period.acceptable):
            self._bar(root, period.start, period.end, _TOP, self._bottom - _TOP, period.reason, svg.RED, 0.12)
        for hour, words in self._ticks():
            x = self._x_of(hour)
            svg.add(root, "line", x1=x, x2=x, y1=_TOP, y2=self._bottom, stroke=svg.INK, opacity=0.12)
            svg.text(root, x, self._bottom + 17, words, "middle", font_size=11)
        self._works()
        if self._goals:
            lines = dict(map(self._line, self._goals))
            limits = [plan.goals[g].limit for g in self._goals]
            axis = Axis("Risk", [*itertools.chain(*lines.values()), *filter(None, limits)], log=True)
            y = self._profile(self._profiles_top, axis, lines, _COLOURS)
            for limit, colour in zip(limits, _COLOURS, strict=False):
                if limit:
                    self._path(f"M{_LEFT} {y(limit):.1f}H{_WIDTH - _RIGHT}", colour, 1, "5 4")
                    svg.text(root, _WIDTH - _RIGHT, y(limit) - 4, f"limit {figure(limit)}", "end", font_size=11)
        if self._has_load:
            lines = {
                "Without reserve": [p.without_reserve.power_kw if p.without_reserve else 0.0 for p in plan.periods],
                "Dropped": [p.dropped.power_kw if p.dropped else 0.0 for p in plan.periods],
            }
            axis = Axis("Load, kW", [0.0, *itertools.chain(*lines.values())])
            self._profile(self._bottom - _PROFILE, axis, lines, (svg.ORANGE, svg.RED))
        return svg.markup(root)

    def _line(self, goal: str) -> tuple[str, list[float]]:
        periods, label = self._plan.periods, self._plan.goals[goal].label
        risks = [own.bounds[goal].upper if goal in own.bounds else own.goals[goal] or 0.0 for own in periods]
        return f"Upper bound: {label}" if any(goal in own.bounds for own in periods) else label, risks

    def _works(self) -> None:
        kinds = {"acceptable": svg.BLUE, "in conflict": svg.ORANGE, "not acceptable alone": svg.RED}
        names: dict[int, list[str]] = {}
        used = set()
        for work in self._plan.works:
            used.add(kind := list(kinds)[1 if work.in_conflict else 0 if work.acceptable else 2])
            hint = f"{work.label}: {spoken(work.start)} to {spoken(work.end)}, {kind}"
            self._bar(self._root, work.start, work.end, self._top(work.equipment) + 4, _ROW - 8, hint, kinds[kind], 0.9)
            names.setdefault(self._rows[work.equipment], []).append(work.label)
        for row, labels in names.items():
            words = svg.shortened("; ".join(dict.fromkeys(labels)), 24)
            svg.text(self._root, _LEFT - 8, _TOP + row * _ROW + 15, words, "end")
        legend = {kind: colour for kind, colour in kinds.items() if kind in used}
        for move in (conflict.move for conflict in self._plan.conflicts if conflict.move):
            top = self._top(self._plan.works[move.work].equipment)
            self._bar(self._root, move.start, move.end, top + _ROW - 4, 3, move.text, svg.GREEN, 1.0)
            legend["proposed time"] = svg.GREEN
        self._legend(16, "Works", legend)

    def _top(self, equipment: tuple[str, ...]) -> float:
        return _TOP + self._rows[equipment] * _ROW

    def _bar(
        self, parent: Element, start: str | float, end: str | float, y: float, height: float, hint: str, *look: object
    ) -> None:
        left, right = (min(_WIDTH - 2, max(_LEFT - 4, self._x(moment))) for moment in (start, end))
        size = {"x": left, "y": y, "width": max(1.5, right - left), "height": height}
        svg.add(svg.add(parent, "rect", "", **size, fill=look[0], opacity=look[1]), "title", hint)

    def _profile(
        self, top: float, axis: Axis, lines: dict[str, list[float]], colours: tuple[str, ...]
    ) -> Callable[[float], float]:
        def y(value: float) -> float:
            return top + _PROFILE - axis.share(value) * (_PROFILE - 44)

        for tick in axis.ticks:
            svg.add(
                self._root, "line", x1=_LEFT, x2=_WIDTH - _RIGHT, y1=y(tick), y2=y(tick), stroke=svg.INK, opacity=0.15
            )
            svg.text(self._root, _LEFT - 8, y(tick) + 4, axis.spell(tick), "end", font_size=11)
        for values, colour in zip(lines.values(), colours, strict=False):
            steps = (f"V{y(v):.1f}H{self._x(p.end):.1f}" for p, v in zip(self._plan.periods, values, strict=True))
            self._path(f"M{_LEFT} {y(values[0]):.1f}{''.join(steps)}", colour, 2)
        self._legend(top + 28, axis.title, dict(zip(lines, colours, strict=False)))
        return y

    def _path(self, steps: str, colour: str, width: int, dashes: str | None = None) -> None:
        svg.add(self._root, "path", d=steps, fill="none", stroke=colour, stroke_width=width, stroke_dasharray=dashes)

    def _legend(self, y: float, title: str, entries: dict[str, str]) -> None:
        svg.text(self._root, _LEFT - 8, y, title, "end", font_weight=600)
        left = float(_LEFT)
        for name, colour in entries.items():
            svg.add(self._root, "rect", x=left, y=y - 6, width=12, height=4, fill=colour)
            svg.text(self._root, left + 16, y, words := svg.shortened(name, 90 // len(entries)))
            left += 30 + len(words) * svg.CHARACTER_WIDTH

    def _ticks(self) -> Iterator[tuple[float, str]]:
        """At round times of the clock."""
        step = next((own for own in _STEPS_HOURS if self._hours <= 8 * own), 672 * math.ceil(self._hours / 8 / 672))
        first = self._calendar.moment(0.0)
        past = (first.hour + first.minute / 60 + first.second / 3600) if isinstance(first, datetime) else first
        hour = start = -past % (min(step, 24) if isinstance(first, datetime) else step)
        while hour <= self._hours:
            if not isinstance(first, datetime):
                yield hour, f"{figure(first + hour, 6)} h"
            else:
                moment = first + timedelta(hours=hour, milliseconds=1)
                day, is_midnight = f"{moment.day} {moment:%b}", not (moment.hour or moment.minute)
                yield hour, day if is_midnight else f"{day} {moment:%H:%M}" if hour == start else f"{moment:%H:%M}"
            hour += step
