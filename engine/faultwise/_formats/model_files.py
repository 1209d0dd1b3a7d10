"""Fetches the files of one model, within limits on their number, their size and where they lie.

The parsers of YAML and of tables are imported only when a file needs them, which spares start-up.
"""

from collections.abc import Callable, Mapping
from pathlib import Path
from typing import TYPE_CHECKING, TypeVar

from faultwise._errors import InputError, Problems, Source
from faultwise._files import KNOWLEDGE
from faultwise._formats.text import MOST_BYTES, decode, encodings_of, read_bytes

Table = TypeVar("Table")
if TYPE_CHECKING:
    from faultwise._formats.entry import Entry
    from faultwise._formats.table_layout import TableLayout

    TableReader = Callable[[bytes, str, Problems, TableLayout], Table]

TABLE_SUFFIXES = (".csv", ".tsv", ".xlsx", ".xlsm", ".xls", ".ods")
MODEL_SUFFIXES = (".yaml", ".yml", ".xml", *TABLE_SUFFIXES)
MOST_INCLUDES = 5000
MOST_BYTES_IN_ALL = 2 * MOST_BYTES


class ModelFiles:
    """The files of one model. Each is read from disk once, however often it is included.

    `drafts` stand in for files on disk. With a `folder`, nothing outside it is read but the bundled blocks.

    Attributes:
        contents: The bytes of every file so far, by its resolved path.
        fault_trees: The Open-PSA files that were met, with their bytes. They are read together, after the rule bases.
    """

    def __init__(self, problems: Problems, folder: Path | None, drafts: Mapping[Path, bytes]) -> None:
        self._problems = problems
        self._folder = folder.resolve() if folder else None
        self.contents = {path.resolve(): content for path, content in drafts.items()}
        self._documents: dict[Path, Entry] = {}
        self._reads = self._bytes = 0
        self.fault_trees: list[tuple[Path, bytes]] = []

    def beside(self, file: Path, reference: str) -> Path:
        """The path of a file that another refers to."""
        path = file.parent / reference.replace("\\", "/")
        try:
            target = path.resolve()
        except (OSError, ValueError, RuntimeError):
            raise InputError(f"{reference!r} is not a usable file name") from None
        if self._folder and not (target.is_relative_to(self._folder) or file.is_relative_to(KNOWLEDGE / "blocks")):
            raise InputError(f"{reference} lies outside the model's folder")
        if self._folder and target.suffix.lower() not in MODEL_SUFFIXES:
            raise InputError(f"{reference} is not one of a model's kinds of file: {', '.join(MODEL_SUFFIXES)}")
        return path

    def content(self, path: Path) -> bytes:
        """A file's bytes. Each call counts against the limits, since each include of a file adds to the plant."""
        resolved = path.resolve()
        if resolved not in self.contents:
            self.contents[resolved] = read_bytes(path)
        content = self.contents[resolved]
        self._reads += 1
        self._bytes += len(content)
        if self._reads > MOST_INCLUDES or self._bytes > MOST_BYTES_IN_ALL:
            raise InputError(f"includes expand past the limit of {MOST_INCLUDES} files or {MOST_BYTES_IN_ALL >> 20} MB")
        return content

    def document(self, path: Path) -> "Entry":
        """A YAML file, parsed."""
        from faultwise._formats.yaml_entries import parse_yaml

        content = self.content(path)
        if path not in self._documents:
            encodings = encodings_of(content)
            if not encodings.is_sure:
                self._problems.warn(Source(shown(path), 1), f"{encodings.doubt()}, save it as UTF-8")
            text = decode(content, shown(path), encodings.names[0])
            self._documents[path] = parse_yaml(text, shown(path), self._problems)
        return self._documents[path]

    def table(self, file: Path, reference: "Entry", read: "TableReader[Table]") -> Table:
        """The table that an entry of `file` names, with or without a layout."""
        from faultwise._formats.table_layout import read_reference

        name, layout = read_reference(reference)
        path = self.beside(file, name)
        return read(self.content(path), shown(path), self._problems, layout)


def shown(path: Path) -> str:
    """A file's name in messages. A bundled one goes by its place in kb/, wherever that is installed."""
    return f"kb/{path.relative_to(KNOWLEDGE).as_posix()}" if path.is_relative_to(KNOWLEDGE) else str(path)
