"""What the sheet already holds, so that labels and pins can keep clear of it."""

import math
from collections.abc import Iterable, Iterator
from typing import NamedTuple

import numpy as np


class Box(NamedTuple):
    first: complex
    last: complex

    @classmethod
    def around(cls, centre: complex, size: complex) -> "Box":
        return cls(centre - size / 2, centre + size / 2)

    @property
    def centre(self) -> complex:
        return (self.first + self.last) / 2


def beside(anchor: Box, size: complex, ways: Iterable[complex], gap: float) -> Iterator[Box]:
    """The boxes that touch the anchor in these directions."""
    reach = (anchor.last - anchor.first + size) / 2 + gap * (1 + 1j)
    return (Box.around(anchor.centre + complex(way.real * reach.real, way.imag * reach.imag), size) for way in ways)


class Raster:
    def __init__(self, sheet: Box) -> None:
        size = sheet.last - sheet.first
        self._sheet, self._grain = sheet, max(1.0, math.sqrt(size.real * size.imag / 2e7))
        self._taken = np.zeros((int(size.imag / self._grain) + 1, int(size.real / self._grain) + 1), np.bool_)

    def _slices(self, box: Box, step: int = 1) -> tuple[slice, slice]:
        first, last = (box.first - self._sheet.first) / self._grain, (box.last - self._sheet.first) / self._grain
        return (
            slice(max(0, int(first.imag)), max(0, int(last.imag) + 1), step),
            slice(max(0, int(first.real)), max(0, int(last.real) + 1), step),
        )

    def take(self, box: Box) -> None:
        self._taken[self._slices(box)] = True

    def take_line(self, start: complex, end: complex, width: float) -> None:
        gap, half = end - start, width * (0.5 + 0.5j)
        pieces = 1 + int(min(abs(gap.real), abs(gap.imag)) / 3)
        for piece in range(pieces):
            size = complex(abs(gap.real), abs(gap.imag)) / pieces + 2 * half
            self.take(Box.around(start + gap * (piece + 0.5) / pieces, size))

    def holds(self, box: Box) -> bool:
        margins = box.first - self._sheet.first, self._sheet.last - box.last
        return all(margin.real >= 0 and margin.imag >= 0 for margin in margins)

    def is_free(self, box: Box) -> bool:
        return self.holds(box) and not self._taken[self._slices(box)].any()

    def share_taken(self, box: Box) -> float:
        """From a sample, so that it costs the same at any scale."""
        sample = self._taken[self._slices(box, 1 + int((box.last - box.first).imag / self._grain / 12))]
        return np.count_nonzero(sample) / max(1, sample.size)

    def copy(self) -> "Raster":
        other = Raster(self._sheet)
        other._taken |= self._taken
        return other

    def since(self, earlier: "Raster") -> "Raster":
        """What has been taken since that copy."""
        other = Raster(self._sheet)
        other._taken |= self._taken & ~earlier._taken
        return other
