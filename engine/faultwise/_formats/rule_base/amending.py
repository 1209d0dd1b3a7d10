"""Changes a rule base's text in place, so that its comments and layout stay as they are.

The text is parsed into YAML nodes only to learn where things stand. Each change is then an edit of the text itself.
"""

import contextlib
import os
from collections.abc import Iterator, Mapping
from pathlib import Path
from typing import Any, NamedTuple

import yaml

from faultwise._errors import InputError
from faultwise._files import KNOWLEDGE
from faultwise._formats.rule_base.grid_tables import TABLE_PARTS, is_table_file
from faultwise._formats.rule_base.writer import dump
from faultwise._formats.text import decode, read_bytes
from faultwise._formats.yaml_entries import Loader


class _Edit(NamedTuple):
    """The text that replaces the characters from `start` up to `end`."""

    start: int
    end: int
    text: str


def amend(path: Path, folder: Path | None, events: Mapping[str, Mapping[str, Any]]) -> str:
    """The text of the rule base with new keys for some events, as it must read when saved in `folder`.

    An event that the file does not spell out by itself gets its keys under `overrides`.
    """
    text = decode(read_bytes(path), str(path)).replace("\xa0", " ")
    root = _parse(text, path)
    edits = list(_moved_references(root, path.parent, folder or path.parent))
    remaining = dict(events)
    for section in ("overrides", "events"):
        for key, value in _pairs(_field(root, section)):
            if key.value in remaining and not _has_anchor(value):  # Others may refer to what has an anchor.
                edits.append(_replacement(text, key, value, remaining.pop(key.value)))
    if remaining:
        edits.append(_added_overrides(root, remaining))
    for edit in sorted(edits, reverse=True):  # from the end, so that the positions stay valid
        text = text[: edit.start] + edit.text + text[edit.end :]
    return text


def reference_to(target: Path, folder: Path) -> str:
    """How a file in `folder` refers to another: relatively, so that both can move, unless that one is bundled."""
    if target.is_relative_to(KNOWLEDGE) or target.drive != folder.resolve().drive:
        return target.as_posix()
    return Path(os.path.relpath(target, folder.resolve())).as_posix()


# Where things stand


def _parse(text: str, path: Path) -> yaml.MappingNode:
    """The events come from the reader's own parser, so whatever could be read can be amended."""
    with contextlib.suppress(yaml.YAMLError):
        events = yaml.parse(text, Loader)
        for event in events:
            if isinstance(event, yaml.NodeEvent):
                root = _node(event, events)
                if isinstance(root, yaml.MappingNode):
                    return root
    raise InputError(f"{path} is no longer a rule base")


def _node(event: Any, events: Iterator[Any]) -> yaml.Node:
    """The node that starts with this event. An alias is not followed, and the `tag` holds the anchor as written."""
    start, end = event.start_mark, event.end_mark
    if isinstance(event, yaml.AliasEvent):
        return yaml.ScalarNode("", "", start, end)
    anchor = f"&{event.anchor} " if event.anchor else ""
    if isinstance(event, yaml.ScalarEvent):
        return yaml.ScalarNode(anchor, event.value, start, end)
    children = []
    for inner_event in events:
        end = inner_event.end_mark
        if isinstance(inner_event, yaml.CollectionEndEvent):
            break
        children.append(_node(inner_event, events))
    if isinstance(event, yaml.SequenceStartEvent):
        return yaml.SequenceNode(anchor, children, start, end, event.flow_style)
    pairs = list(zip(children[::2], children[1::2], strict=True))
    return yaml.MappingNode(anchor, pairs, start, end, event.flow_style)


def _pairs(node: yaml.Node | None) -> list[tuple[yaml.Node, yaml.Node]]:
    return list(node.value) if isinstance(node, yaml.MappingNode) else []


def _field(node: yaml.Node | None, name: str) -> yaml.Node | None:
    return next((value for key, value in _pairs(node) if key.value == name), None)


def _has_anchor(node: yaml.Node) -> bool:
    """Whether the node, or anything in it, has an anchor."""
    children = node.value if isinstance(node, yaml.SequenceNode) else [child for pair in _pairs(node) for child in pair]
    return bool(node.tag) or any(map(_has_anchor, children))


