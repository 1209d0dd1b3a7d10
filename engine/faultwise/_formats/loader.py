"""From file names to a checked plant: `read_plant` is the way in.

Each format's reader, and the code for grids, is imported only when a model needs it, which spares start-up.
"""

import functools
import os
import re
from collections.abc import Mapping, Sequence
from dataclasses import replace
from pathlib import Path

from faultwise._errors import InputError
from faultwise._files import bundled
from faultwise._formats.model_files import TABLE_SUFFIXES, ModelFiles, shown
from faultwise._formats.plant_builder import PlantBuilder
from faultwise._formats.text import read_bytes
from faultwise._model.advice_rules import AdviceRule
from faultwise._model.checks.likely_mistakes import warn_of_doubtful_figures, warn_of_loose_ends
from faultwise._model.checks.validation import validate
from faultwise._model.elements import Goal
from faultwise._model.formula import names_in, node_of
from faultwise._model.plant import Plant
from faultwise._wording import choice_hint

# `<?xml`, `<!` or `<opsa-mef`, in UTF-8 or UTF-16, perhaps after a byte order mark.
_XML_START = re.compile(rb"[\x00\s\xef\xbb\xbf\xfe\xff]*<\x00?[?!o]")


def locate(name: str | os.PathLike[str]) -> Path:
    """The file of that name, or else the bundled example."""
    path = Path(name)
    if path.suffix or len(path.parts) != 1 or os.path.isfile(path):  # noqa: PTH113 (it never raises)
        return path
    examples = bundled("examples")
    if path.name in examples:
        return examples[path.name]
    lacks_suffix = os.path.isfile(f"{name}.yaml")  # noqa: PTH113
    hint = f"; did you mean {name}.yaml?" if lacks_suffix else choice_hint(path.name, examples)
    raise InputError(f"{name}: no such file or bundled example{hint}")


def is_rule_base(path: Path, content: bytes | None = None) -> bool:
    """Whether a model's file is to be read as YAML, and not as Open-PSA's XML."""
    return path.suffix.lower() != ".xml" and not _XML_START.match(read_bytes(path) if content is None else content)


def read_plant(
    paths: Sequence[Path],
    folder: Path | None = None,
    drafts: Mapping[Path, bytes] | None = None,
    *,
    pedantic: bool = False,
) -> Plant:
    """Read the files of one model, with all that they include, and check the whole.

    `folder` and `drafts` are as in `ModelFiles`. With `pedantic`, the plant's warnings also cover what is merely
    doubtful. A `ModelError` lists every error.
    """
    if not paths:
        raise InputError("name a model: one or more files, or a bundled example")
    builder = PlantBuilder(pedantic=pedantic)
    files = ModelFiles(builder.problems, folder, drafts or {})
    _read_files(paths, builder, files)
    _check_switched_off_advice(builder)
    if builder.is_whole and builder.is_grid_whole:
        _complete(builder)
        _check(builder)
    builder.problems.raise_errors()
    return replace(
        builder.plant,  # A copy has none of the properties that were cached while it was incomplete.
        title=builder.plant.title or paths[0].stem,
        paths=tuple(paths),
        files=list(files.contents),
        warnings=builder.problems.in_order(),
        not_analysed=builder.problems.not_analysed,
    )


def _read_files(paths: Sequence[Path], builder: PlantBuilder, files: ModelFiles) -> None:
    """The rule bases come first, since they may include more fault trees. Those are all read as one model."""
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
        from faultwise._formats.rule_base.reader import read_rule_bases

        read_rule_bases(rule_bases, builder, files)
    if files.fault_trees:
        from faultwise._formats.open_psa.reader import read_open_psa

        unique = {path.resolve(): (shown(path), content) for path, content in files.fault_trees}
        read_open_psa(list(unique.values()), builder)


def _check_switched_off_advice(builder: PlantBuilder) -> None:
    for name, source in builder.switched_off.items():
        if name not in built_in_advice():
            hint = choice_hint(name, built_in_advice())
            builder.problems.error(source, f"there is no advice rule {name} to switch off{hint}")


def _complete(builder: PlantBuilder) -> None:
    """Add what follows from all the files together: overrides, common causes, default goals and a grid's rules."""
    builder.run_deferred_steps()
    if not builder.has_goals:
        _add_default_goals(builder.plant)
    if builder.grid:
        from faultwise._formats.grid_expansion import expand_grid

        expand_grid(builder.grid, builder)


def _add_default_goals(plant: Plant) -> None:
    """Make a goal of each conclusion that nothing else uses, except the supply of a node."""
    used = {name for rule in plant.rules for name in names_in(rule.condition) if name != rule.conclusion}
    for event in plant.events.values():
        if event.on_demand is not None:
            used.update(names_in(event.on_demand))
    for rule in plant.rules:
        if rule.conclusion not in used and node_of(rule.conclusion) is None:
            plant.goals.setdefault(rule.conclusion, Goal(rule.source))


def _check(builder: PlantBuilder) -> None:
    plant, problems = builder.plant, builder.problems
    validate(plant, problems, builder.bad_events | builder.concluded)
    if plant.wiring:
        from faultwise._model.checks.mistyped_nodes import warn_of_mistyped_nodes

        warn_of_mistyped_nodes(plant, problems)
    warn_of_doubtful_figures(plant, builder.lines_with_clear_units(), problems)
    every_rule_was_read = builder.concluded <= plant.rules_for.keys()
    if problems.pedantic and every_rule_was_read:
        warn_of_loose_ends(plant, problems)


def built_in_advice() -> Mapping[str, AdviceRule | None]:
    """The advice rules in kb/advice, by name. They are read again when one of the files has changed."""
    return _advice_in(tuple((path, path.stat().st_mtime_ns) for path in bundled("advice").values()))


@functools.lru_cache(maxsize=1)
def _advice_in(files_and_times: tuple[tuple[Path, int], ...]) -> Mapping[str, AdviceRule | None]:
    return read_plant([path for path, _ in files_and_times]).advice
