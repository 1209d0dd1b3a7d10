"""An event tree from left to right: a column for each functional event, and a row for each path."""

from collections.abc import Iterable, Sequence
from typing import NamedTuple

from faultwise._analyses.analyze.results import AnalysisOptions
from faultwise._analyses.analyze.sequence_wording import amount, titled
from faultwise._analyses.analyze.sequences import SequenceAnalysis, SolvedCases
from faultwise._drawing import svg
from faultwise._errors import InputError
from faultwise._loaded_model.model import Model, core_of
from faultwise._model.event_trees import EventTrees, ForkTaken, TreePath
from faultwise._model.situation import Situation
from faultwise._wording import choice_hint

_MOST_PATHS = 200
# In pixels.
_FULL_WIDTH = 1050
_ROW = 24
_MARGIN = 10
_LEAD = 24  # the line before the first fork
_GAP = 14
_SMALL_FONT, _SMALL_CHARACTER = 10, 5.8
# In characters.
_LONGEST_STATE = 14
_LONGEST_TITLE = 40
_SLANT = 0.72  # the width and the height of a slanted title, for each unit of its length


class _Column(NamedTuple):
    """A functional event, with the tree that it belongs to."""

    tree: str
    functional_event: str


def event_tree(model: Model, initiator: str | None = None, situation: Situation | None = None) -> str:
    """Draws the paths from an initiating event, through named branches and linked trees.

    Each path ends with its sequence and its own probability. One that cannot be taken is grey. At most 200 are drawn.

    Args:
        model: A model with event trees.
        initiator: The name of the initiating event. By default, the first.
        situation: What is known. By default, nothing.

    Returns:
        An SVG document.

    Raises:
        InputError: The model has no event tree, a name is unknown, or the situation is impossible.
    """
    core = core_of(model)
    trees = core.plant.event_trees
    if not trees:
        raise InputError(f"{core.plant.paths[0]}: there is no event tree to draw")
    name = next(iter(trees.initiators)) if initiator is None else initiator
    if name not in trees.initiators:
        raise InputError(f"unknown initiating event {name}{choice_hint(name, trees.initiators)}")
    paths = trees.initiators[name].paths[:_MOST_PATHS]
    solved = SolvedCases(core, [path.case.conclusion for path in paths], situation, None, AnalysisOptions())
    return _EventTreePainter(trees, name, paths, [solved.total("", [path.case]) for path in paths]).paint()


def _columns(trees: EventTrees, paths: Sequence[TreePath]) -> tuple[list[_Column], list[list[int]]]:
    """The columns in use, and for each path the column of each step. A fork out of order gets a further column."""
    visited = dict.fromkeys(step.tree for path in paths for step in path.steps)
    columns = [_Column(tree, name) for tree in visited for name in trees.functional_events[tree]]
    places_by_path = []
    for path in paths:
        places = []
        first_free = 0
        for step in path.steps:
            column = _Column(step.tree, step.functional_event)
            if column not in columns[first_free:]:
                columns.append(column)
            places.append(columns.index(column, first_free))
            first_free = places[-1] + 1
        places_by_path.append(places)
    used = sorted({place for places in places_by_path for place in places})
    return [columns[place] for place in used], [[used.index(place) for place in places] for places in places_by_path]


def _widest(texts: Iterable[str], character_width: float = svg.CHARACTER_WIDTH * 1.1) -> float:
    return max(map(len, texts), default=0) * character_width


def _state_words(states: Iterable[str], room: float) -> dict[str, str]:
    """What to write for each state: its first letters, if the columns are narrow and these tell the states apart."""
    words = {state: svg.shortened(state, _LONGEST_STATE) for state in states}
    if _widest(words.values(), _SMALL_CHARACTER) + 8 > room:
        for length in (1, 2):
            if len({state[:length] for state in words}) == len(words):
                return {state: state[:length] for state in words}
    return words


