"""Fetches the files of one model, within limits."""

from collections.abc import Mapping
from pathlib import Path

from faultwise._errors import InputError, Problems
from faultwise._files import KNOWLEDGE
from faultwise._formats.entry import Entry
from faultwise._formats.text import MOST_BYTES, decode, read_bytes

MODEL_SUFFIXES = (".yaml", ".yml", ".xml", ".csv", ".tsv", ".xlsx")
MOST_INCLUDES = 5000
MOST_BYTES_IN_ALL = 2 * MOST_BYTES


class ModelFiles:
    """`drafts` stand in for files on disk. With `folder`, nothing outside it is read but the bundled blocks."""

    def __init__(self, problems: Problems, folder: Path | None, drafts: Mapping[Path, bytes]) -> None:
        self._problems, self._folder = problems, folder and folder.resolve()
        self.contents = {path.resolve(): content for path, content in drafts.items()}
        self._documents: dict[Path, Entry] = {}
        self._reads = self._bytes = 0
        self.fault_trees: list[tuple[Path, bytes]] = []

    def beside(self, file: Path, reference: str) -> Path:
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
        if (content := self.contents.get(path.resolve())) is None:
            content = self.contents[path.resolve()] = read_bytes(path)
        self._reads += 1
        self._bytes += len(content)
        if self._reads > MOST_INCLUDES or self._bytes > MOST_BYTES_IN_ALL:
            raise InputError(f"includes expand past the limit of {MOST_INCLUDES} files or {MOST_BYTES_IN_ALL >> 20} MB")
        return content

    def document(self, path: Path) -> Entry:
        from faultwise._formats.rule_base.yaml_entries import parse_yaml

        content = self.content(path)
        if path not in self._documents:
            self._documents[path] = parse_yaml(decode(content, shown(path)), shown(path), self._problems)
        return self._documents[path]

    def table(self, path: Path) -> Entry:
        from faultwise._formats.tables.equipment import read_equipment

        return read_equipment(self.content(path), shown(path), self._problems)


def shown(path: Path) -> str:
    """A bundled file goes by its place in kb/, wherever that is installed."""
    return f"kb/{path.relative_to(KNOWLEDGE).as_posix()}" if path.is_relative_to(KNOWLEDGE) else str(path)
