"""A plot with two axes. Plotting libraries write inline styles, which the console's security policy forbids."""

import math
from collections.abc import Callable, Iterable, Sequence

from faultwise._drawing import svg
from faultwise._wording import figure

PlotPoint = tuple[float, float]
_WIDTH, _HEIGHT = 640, 340
_LEFT, _RIGHT, _TOP, _BOTTOM = 78, 28, 34, 46  # margins
_LEAST_RATIO_FOR_LOG = 8


class Axis:
    """Spans the values with round ticks. A logarithmic axis falls back to linear where that reads better.

    `spell` writes a tick's label.
    """

    def __init__(
        self, title: str, values: Iterable[float], *, log: bool = False, spell: Callable[[float], str] | None = None
    ) -> None:
        self.title = title
        finite = [value for value in values if math.isfinite(value)] or [0.0, 1.0]
        least_positive = min((value for value in finite if value > 0), default=0.0)
        self._is_log = log and 0 < _LEAST_RATIO_FOR_LOG * least_positive < max(finite)
        if self._is_log:
            self.ticks = _logarithmic_ticks(least_positive, max(finite))
            digits = 1
        else:
            self.ticks, digits = _linear_ticks(min(finite), max(finite))
        self.spell = spell or (lambda tick: figure(float(f"{tick:.{digits}g}"), max(digits, 4)))

    def share(self, value: float) -> float:
        """How far along the axis a value lies, from 0 to 1."""
        low, high = self.ticks[0], self.ticks[-1]
        value = min(high, max(low, value))
        return math.log(value / low) / math.log(high / low) if self._is_log else (value - low) / (high - low)


def _logarithmic_ticks(low: float, high: float) -> list[float]:
    """Powers of ten, in at most seven steps."""
    first, last = math.floor(math.log10(low)), math.ceil(math.log10(high))
    step = math.ceil((last - first) / 7)
    return sorted(10.0**power for power in range(last, first - step, -step))


def _linear_ticks(low: float, high: float) -> tuple[list[float], int]:
    """About six steps of 1, 2 or 5 times a power of ten, and the number of digits that tell the ticks apart."""
    if high - low <= 1e-12 * abs(high):  # A single value is shown against 0.
        low, high = min(0.0, low), max(0.0, high) or 1.0
    magnitude = 10.0 ** math.floor(math.log10((high - low) / 6))
    step = next(factor * magnitude for factor in (1, 2, 5, 10) if factor * magnitude * 6.001 >= high - low)
    ticks = [count * step for count in range(math.floor(low / step + 1e-9), math.ceil(high / step - 1e-9) + 1)]
    return ticks, max(3, 2 + math.ceil(math.log10(max(abs(low), abs(high)) / step)))


class Plot:
    """Draws in the units of its axes. What is given a `name` enters the legend."""

    def __init__(self, description: str, x: Axis, y: Axis) -> None:
        self._x, self._y = x, y
        self._root = root = svg.canvas(_WIDTH, _HEIGHT, description)
        self._legend: list[tuple[str, str]] = []
        for tick in y.ticks:
            _, height = self._pixels((x.ticks[0], tick))
            svg.add(root, "line", x1=_LEFT, x2=_WIDTH - _RIGHT, y1=height, y2=height, stroke=svg.INK, opacity=0.15)
            svg.text(root, _LEFT - 6, height + 4, y.spell(tick), "end", font_size=11)
        for tick in x.ticks:
            across, _ = self._pixels((tick, y.ticks[0]))
            svg.text(root, across, _HEIGHT - _BOTTOM + 17, x.spell(tick), "middle", font_size=11)
        svg.text(root, (_LEFT + _WIDTH - _RIGHT) / 2, _HEIGHT - 8, x.title, "middle")
        svg.text(root, 4, 16, y.title)

    def line(
        self, points: Sequence[PlotPoint], colour: str, name: str = "", *, steps: bool = False, dashed: bool = False
    ) -> None:
        """Joins the points. With `steps`, each value holds until the next."""
        first, *rest = map(self._pixels, points)
        segment = "H{:.1f}V{:.1f}" if steps else "L{:.1f} {:.1f}"
        path = "M{:.1f} {:.1f}".format(*first) + "".join(segment.format(*point) for point in rest)
        svg.stroke(self._root, path, colour, 2, "5 4" if dashed else None)
        if name:
            self._legend.append((name, colour))

    def band(self, lower: Sequence[PlotPoint], upper: Sequence[PlotPoint], colour: str) -> None:
        """Tints the area between two lines."""
        outline = " ".join("{:.1f},{:.1f}".format(*self._pixels(point)) for point in (*lower, *reversed(upper)))
        svg.add(self._root, "polygon", points=outline, fill=colour, opacity=0.2)

    def dot(self, point: PlotPoint, colour: str, label: str = "", hint: str = "") -> None:
        """Marks a point. The `label` stands beside it, and the `hint` shows under the mouse."""
        x, y = self._pixels(point)
        circle = svg.add(self._root, "circle", cx=x, cy=y, r=5.5 if label else 3.5, fill=colour)
        if hint:
            svg.add(circle, "title", hint)
        if label:
            offset, anchor = (-9, "end") if x > 0.7 * _WIDTH else (9, "start")
            svg.text(self._root, x + offset, y - 7, label, anchor, fill=colour, font_weight=600)

    def box(
        self, lower_left: PlotPoint, upper_right: PlotPoint, colour: str, opacity: float = 1.0, name: str = ""
    ) -> None:
        """Fills a rectangle."""
        left, bottom = self._pixels(lower_left)
        right, top = self._pixels(upper_right)
        width = max(1.0, right - left)
        svg.add(self._root, "rect", x=left, y=top, width=width, height=bottom - top, fill=colour, opacity=opacity)
        if name:
            self._legend.append((name, colour))

    def horizontal_limit(self, y: float, name: str) -> None:
        self.line([(self._x.ticks[0], y), (self._x.ticks[-1], y)], svg.RED, name, dashed=True)

    def vertical_limit(self, x: float, name: str) -> None:
        self.line([(x, self._y.ticks[0]), (x, self._y.ticks[-1])], svg.RED, name, dashed=True)

    def markup(self) -> str:
        """Adds the legend, and gives the finished picture as text."""
        right = float(_WIDTH - _RIGHT)
        for name, colour in reversed(self._legend):
            right -= len(name) * svg.CHARACTER_WIDTH
            svg.text(self._root, right, 16, name)
            svg.add(self._root, "rect", x=right - 16, y=10, width=12, height=4, fill=colour)
            right -= 26
        return svg.markup(self._root)

    def _pixels(self, point: PlotPoint) -> PlotPoint:
        x, y = point
        return (
            _LEFT + self._x.share(x) * (_WIDTH - _LEFT - _RIGHT),
            _HEIGHT - _BOTTOM - self._y.share(y) * (_HEIGHT - _TOP - _BOTTOM),
        )
