"""From file names to a validated plant."""

import functools
import os
import re
from collections.abc import Mapping, Sequence
from pathlib import Path

from faultwise._errors import InputError
from faultwise._files import bundled
from faultwise._formats.model_files import TABLE_SUFFIXES, ModelFiles, shown
from faultwise._formats.plant_builder import PlantBuilder
from faultwise._formats.text import read_bytes
from faultwise._model.advice_rules import AdviceRule
from faultwise._model.plant import Plant
from faultwise._wording import choice_hint

_XML_START = re.compile(rb"[\x00\s\xef\xbb\xbf\xfe\xff]*<\x00?[?!o]")


def locate(name: str | os.PathLike[str]) -> Path:
    """A file, or else the bundled example of that name."""
    path = Path(name)
    if path.suffix or len(path.parts) != 1 or os.path.isfile(path):  # noqa: PTH113 (it never raises)
        return path
    examples = bundled("examples")
    if path.name not in examples:
        beside = [f"{name}.yaml"] if os.path.isfile(f"{name}.yaml") else []  # noqa: PTH113
        hint = f"; did you mean {beside[0]}?" if beside else choice_hint(path.name, examples)
        raise InputError(f"{name}: no such file or bundled example{hint}")
    return examples[path.name]


def is_rule_base(path: Path, content: bytes | None = None) -> bool:
    return path.suffix.lower() != ".xml" and not _XML_START.match(read_bytes(path) if content is None else content)


def read_plant(
    paths: Sequence[Path],
    folder: Path | None = None,
    drafts: Mapping[Path, bytes] | None = None,
    *,
    pedantic: bool = False,
) -> Plant:
    if not paths:
        raise InputError("name a model: one or more files, or a bundled example")
    builder = PlantBuilder(pedantic=pedantic)
    files = ModelFiles(builder.problems, folder, drafts or {})
    rule_bases = []
    for path in paths:
        content = files.content(path)
        if path.suffix.lower() in TABLE_SUFFIXES:
            raise InputError(f"{path} is a table, not a model; name it under `equipment:` in a rule base")
        if is_rule_base(path, content):
            rule_bases.append(path)
        else:
            files.fault_trees.append((path, content))
    if rule_bases:
        _read_rule_bases(rule_bases, builder, files)
    if files.fault_trees:
        from faultwise._formats.open_psa.reader import read_open_psa

        unique = {path.resolve(): (shown(path), content) for path, content in files.fault_trees}
        read_open_psa(list(unique.values()), builder)
    for name, source in builder.switched_off.items():
        if name not in built_in_advice():
            builder.problems.error(
                source, f"there is no advice rule {name} to switch off{choice_hint(name, built_in_advice())}"
            )
    builder.plant.title = builder.plant.title or paths[0].stem
    builder.plant.paths, builder.plant.files = tuple(paths), list(files.contents)
    return builder.finish()


def _read_rule_bases(paths: Sequence[Path], builder: PlantBuilder, files: ModelFiles) -> None:
    from faultwise._formats.rule_base.reader import RuleBaseReader
    from faultwise._formats.rule_base.scope import Scope

    reader = RuleBaseReader(builder, files)
    for path in paths:
        with builder.problems:
            reader.read(Scope((path,)))


def built_in_advice() -> Mapping[str, AdviceRule | None]:
    return _advice_in(tuple((path, path.stat().st_mtime_ns) for path in bundled("advice").values()))


@functools.lru_cache(maxsize=1)
def _advice_in(files: tuple[tuple[Path, int], ...]) -> Mapping[str, AdviceRule | None]:
    return read_plant([path for path, _ in files]).advice
