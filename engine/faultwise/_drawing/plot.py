"""A plot with two axes. Plotting libraries write inline styles, which the console's security policy forbids."""

import math
from collections.abc import Callable, Iterable, Sequence

from faultwise._drawing import svg
from faultwise._wording import figure

Point = tuple[float, float]
_WIDTH, _HEIGHT = 640, 340
_LEFT, _RIGHT, _TOP, _BOTTOM = 78, 28, 34, 46


class Axis:
    """Spans the values with round ticks. A logarithmic axis falls back to linear where that reads better."""

    def __init__(
        self, title: str, values: Iterable[float], *, log: bool = False, spell: Callable[[float], str] | None = None
    ) -> None:
        self.title = title
        known = [value for value in values if math.isfinite(value)] or [0.0, 1.0]
        low, high = min(known), max(known)
        positive = min((value for value in known if value > 0), default=0.0)
        self._is_log = log and 0 < 8 * positive < high
        if self._is_log:
            first, last = math.floor(math.log10(positive)), math.ceil(math.log10(high))
            step = math.ceil((last - first) / 7)
            self.ticks = [10.0**power for power in range(last, first - step, -step)][::-1]
            digits = 1
        else:
            if high - low <= 1e-12 * abs(high):
                low, high = min(0.0, low), max(0.0, high) or 1.0
            magnitude = 10.0 ** math.floor(math.log10((high - low) / 6))
            size = next(k * magnitude for k in (1, 2, 5, 10) if k * magnitude * 6.001 >= high - low)
            self.ticks = [n * size for n in range(math.floor(low / size + 1e-9), math.ceil(high / size - 1e-9) + 1)]
            digits = max(3, 2 + math.ceil(math.log10(max(abs(low), abs(high)) / size)))
        self.spell = spell or (lambda tick: figure(float(f"{tick:.{digits}g}"), max(digits, 4)))

    def share(self, value: float) -> float:
        low, high = self.ticks[0], self.ticks[-1]
        value = min(high, max(low, value))
        return math.log(value / low) / math.log(high / low) if self._is_log else (value - low) / (high - low)


class Plot:
    def __init__(self, description: str, x: Axis, y: Axis) -> None:
        self._x, self._y = x, y
        self._root = root = svg.canvas(_WIDTH, _HEIGHT, description)
        self._legend: list[tuple[str, str]] = []
        for tick in y.ticks:
            height = self._at((x.ticks[0], tick))[1]
            svg.add(root, "line", x1=_LEFT, x2=_WIDTH - _RIGHT, y1=height, y2=height, stroke=svg.INK, opacity=0.15)
            svg.text(root, _LEFT - 6, height + 4, y.spell(tick), "end", font_size=11)
        for tick in x.ticks:
            svg.text(
                root, self._at((tick, y.ticks[0]))[0], _HEIGHT - _BOTTOM + 17, x.spell(tick), "middle", font_size=11
            )
        svg.text(root, (_LEFT + _WIDTH - _RIGHT) / 2, _HEIGHT - 8, x.title, "middle")
        svg.text(root, 4, 16, y.title)

    def _at(self, point: Point) -> Point:
        return (
            _LEFT + self._x.share(point[0]) * (_WIDTH - _LEFT - _RIGHT),
            _HEIGHT - _BOTTOM - self._y.share(point[1]) * (_HEIGHT - _TOP - _BOTTOM),
        )

    def line(
        self, points: Sequence[Point], colour: str, name: str = "", *, steps: bool = False, dashed: bool = False
    ) -> None:
        first, *rest = map(self._at, points)
        path = "M{:.1f} {:.1f}".format(*first) + "".join(
            ("H{:.1f}V{:.1f}" if steps else "L{:.1f} {:.1f}").format(*p) for p in rest
        )
        svg.add(
            self._root,
            "path",
            d=path,
            fill="none",
            stroke=colour,
            stroke_width=2,
            stroke_dasharray="5 4" if dashed else None,
        )
        self._legend += [(name, colour)] * bool(name)

    def band(self, lower: Sequence[Point], upper: Sequence[Point], colour: str) -> None:
        outline = " ".join("{:.1f},{:.1f}".format(*self._at(point)) for point in (*lower, *reversed(upper)))
        svg.add(self._root, "polygon", points=outline, fill=colour, opacity=0.2)

    def dot(self, point: Point, colour: str, label: str = "", hint: str = "") -> None:
        x, y = self._at(point)
        circle = svg.add(self._root, "circle", cx=x, cy=y, r=5.5 if label else 3.5, fill=colour)
        if hint:
            svg.add(circle, "title", hint)
        if label:
            is_right = x > 0.7 * _WIDTH
            svg.text(
                self._root,
                x + (-9 if is_right else 9),
                y - 7,
                label,
                "end" if is_right else "start",
                fill=colour,
                font_weight=600,
            )

    def box(self, corner: Point, opposite: Point, colour: str, opacity: float = 1.0, name: str = "") -> None:
        (left, bottom), (right, top) = self._at(corner), self._at(opposite)
        svg.add(
            self._root,
            "rect",
            x=left,
            y=top,
            width=max(1.0, right - left),
            height=bottom - top,
            fill=colour,
            opacity=opacity,
        )
        self._legend += [(name, colour)] * bool(name)

    def level(self, y: float, name: str) -> None:
        self.line([(self._x.ticks[0], y), (self._x.ticks[-1], y)], svg.RED, name, dashed=True)

    def threshold(self, x: float, name: str) -> None:
        self.line([(x, self._y.ticks[0]), (x, self._y.ticks[-1])], svg.RED, name, dashed=True)

    def markup(self) -> str:
        right = float(_WIDTH - _RIGHT)
        for name, colour in reversed(self._legend):
            right -= len(name) * svg.CHARACTER_WIDTH
            svg.text(self._root, right, 16, name)
            svg.add(self._root, "rect", x=right - 16, y=10, width=12, height=4, fill=colour)
            right -= 26
        return svg.markup(self._root)
