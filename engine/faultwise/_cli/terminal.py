"""Headings, paragraphs and tables. Users' text is never read as markup or as terminal codes."""

import os
import sys
from collections.abc import Iterable, Sequence
from typing import TYPE_CHECKING

from faultwise._caching import cached_property
from faultwise._cli.streams import without_codes
from faultwise._loading import Model, core_of
from faultwise._model.situation import Situation
from faultwise._wording import duration, figure

if TYPE_CHECKING:
    from rich.console import Console

_WIDTH = 120
_FORCING_STYLE = ("FORCE_COLOR", "TTY_COMPATIBLE")

Cell = str | float | None


class Terminal:
    """rich is slow to import and to lay out, so lines that need no wrapping and no style go without it."""

    def __init__(self) -> None:
        self._is_plain = not (sys.stdout.isatty() or any(map(os.environ.get, _FORCING_STYLE)))

    @cached_property
    def _console(self) -> "Console":
        from rich.console import Console

        width = None if sys.stdout.isatty() else _WIDTH
        return Console(markup=False, emoji=False, highlight=False, width=width)

    def title(self, model: Model, situation: Situation | None = None) -> None:
        self.line(model.title, "bold underline")
        for word, names in vars(core_of(model).plant.resolve(situation)).items():
            if word in ("since", "back"):
                names = [f"{name} {'in ' * (word == 'back')}{duration(hours)}" for name, hours in names.items()]
            if names:
                self.line(f"{word.capitalize()}: {', '.join(names)}")

    def heading(self, text: str, style: str = "bold") -> None:
        print()
        self.line(text, style)

    def line(self, text: str, style: str = "", indent: int = 0) -> None:
        if self._is_plain and text.isprintable() and len(text) * (1 if text.isascii() else 2) + indent <= _WIDTH:
            print(" " * indent + text.rstrip())
            return
        from rich.text import Text

        for line in Text(without_codes(text), style).wrap(self._console, max(20, self._console.width - indent)):
            line.rstrip()
            self._console.print(Text(" " * indent) + line, soft_wrap=True)

    def facts(self, rows: Iterable[tuple[str, Cell]]) -> None:
        """Names with their values; those with none are left out."""
        shown = [(name, _text(value)) for name, value in rows if value is not None]
        width = max((len(name) for name, _ in shown), default=0)
        for name, value in shown:
            self.line(f"{name:<{width}}  {value}", indent=2)

    def table(self, headers: Sequence[str], rows: Sequence[Sequence[Cell]], most: int | None = None) -> None:
        from rich import box
        from rich.padding import Padding
        from rich.table import Table

        if not rows:
            return
        table = Table(box=box.SIMPLE_HEAD, show_edge=False, pad_edge=False, collapse_padding=True)
        for index, header in enumerate(headers):
            is_text = isinstance(rows[0][index], str)
            table.add_column(
                _text(header), justify="left" if is_text else "right", overflow="fold", min_width=None if is_text else 9
            )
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
