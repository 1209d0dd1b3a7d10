"""One column of a table, drawn as bars or as a curve."""

from collections.abc import Sequence

from faultwise._drawing import svg
from faultwise._drawing.plot import Axis, Plot
from faultwise._result import rank
from faultwise._wording import figure

_WIDTH = 400
_LABEL_WIDTH = 200
_LONGEST_BAR = 120
_ROW = 20
_MOST_BARS = 12


def bars(title: str, values: Sequence[tuple[str, float]]) -> str:
    """Draws the labelled values that are largest in size. A negative one is orange, and carries its sign."""
    shown = sorted(values, key=lambda labelled: -rank(abs(labelled[1])))[:_MOST_BARS]
    _, largest = shown[0]
    root = svg.canvas(_WIDTH, _ROW * (len(shown) + 1.5), title)
    svg.text(root, 0, 14, title, font_weight=700)
    for row, (label, value) in enumerate(shown, 1):
        top = _ROW * row + 6
        length = max(1.0, _LONGEST_BAR * abs(value) / (abs(largest) or 1.0))
        colour = svg.ORANGE if value < 0 else svg.BLUE
        svg.text(root, _LABEL_WIDTH - 6, top + 11, svg.shortened(label, 32), "end", font_size=11)
        svg.add(root, "rect", x=_LABEL_WIDTH, y=top, width=length, height=14, fill=colour)
        svg.text(root, _LABEL_WIDTH + length + 5, top + 11, figure(value, 3), font_size=11)
    return svg.markup(root)


def curve(x_title: str, y_title: str, points: Sequence[tuple[float, float]]) -> str:
    """Draws the points as a line, over a logarithmic x axis."""
    plot = Plot(y_title, Axis(x_title, (x for x, _ in points), log=True), Axis(y_title, (y for _, y in points)))
    plot.line(points, svg.BLUE)
    return plot.markup()