class _EventTreePainter:
    """Draws the `paths` of one initiating event. `results` has the probability of each."""

    def __init__(
        self, trees: EventTrees, name: str, paths: Sequence[TreePath], results: list[SequenceAnalysis]
    ) -> None:
        initiator = trees.initiators[name]
        self._paths = paths
        self._results = results
        self._paths_left_out = len(initiator.paths) - len(paths)
        self._title = titled(name, initiator.label)
        columns, self._step_columns = _columns(trees, paths)
        self._column_titles = [titled(event, trees.functional_events[tree][event]) for tree, event in columns]
        self._sequence_names = [
            svg.shortened(titled(path.sequence, initiator.sequences[path.sequence].label), _LONGEST_TITLE)
            for path in paths
        ]
        self._canvas = svg.canvas(*self._lay_out(), f"Event tree: {self._title}")

    def _lay_out(self) -> tuple[float, float]:
        """Fits the columns to the full width, slanting their titles if need be. Returns the picture's size."""
        columns = len(self._column_titles)
        names_width = _widest([*self._sequence_names, "Sequence"])
        figures_width = _widest([*map(amount, self._results), "Probability"])
        title_width = _widest(svg.shortened(title, _LONGEST_TITLE) for title in self._column_titles)
        room = (_FULL_WIDTH - names_width - figures_width - 2 * (_GAP + _MARGIN) - _LEAD) / max(1, columns)
        self._state_words = _state_words((step.state for path in self._paths for step in path.steps), room)
        self._is_slanted = title_width + _GAP > room
        title_room = min(room, 90) if self._is_slanted else title_width + _GAP
        self._column_width = max(_widest(self._state_words.values(), _SMALL_CHARACTER) + 8, title_room, 24)
        self._head = _MARGIN + 42 + (title_width * _SLANT - 8 if self._is_slanted else 0)
        self._tree_end = self._x(columns)
        self._right_edge = self._tree_end + names_width + figures_width + 2 * _GAP
        width = max(self._right_edge, _MARGIN + _widest([self._heading()]))
        if self._is_slanted:
            width = max(width, self._tree_end - self._column_width + title_width * _SLANT + _GAP)
        rows = len(self._paths) + (1 if self._paths_left_out else 0)
        return width + _MARGIN, self._y(rows)

    def _heading(self) -> str:
        """The title, with a key to any states that are abbreviated."""
        title = svg.shortened(self._title, 100)
        key = [f"{word} = {state}" for state, word in self._state_words.items() if word != state and len(word) <= 2]
        return f"{title} ({', '.join(key)})" if key else title

    def paint(self) -> str:
        self._paint_headings()
        self._paint_branches()
        for row, path in enumerate(self._paths):
            y = self._y(row) + 4
            colour = self._colour([row])
            end = svg.group(self._canvas, "; ".join(f"{step.functional_event}: {step.state}" for step in path.steps))
            svg.text(end, self._tree_end + _GAP / 2, y, self._sequence_names[row], fill=colour, font_weight=600)
            svg.text(end, self._right_edge, y, amount(self._results[row]), "end", fill=colour)
        if self._paths_left_out:
            y = self._y(len(self._paths)) - 2 + _ROW / 3
            svg.text(self._canvas, _MARGIN, y, f"… and {self._paths_left_out:,} more paths")
        return svg.markup(self._canvas)

    def _paint_headings(self) -> None:
        baseline = self._head - 6
        height = self._y(len(self._paths) - 1) + 8 - self._head
        svg.text(self._canvas, _MARGIN, _MARGIN + 10, self._heading(), font_weight=600)
        for column, title in enumerate(self._column_titles):
            group = svg.group(self._canvas, title)
            band = {"x": self._x(column), "y": self._head, "width": self._column_width, "height": height}
            svg.add(group, "rect", "", **band, fill=svg.GREY, fill_opacity=0.05 if column % 2 else 0.13)
            x = self._x(column) + self._column_width / 2
            words = svg.shortened(title, _LONGEST_TITLE)
            if self._is_slanted:
                svg.text(group, x, baseline, words, transform=f"rotate(-45 {x:.0f} {baseline:.0f})")
            else:
                svg.text(group, x, baseline, words, "middle")
        svg.text(self._canvas, self._tree_end + _GAP / 2, baseline, "Sequence")
        svg.text(self._canvas, self._right_edge, baseline, "Probability", "end")

    def _paint_branches(self) -> None:
        """A branch is the rows whose paths share their first steps. The first of them runs straight on."""
        branches = [(list(range(len(self._paths))), 0, float(_MARGIN))]
        for rows, depth, left in branches:  # The list grows as it is read.
            first = rows[0]
            y = self._y(first)
            is_end = depth == len(self._paths[first].steps)
            x = self._tree_end if is_end else self._x(self._step_columns[first][depth])
            self._line(f"M{left:.1f} {y:.1f}H{x:.1f}", rows)
            if is_end:
                continue
            rows_by_step: dict[ForkTaken, list[int]] = {}
            for row in rows:
                rows_by_step.setdefault(self._paths[row].steps[depth], []).append(row)
            for step, fork in reversed(rows_by_step.items()):
                fork_y = self._y(fork[0])
                self._line(f"M{x:.1f} {y:.1f}V{fork_y:.1f}", fork)
                state = self._state_words[step.state]
                svg.text(self._canvas, x + 4, fork_y - 4, state, font_size=_SMALL_FONT, fill=self._colour(fork))
                branches.append((fork, depth + 1, x))
            svg.add(self._canvas, "circle", cx=x, cy=y, r=2.5, fill=self._colour(rows))

    def _line(self, path: str, rows: Sequence[int]) -> None:
        colour = self._colour(rows)
        svg.stroke(self._canvas, path, colour, 1.5 if colour == svg.INK else 1)

    def _colour(self, rows: Sequence[int]) -> str:
        return svg.GREY if all(self._results[row].probability == 0 for row in rows) else svg.INK

    def _x(self, column: int) -> float:
        return _MARGIN + _LEAD + column * self._column_width

    def _y(self, row: int) -> float:
        return self._head + (row + 1) * _ROW