def _end(node: yaml.Node) -> int:
    """Where the last value in a node ends. A block's own end mark lies past the comments that follow it."""
    if isinstance(node, yaml.CollectionNode) and not node.flow_style and node.value:
        last = node.value[-1]
        return max(map(_end, last)) if isinstance(last, tuple) else _end(last)
    return int(node.end_mark.index)


# The edits


def _inline(data: object) -> str:
    """The data as YAML on one line. It is dumped inside a list, since a bare scalar would get an end mark."""
    return dump([data], inline=True).strip()[1:-1]


def _replacement(text: str, key: yaml.Node, value: yaml.Node, fields: Mapping[str, Any]) -> _Edit:
    """Put new keys in place of an event's. Comments from inside the old ones go just above them."""
    start = value.start_mark.index
    old = text[start : _end(value)]
    new_line = "\n" + " " * (key.start_mark.column + 2)
    comments = "".join(comment + new_line for comment in _comments_in(old, value.start_mark.column))
    return _Edit(start, start + len(old.rstrip()), comments + _inline(dict(fields)))


def _comments_in(text: str, column: int) -> list[str]:
    """The comments in a piece of YAML that starts at this column. They are what lies between its tokens."""
    indented = " " * column + text  # A block's first line needs its indentation back.
    gaps = []
    position = 0
    for token in yaml.scan(indented, Loader):
        gaps.append(indented[position : token.start_mark.index])
        position = max(position, token.end_mark.index)
    return [line[line.index("#") :] for gap in gaps for line in gap.split("\n") if "#" in line]


def _added_overrides(root: yaml.MappingNode, events: Mapping[str, Mapping[str, Any]]) -> _Edit:
    """Add the events to the section `overrides`, which may be there, be empty or be missing."""
    entries = [_inline({name: dict(fields)})[1:-1] for name, fields in events.items()]
    section = _field(root, "overrides")
    if isinstance(section, yaml.MappingNode):
        if section.flow_style:
            return _first_in_braces(section, ", ".join(entries))
        start, margin = section.start_mark.index, " " * section.start_mark.column
        return _Edit(start, start, "".join(f"{entry}\n{margin}" for entry in entries))
    if root.flow_style:
        return _first_in_braces(root, f"overrides: {{{', '.join(entries)}}}")
    margin = " " * root.start_mark.column
    lines = "".join(f"\n{margin}  {entry}" for entry in entries)
    if section:
        return _Edit(section.start_mark.index, section.end_mark.index, lines)
    return _Edit(root.end_mark.index, root.end_mark.index, f"\n{margin}overrides:{lines}\n")


def _first_in_braces(mapping: yaml.MappingNode, added: str) -> _Edit:
    after_brace = mapping.start_mark.index + 1
    return _Edit(after_brace, after_brace, f"{added}, " if mapping.value else added)


def _moved_references(root: yaml.Node, old_folder: Path, new_folder: Path) -> Iterator[_Edit]:
    """Make the names of includes and tables lead to the same files from another folder."""
    if old_folder.resolve() == new_folder.resolve():
        return
    for reference in _file_references(root):
        target = (old_folder / reference.value.replace("\\", "/")).resolve()
        moved = reference.tag + _inline(reference_to(target, new_folder))
        yield _Edit(reference.start_mark.index, reference.end_mark.index, moved)


def _file_references(root: yaml.Node) -> Iterator[yaml.ScalarNode]:
    """The scalars that name other files: alone, or under a key `file`."""
    sections = {key: _field(root, key) for key in ("include", "equipment")}
    sections |= {part: _field(_field(root, "grid"), part) for part in TABLE_PARTS}
    for key, section in sections.items():
        entries = section.value if isinstance(section, yaml.SequenceNode) else [section]
        for entry in entries:
            reference = _field(entry, "file") if isinstance(entry, yaml.MappingNode) else entry
            if not isinstance(reference, yaml.ScalarNode) or reference.value in ("", "~", "null"):
                continue
            if reference is entry or is_table_file(key, reference.value):
                yield reference
