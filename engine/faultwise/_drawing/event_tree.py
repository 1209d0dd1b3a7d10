"""An event tree from left to right: a column for each functional event, and a row for each path."""

from collections.abc import Sequence
from xml.etree.ElementTree import Element

from faultwise._analyses.analyze.results import AnalysisOptions
from faultwise._analyses.analyze.sequence_wording import amount, titled
from faultwise._analyses.analyze.sequences import SequenceAnalysis, SolvedCases
from faultwise._drawing import svg
from faultwise._errors import InputError
from faultwise._loading import Model, core_of
from faultwise._model.event_trees import EventTrees, Initiator, Step, TreePath
from faultwise._model.situation import Situation
from faultwise._wording import choice_hint

MOST_PATHS = 200
_ROW, _MARGIN, _LEAD, _GAP = 24, 10, 24, 14
_FULL_WIDTH, _LONGEST_STATE, _LONGEST_TITLE = 1050, 14, 40
_SMALL, _SMALL_CHARACTER = 10, 5.8
_SLANT = 0.72  # The width and the height of a slanted title, for each unit of its length.
Column = tuple[str, str]  # a tree, and one of its functional events


def event_tree(model: Model, initiator: str | None = None, situation: Situation | None = None) -> str:
    """The paths from an initiating event (by default the first), through named branches and linked trees.

    Each ends with its sequence and its own probability. One that cannot be taken is grey.
    """
    core = core_of(model)
    if not (trees := core.plant.event_trees):
        raise InputError(f"{core.plant.paths[0]}: there is no event tree to draw")
    name = next(iter(trees.initiators)) if initiator is None else initiator
    if name not in trees.initiators:
        raise InputError(f"unknown initiating event {name}{choice_hint(name, trees.initiators)}")
    paths = trees.initiators[name].paths[:MOST_PATHS]
    solved = SolvedCases(core, [path.case.conclusion for path in paths], situation, None, AnalysisOptions())
    return _Painter(trees, name, paths, [solved.total("", [path.case]) for path in paths]).paint()


def _columns(trees: EventTrees, paths: Sequence[TreePath]) -> tuple[list[Column], list[list[int]]]:
    """The columns in use, and those of each path's steps. A fork out of order gets a further column."""
    visited = dict.fromkeys(step.tree for path in paths for step in path.steps)
    columns = [(tree, name) for tree in visited for name in trees.functional_events[tree]]
    places = []
    for path in paths:
        own = [-1]
        for step in path.steps:
            if step[:2] not in columns[own[-1] + 1 :]:
                columns.append(step[:2])
            own.append(columns.index(step[:2], own[-1] + 1))
        places.append(own[1:])
    used = {place: index for index, place in enumerate(sorted({place for own in places for place in own}))}
    return [columns[place] for place in used], [[used[place] for place in own] for own in places]


def _width(texts: Sequence[str], character: float = svg.CHARACTER_WIDTH * 1.1) -> float:
    return max(map(len, texts), default=0) * character


def _state_words(states: Sequence[str], room: float) -> dict[str, str]:
    """Their first letters, if the columns are narrow and these tell the states apart."""
    words = {state: svg.shortened(state, _LONGEST_STATE) for state in states}
    if _width(list(words.values()), _SMALL_CHARACTER) + 8 > room:
        for length in (1, 2):
            if len({state[:length] for state in words}) == len(words):
                return {state: state[:length] for state in words}
    return words


