"""What the sheet already holds, so that labels and pins can keep clear of it."""

import math

import numpy as np

from faultwise._drawing.one_line.geometry import Box

_MOST_PIXELS = 2e7
_SAMPLE_ROWS = 12


class Raster:
    """A bitmap of the taken places on a sheet. Its pixels are one unit wide, or more on a very large sheet."""

    def __init__(self, sheet: Box) -> None:
        size = sheet.size
        self._sheet = sheet
        self._pixel = max(1.0, math.sqrt(size.real * size.imag / _MOST_PIXELS))
        self._taken = np.zeros((int(size.imag / self._pixel) + 1, int(size.real / self._pixel) + 1), np.bool_)

    def take(self, box: Box) -> None:
        self._taken[self._slices(box)] = True

    def take_line(self, start: complex, end: complex, width: float) -> None:
        """Takes a line as a row of boxes. A slanting one needs many."""
        span = end - start
        pieces = 1 + int(min(abs(span.real), abs(span.imag)) / 3)
        size = complex(abs(span.real), abs(span.imag)) / pieces + complex(width, width)
        for piece in range(pieces):
            self.take(Box.around(start + span * (piece + 0.5) / pieces, size))

    def contains(self, box: Box) -> bool:
        """Whether the box lies wholly on the sheet."""
        margins = box.first - self._sheet.first, self._sheet.last - box.last
        return all(margin.real >= 0 and margin.imag >= 0 for margin in margins)

    def is_free(self, box: Box) -> bool:
        return self.contains(box) and not self._taken[self._slices(box)].any()

    def share_taken(self, box: Box) -> float:
        """How much of the box is taken, from 0 to 1. It is read from a sample, to cost the same at any scale."""
        sample = self._taken[self._slices(box, 1 + int(box.size.imag / self._pixel / _SAMPLE_ROWS))]
        return np.count_nonzero(sample) / max(1, sample.size)

    def copy(self) -> "Raster":
        other = Raster(self._sheet)
        other._taken |= self._taken
        return other

    def taken_since(self, earlier: "Raster") -> "Raster":
        """What has been taken since that copy was made."""
        other = Raster(self._sheet)
        other._taken |= self._taken & ~earlier._taken
        return other

    def _slices(self, box: Box, step: int = 1) -> tuple[slice, slice]:
        first = (box.first - self._sheet.first) / self._pixel
        last = (box.last - self._sheet.first) / self._pixel
        return (
            slice(max(0, int(first.imag)), max(0, int(last.imag) + 1), step),
            slice(max(0, int(first.real)), max(0, int(last.real) + 1), step),
        )
