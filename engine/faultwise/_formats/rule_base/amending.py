"""Changes a rule base's text in place, so that its comments and layout stay as they are."""

import contextlib
import os
from collections.abc import Iterator, Mapping
from pathlib import Path
from typing import Any

import yaml

from faultwise._errors import InputError
from faultwise._files import KNOWLEDGE
from faultwise._formats.rule_base.grid_tables import TABLE_PARTS, is_table_file
from faultwise._formats.rule_base.writer import dump
from faultwise._formats.rule_base.yaml_entries import Loader
from faultwise._formats.text import decode, read_bytes

Edit = tuple[int, int, str]


def _layout(event: Any, events: Iterator[Any]) -> yaml.Node:
    """The node that starts with this event. An alias is not followed, and the `tag` is the anchor as it is written.

    The events come from the reader's own parser, so whatever could be read can be amended.
    """
    start, end = event.start_mark, event.end_mark
    if isinstance(event, yaml.AliasEvent):
        return yaml.ScalarNode("", "", start, end)
    anchor = f"&{event.anchor} " if event.anchor else ""
    if isinstance(event, yaml.ScalarEvent):
        return yaml.ScalarNode(anchor, event.value, start, end)
    inner = []
    for own in events:
        end = own.end_mark
        if isinstance(own, yaml.CollectionEndEvent):
            break
        inner.append(_layout(own, events))
    if isinstance(event, yaml.SequenceStartEvent):
        return yaml.SequenceNode(anchor, inner, start, end, event.flow_style)
    pairs = list(zip(inner[::2], inner[1::2], strict=True))
    return yaml.MappingNode(anchor, pairs, start, end, event.flow_style)


def _root(text: str, path: Path) -> yaml.MappingNode:
    with contextlib.suppress(yaml.YAMLError):
        for event in (events := yaml.parse(text, Loader)):
            if isinstance(event, yaml.NodeEvent) and isinstance(root := _layout(event, events), yaml.MappingNode):
                return root
    raise InputError(f"{path} is no longer a rule base")


def _is_shared(node: yaml.Node) -> bool:
    inner = node.value if isinstance(node, yaml.SequenceNode) else [own for pair in _pairs(node) for own in pair]
    return bool(node.tag) or any(map(_is_shared, inner))


def amend(path: Path, folder: Path | None, events: Mapping[str, Mapping[str, Any]]) -> str:
    """The rule base with new figures for some events, as it must read when saved in `folder`.

    An event that the file does not spell out by itself gets its figures under `overrides`.
    """
    text = decode(read_bytes(path), str(path)).replace("\xa0", " ")
    root = _root(text, path)
    edits = list(_moved_references(root, path.parent, folder or path.parent))
    remaining = dict(events)
    for section in ("overrides", "events"):
        for key, value in _pairs(_field(root, section)):
            if key.value in remaining and not _is_shared(value):
                edits.append(_replacement(text, key, value, remaining.pop(key.value)))
    if remaining:
        edits.append(_overrides(text, root, remaining))
    for start, end, new in sorted(edits, reverse=True):
        text = text[:start] + new + text[end:]
    return text


def _inline(data: object) -> str:
    return dump([data], inline=True).strip()[1:-1]


def _pairs(node: yaml.Node | None) -> list[tuple[yaml.Node, yaml.Node]]:
    return list(node.value) if isinstance(node, yaml.MappingNode) else []


def _field(node: yaml.Node | None, name: str) -> yaml.Node | None:
    return next((value for key, value in _pairs(node) if key.value == name), None)


def _end(node: yaml.Node) -> int:
    """A block's own end mark lies past the comments that follow it."""
    if isinstance(node, yaml.CollectionNode) and not node.flow_style and node.value:
        last = node.value[-1]
        return max(map(_end, last)) if isinstance(last, tuple) else _end(last)
    return int(node.end_mark.index)


def _replacement(text: str, key: yaml.Node, value: yaml.Node, fields: Mapping[str, Any]) -> Edit:
    """Comments from inside the old figures go just above the new ones."""
    start, end = value.start_mark.index, _end(value)
    old = text[start:end]
    end -= len(old) - len(old.rstrip())
    gaps, position = [], 0
    shift = value.start_mark.column  # A block's first line needs its indentation back.
    for token in yaml.scan(" " * shift + old, Loader):
        gaps.append(old[position : max(position, token.start_mark.index - shift)])
        position = max(position, token.end_mark.index - shift)
    comments = [line[line.index("#") :] for gap in gaps for line in gap.split("\n") if "#" in line]
    margin = "\n" + " " * (key.start_mark.column + 2)
    return start, end, "".join(comment + margin for comment in comments) + _inline(dict(fields))


def _overrides(text: str, root: yaml.MappingNode, events: Mapping[str, Mapping[str, Any]]) -> Edit:
    entries = [_inline({name: dict(fields)})[1:-1] for name, fields in events.items()]
    section = _field(root, "overrides")
    parent = section if isinstance(section, yaml.MappingNode) else root
    if parent.flow_style:
        added = ", ".join(entries) if parent is section else f"overrides: {{{', '.join(entries)}}}"
        return parent.start_mark.index + 1, parent.start_mark.index + 1, added + ", " * bool(parent.value)
    margin = " " * parent.start_mark.column
    if parent is section:
        return parent.start_mark.index, parent.start_mark.index, "".join(f"{entry}\n{margin}" for entry in entries)
    lines = "".join(f"\n{margin}  {entry}" for entry in entries)
    if section:
        return section.start_mark.index, section.end_mark.index, lines
    return root.end_mark.index, root.end_mark.index, f"\n{margin}overrides:{lines}\n"


def _moved_references(root: yaml.Node, old: Path, new: Path) -> Iterator[Edit]:
    if old.resolve() == new.resolve():
        return
    sections = {key: _field(root, key) for key in ("include", "equipment")}
    sections |= {part: _field(_field(root, "grid"), part) for part in TABLE_PARTS}
    for key, section in sections.items():
        for entry in section.value if isinstance(section, yaml.SequenceNode) else [section]:
            reference = _field(entry, "file") if isinstance(entry, yaml.MappingNode) else entry
            if not isinstance(reference, yaml.ScalarNode) or reference.value in ("~", "null"):
                continue
            if reference.value and (reference is entry or is_table_file(key, reference.value)):
                target = (old / reference.value.replace("\\", "/")).resolve()
                moved = reference.tag + _inline(reference_to(target, new))
                yield reference.start_mark.index, reference.end_mark.index, moved


def reference_to(target: Path, folder: Path) -> str:
    """Relative, so that the files can move together. A bundled file stays where it is installed."""
    if target.is_relative_to(KNOWLEDGE) or target.drive != folder.resolve().drive:
        return target.as_posix()
    return Path(os.path.relpath(target, folder.resolve())).as_posix()
