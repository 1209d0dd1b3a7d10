"""Parses YAML text into entries.

It works straight from the parser's events. So every value keeps its line, no tag is ever run, and the limits on nesting
and aliases apply before anything has grown.
"""

import re
from dataclasses import dataclass, field

import yaml

from faultwise._errors import ModelError, Problems, Source, error_at
from faultwise._formats.entry import Entry

MOST_NESTING = 40
# What aliases may add to a file, counted in characters.
MOST_ALIAS_EXPANSION = 5_000_000
_NODE_SIZE = 5  # what each node counts for, beside its text
_TOO_DEEP = f"nesting is deeper than the limit of {MOST_NESTING} levels"
Loader = getattr(yaml, "CSafeLoader", yaml.SafeLoader)
_PLAIN_TAGS = re.compile(r"!|tag:yaml\.org,2002:(str|int|float|bool|map|seq)")


@dataclass
class _OpenNode:
    """A node that has begun.

    Attributes:
        entry: What it becomes.
        anchor: Its anchor, if it has one.
        size_before: The size of the document before it, from which its own size follows.
        key: In a mapping, the key that waits for its value.
        merged: In a mapping, the mappings that `<<` merges into it.
    """

    entry: Entry
    anchor: str | None
    size_before: int
    key: Entry | None = None
    merged: list[Entry] = field(default_factory=list)


def parse_yaml(text: str, file: str, problems: Problems) -> Entry:
    """The one document in a text. A repeated key goes to `problems`, and any other error is raised."""
    builder = _EntryBuilder(file, problems)
    try:
        for event in yaml.parse(text.replace("\xa0", " "), Loader):  # Pasted text has no-break spaces.
            builder.take(event)
    except yaml.MarkedYAMLError as error:
        raise _syntax_error(error, text, file) from None
    except yaml.reader.ReaderError as error:
        line = text.count("\n", 0, text.find(chr(error.character))) + 1
        raise error_at(
            Source(file, line), f"the control character {error.character:#x} is not allowed; is this a text file?"
        ) from None
    return builder.document


def _syntax_error(error: yaml.MarkedYAMLError, text: str, file: str) -> ModelError:
    """The parser's error, with a hint on the commonest slips."""
    lines = text.split("\n")
    line = min(error.problem_mark.line if error.problem_mark else 0, len(text.rstrip().split("\n")) - 1)
    if "nesting depth" in str(error.problem):  # The scanner reads ahead, and can meet its own limit first.
        return error_at(Source(file, line + 1), _TOO_DEEP)
    hint = ""
    if re.match(r" *\t", lines[line]):
        hint = "; indent with ordinary spaces, not tabs"
    elif re.search(r"(^|[:\-\[,])\s*`", lines[line]):
        hint = "; put quotes around a value that starts with a backtick"
    elif "mapping values" in str(error.problem):
        hint = "; check the indentation, and put quotes around text that has a colon"
    elif error.context_mark and error.context_mark.line < line:
        hint = f" ({error.context} that starts on line {error.context_mark.line + 1})"
    return error_at(Source(file, line + 1), f"malformed YAML: {error.problem}{hint}")


class _EntryBuilder:
    """Builds the `document` from the parser's events, with a stack of the lists and mappings that are open."""

    def __init__(self, file: str, problems: Problems) -> None:
        self.document = Entry(None, Source(file, 1))
        self._file, self._problems = file, problems
        self._open: list[_OpenNode] = []
        self._anchors: dict[str, tuple[Entry, int]] = {}  # each with its size
        self._size = self._expansion = 0

    def take(self, event: yaml.Event) -> None:
        source = Source(self._file, event.start_mark.line + 1 if event.start_mark else 1)
        tag = getattr(event, "tag", None)
        if tag and not _PLAIN_TAGS.fullmatch(tag):
            raise error_at(source, f"the YAML tag {tag} is not allowed; for negation, write `not`")
        if tag == "!":
            raise error_at(source, "YAML drops a leading `!`; for negation, write `not`")
        if isinstance(event, yaml.ScalarEvent):
            scalar = _OpenNode(Entry(event.value or None, source), event.anchor, self._size)
            self._size += len(event.value) + _NODE_SIZE
            self._close(scalar)
        elif isinstance(event, yaml.CollectionStartEvent):
            if len(self._open) >= MOST_NESTING:
                raise error_at(source, _TOO_DEEP)
            entry = Entry({} if isinstance(event, yaml.MappingStartEvent) else [], source)
            self._open.append(_OpenNode(entry, event.anchor, self._size))
            self._size += _NODE_SIZE
        elif isinstance(event, yaml.CollectionEndEvent):
            self._close(self._open.pop())
        elif isinstance(event, yaml.AliasEvent):
            self._alias(event.anchor or "", source)

    def _alias(self, anchor: str, source: Source) -> None:
        if anchor not in self._anchors:
            raise error_at(source, f"the alias *{anchor} has no finished anchor &{anchor} before it")
        original, size = self._anchors[anchor]
        self._size += size
        self._expansion += size
        if self._expansion > MOST_ALIAS_EXPANSION:
            raise error_at(source, f"aliases expand past the limit of {MOST_ALIAS_EXPANSION:,} characters")
        self._attach(Entry(original.content, source))

    def _close(self, done: _OpenNode) -> None:
        if isinstance(done.entry.content, dict):
            for merged in done.merged:
                for key, value in merged.items():
                    done.entry.content.setdefault(key, value)
        if done.anchor:
            self._anchors[done.anchor] = (done.entry, self._size - done.size_before)
        self._attach(done.entry)

    def _attach(self, entry: Entry) -> None:
        """Make a finished entry the document, an element of the open list, or a key or a value of the open mapping."""
        if not self._open:
            if self.document.content is None:
                self.document = entry
            elif entry.content is not None:
                raise error_at(entry.source, "a second YAML document starts here; remove the `---` above it")
            return
        parent = self._open[-1]
        siblings = parent.entry.content
        if isinstance(siblings, list):
            siblings.append(entry)
        elif parent.key is None:
            parent.key = entry
        elif isinstance(siblings, dict):
            key, line = parent.key.text(), parent.key.source
            parent.key = None
            if key == "<<":
                parent.merged.extend(entry.elements())
            elif key in siblings:
                self._problems.error(line, f"{key} is repeated (first on line {siblings[key].source.line}); keep one")
            else:
                entry.key, entry.source = key, line
                siblings[key] = entry