class _Painter:
    def __init__(self, trees: EventTrees, name: str, paths: Sequence[TreePath], found: list[SequenceAnalysis]) -> None:
        self._initiator: Initiator = trees.initiators[name]
        self._title, self._paths, self._found = titled(name, self._initiator.label), paths, found
        columns, self._places = _columns(trees, paths)
        self._titles = [titled(own, trees.functional_events[tree][own]) for tree, own in columns]
        self._ends = [
            svg.shortened(titled(path.sequence, self._initiator.sequences[path.sequence].label), _LONGEST_TITLE)
            for path in paths
        ]
        names, figures = _width([*self._ends, "Sequence"]), _width([*map(amount, found), "Probability"])
        room = (_FULL_WIDTH - names - figures - 2 * (_GAP + _MARGIN) - _LEAD) / max(1, len(columns))
        titles = _width([svg.shortened(title, _LONGEST_TITLE) for title in self._titles])
        self._states = _state_words([step.state for path in paths for step in path.steps], room)
        states = _width(list(self._states.values()), _SMALL_CHARACTER)
        key = [f"{word} = {state}" for state, word in self._states.items() if word != state and len(word) <= 2]
        self._heading = svg.shortened(self._title, 100) + (f" ({', '.join(key)})" if key else "")
        self._is_slanted = titles + _GAP > room
        self._column = max(states + 8, min(room, 90) if self._is_slanted else titles + _GAP, 24)
        self._head = _MARGIN + 42 + (titles * _SLANT - 8 if self._is_slanted else 0)
        self._right = self._x(len(columns))
        self._edge = self._right + names + figures + 2 * _GAP
        overhang = self._right - self._column + titles * _SLANT + _GAP if self._is_slanted else 0
        width = max(self._edge, overhang, _MARGIN + _width([self._heading])) + _MARGIN
        is_cut = len(self._initiator.paths) > len(paths)
        self._canvas = svg.canvas(width, self._y(len(paths) + is_cut), f"Event tree: {self._title}")

    def _x(self, column: int) -> float:
        return _MARGIN + _LEAD + column * self._column

    def _y(self, row: int) -> float:
        return self._head + (row + 1) * _ROW

    def paint(self) -> str:
        self._headings()
        self._branches(self._canvas)
        for row, (name, found) in enumerate(zip(self._ends, self._found, strict=True)):
            path, y, colour = self._paths[row], self._y(row) + 4, self._colour([row])
            end = svg.group(self._canvas, "; ".join(map(_hint, path.steps)), None)
            svg.text(end, self._right + _GAP / 2, y, name, fill=colour, font_weight=600)
            svg.text(end, self._edge, y, amount(found), "end", fill=colour)
        if more := len(self._initiator.paths) - len(self._paths):
            svg.text(self._canvas, _MARGIN, self._y(len(self._paths)) - 2 + _ROW / 3, f"… and {more:,} more paths")
        return svg.markup(self._canvas)

    def _headings(self) -> None:
        canvas, base, bottom = self._canvas, self._head - 6, self._y(len(self._paths) - 1) + 8
        svg.text(canvas, _MARGIN, _MARGIN + 10, self._heading, font_weight=600)
        for column, title in enumerate(self._titles):
            x, heading = self._x(column), svg.group(canvas, title, None)
            band = {"x": x, "y": self._head, "width": self._column, "height": bottom - self._head}
            svg.add(heading, "rect", "", **band, fill=svg.GREY, fill_opacity=0.05 if column % 2 else 0.13)
            x += self._column / 2
            slant = f"rotate(-45 {x:.0f} {base:.0f})" if self._is_slanted else None
            svg.text(
                heading, x, base, svg.shortened(title, _LONGEST_TITLE), "start" if slant else "middle", transform=slant
            )
        svg.text(canvas, self._right + _GAP / 2, base, "Sequence")
        svg.text(canvas, self._edge, base, "Probability", "end")

    def _branches(self, parent: Element) -> None:
        """A branch is the rows whose paths share their first steps. The first of them runs straight on."""
        waiting = [(list(range(len(self._paths))), 0, float(_MARGIN))]
        for rows, depth, left in waiting:
            y, is_end = self._y(rows[0]), depth == len(self._paths[rows[0]].steps)
            x = self._right if is_end else self._x(self._places[rows[0]][depth])
            self._line(parent, f"M{left:.1f} {y:.1f}H{x:.1f}", rows)
            if is_end:
                continue
            ways: dict[Step, list[int]] = {}
            for row in rows:
                ways.setdefault(self._paths[row].steps[depth], []).append(row)
            for step, own in reversed(ways.items()):
                self._line(parent, f"M{x:.1f} {y:.1f}V{self._y(own[0]):.1f}", own)
                state = self._states[step.state]
                svg.text(parent, x + 4, self._y(own[0]) - 4, state, font_size=_SMALL, fill=self._colour(own))
                waiting.append((own, depth + 1, x))
            svg.add(parent, "circle", "", cx=x, cy=y, r=2.5, fill=self._colour(rows))

    def _line(self, parent: Element, course: str, rows: Sequence[int]) -> None:
        colour = self._colour(rows)
        svg.add(parent, "path", "", d=course, fill="none", stroke=colour, stroke_width=1.5 if colour == svg.INK else 1)

    def _colour(self, rows: Sequence[int]) -> str:
        return svg.GREY if all(self._found[row].probability == 0 for row in rows) else svg.INK


def _hint(step: Step) -> str:
    return f"{step.functional_event}: {step.state}"
