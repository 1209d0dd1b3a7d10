"""Headings, paragraphs and tables. Users' text is never read as markup or as terminal codes."""

import os
import sys
from collections.abc import Iterable, Sequence
from typing import TYPE_CHECKING

from faultwise._cli.streams import without_codes
from faultwise._loaded_model.model import Model, core_of
from faultwise._model.checks.situation_names import checked_situation
from faultwise._model.situation import Situation
from faultwise._support.caching import cached_property
from faultwise._wording import duration, figure

if TYPE_CHECKING:
    from rich.console import Console

_WIDTH = 120  # of output that goes to a file or a pipe
_NARROWEST_PARAGRAPH = 20
_NARROWEST_NUMBER = 9
_VARIABLES_THAT_FORCE_STYLE = ("FORCE_COLOR", "TTY_COMPATIBLE")

Cell = str | float | None


class Terminal:
    """Prints for a person, on standard output. A style is one of rich's, such as "bold red".

    rich is slow to import and to lay out, so lines that need no wrapping and no style go without it.
    """

    def __init__(self) -> None:
        self._is_plain = not (sys.stdout.isatty() or any(map(os.environ.get, _VARIABLES_THAT_FORCE_STYLE)))

    @cached_property
    def _console(self) -> "Console":
        from rich.console import Console

        width = None if sys.stdout.isatty() else _WIDTH
        return Console(markup=False, emoji=False, highlight=False, width=width)

    def title(self, model: Model, situation: Situation | None = None) -> None:
        """The plant's title, and a line for each part of the situation that is stated."""
        self.line(model.title, "bold underline")
        for field, stated in vars(checked_situation(core_of(model).plant, situation)).items():
            if field == "since":
                stated = [f"{name} {duration(hours)}" for name, hours in stated.items()]
            elif field == "back":
                stated = [f"{name} in {duration(hours)}" for name, hours in stated.items()]
            if stated:
                self.line(f"{field.capitalize()}: {', '.join(stated)}")

    def heading(self, text: str, style: str = "bold") -> None:
        """A line after an empty one."""
        print()
        self.line(text, style)

    def line(self, text: str, style: str = "", indent: int = 0) -> None:
        """A paragraph, wrapped to the width of the terminal."""
        most_columns = len(text) if text.isascii() else 2 * len(text)  # Some letters are two columns wide.
        if self._is_plain and text.isprintable() and indent + most_columns <= _WIDTH:
            print(" " * indent + text.rstrip())
            return
        from rich.text import Text

        width = max(_NARROWEST_PARAGRAPH, self._console.width - indent)
        for line in Text(without_codes(text), style).wrap(self._console, width):
            line.rstrip()
            self._console.print(Text(" " * indent) + line, soft_wrap=True)

    def facts(self, rows: Iterable[tuple[str, Cell]]) -> None:
        """Names with their values, in two columns. Those whose value is None are left out."""
        shown = [(name, _text(value)) for name, value in rows if value is not None]
        width = max((len(name) for name, _ in shown), default=0)
        for name, value in shown:
            self.line(f"{name:<{width}}  {value}", indent=2)

    def table(self, headers: Sequence[str], rows: Sequence[Sequence[Cell]], most: int | None = None) -> None:
        """A table of at `most` so many rows, with numbers aligned on the right. With no rows, nothing is printed."""
        from rich import box
        from rich.padding import Padding
        from rich.table import Table

        if not rows:
            return
        table = Table(box=box.SIMPLE_HEAD, show_edge=False, pad_edge=False, collapse_padding=True)
        for header, first_cell in zip(headers, rows[0], strict=False):
            if isinstance(first_cell, str):
                table.add_column(_text(header), justify="left", overflow="fold")
            else:
                table.add_column(_text(header), justify="right", overflow="fold", min_width=_NARROWEST_NUMBER)
        for row in rows[:most]:
            table.add_row(*map(_text, row))
        self._console.print()
        self._console.print(Padding.indent(table, 2))
        if most is not None and len(rows) > most:
            self.line(f"... and {len(rows) - most:,} more; --json gives them all", "dim", indent=2)


def _text(cell: Cell) -> str:
    if isinstance(cell, str):
        return without_codes(cell)
    return f"{cell:,}" if isinstance(cell, int) else figure(cell)
