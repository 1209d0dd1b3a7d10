"""One column of a table, drawn as bars or as a curve."""

from collections.abc import Sequence

from faultwise._drawing import svg
from faultwise._drawing.plot import Axis, Plot
from faultwise._result import rank
from faultwise._wording import figure

_WIDTH, _LABELS, _LONGEST, _ROW, _MOST_BARS = 400, 200, 120, 20, 12


def bars(title: str, values: Sequence[tuple[str, float]]) -> str:
    """The largest in size. A negative value is orange, and carries its sign."""
    shown = sorted(values, key=lambda item: -rank(abs(item[1])))[:_MOST_BARS]
    root, largest = svg.canvas(_WIDTH, _ROW * (len(shown) + 1.5), title), abs(shown[0][1]) or 1.0
    svg.text(root, 0, 14, title, font_weight=700)
    for row, (label, value) in enumerate(shown, 1):
        length = max(1.0, _LONGEST * abs(value) / largest)
        svg.text(root, _LABELS - 6, _ROW * row + 17, svg.shortened(label, 32), "end", font_size=11)
        svg.add(
            root,
            "rect",
            x=_LABELS,
            y=_ROW * row + 6,
            width=length,
            height=14,
            fill=svg.ORANGE if value < 0 else svg.BLUE,
        )
        svg.text(root, _LABELS + length + 5, _ROW * row + 17, figure(value, 3), font_size=11)
    return svg.markup(root)


def curve(across: str, title: str, points: Sequence[tuple[float, float]]) -> str:
    y = Axis(title, (point[1] for point in points))
    plot = Plot(title, Axis(across, (point[0] for point in points), log=True), y)
    plot.line(points, svg.BLUE)
    return plot.markup()
