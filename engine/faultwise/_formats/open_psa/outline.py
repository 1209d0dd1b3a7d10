"""The first pass over Open-PSA files: what they define, and which of it is not analysed."""

from collections.abc import Collection
from pathlib import Path

from faultwise._errors import Problems
from faultwise._files import same_file
from faultwise._formats.open_psa.namespace import Definition, Namespace, is_private
from faultwise._formats.open_psa.xml_tree import Element

NOT_ANALYSED = " is not analysed"
EVENTS = ("define-gate", "define-basic-event", "define-house-event")
_ROOTS = ("opsa-mef", "open-psa")  # The second is XFTA's.
_OTHER_FILES = {
    "xfta": "it is a script for XFTA; name the model that it loads",
    "scram": "it is a project of SCRAM's; name the input files that it lists",
    "report": "it is a report of results; name the model that was analysed",
}
_OF_EVENT_TREES = ("event-tree", "initiating-event", "initiating-event-group", "rule")
_NOT_SUMMED = "each sequence is given by itself"
# By what follows `define-`: what its absence does to the results.
_LEFT_OUT = {
    "consequence": _NOT_SUMMED,
    "consequence-group": _NOT_SUMMED,
    "alignment": "its phases are ignored, and house events keep the values with which they are defined",
    "substitution": "probabilities and cut sets are those of the trees without it",
    "extern-library": "external code is not run",
    "extern-function": "external code is not run",
}
_CONTAINERS = ("define-fault-tree", "define-component", "model-data")
_KNOWN = (
    *EVENTS,
    *_CONTAINERS,
    *(f"define-{part}" for part in ("parameter", "CCF-group", *_OF_EVENT_TREES, *_LEFT_OUT)),
)


class Outline:
    def __init__(self, files: Collection[str], problems: Problems) -> None:
        self._files, self._problems = files, problems
        self.events, self.parameters, self.groups = Namespace(), Namespace(), Namespace()
        self.members: dict[str, list[Definition]] = {}  # by common-cause group
        self._event_trees: dict[str, Namespace] = {}  # by what follows `define-`

    @property
    def has_event_trees(self) -> bool:
        return bool(self._event_trees)

    def of_event_trees(self, kind: str) -> dict[str, Element]:
        return self._event_trees.get(kind, Namespace()).elements()

    def add_file(self, root: Element) -> None:
        if root.tag not in _ROOTS:
            cause = _OTHER_FILES.get(root.tag, f"its root is <{root.tag}>, not <opsa-mef> or <open-psa>")
            raise root.error(f"this is not an Open-PSA model: {cause}")
        root.allow("name", "author", "date", "version", "pure")
        self._gather(root, (), private=False)

    def _gather(self, parent: Element, container: tuple[str, ...], *, private: bool) -> None:
        for element in parent.content():
            with self._problems:
                self._gather_one(element, container, is_private(element, private))

    def _gather_one(self, element: Element, container: tuple[str, ...], private: bool) -> None:
        tag, kind = element.tag, element.tag.removeprefix("define-")
        if tag != kind and kind in _LEFT_OUT:
            part = f"{kind.replace('-', ' ')} {element.attributes.get('name', '').strip()}".strip()
            self._problems.warn(element.source, f"the {part}{NOT_ANALYSED}; {_LEFT_OUT[kind]}")
        elif tag != kind and kind in _OF_EVENT_TREES:
            self._event_trees.setdefault(kind, Namespace()).define(element, kind, (), private=False)
        elif tag in _CONTAINERS:
            element.allow("name", *(["role"] if tag == "define-component" else []))
            inner = container if tag == "model-data" else (*container, element.get("name"))
            self._gather(element, inner, private=private)
        elif tag in EVENTS:
            element.allow("name", "role")
            self.events.define(element, kind, container, private=private)
        elif tag == "define-parameter":
            element.allow("name", "role", "unit")
            self.parameters.define(element, kind, container, private=private)
        elif tag == "define-CCF-group":
            element.allow("name", "role", "model")
            self.groups.define(element, "group", container, private=private)
        elif element.is_include and not container:
            self._require_named(element)
        else:
            raise element.unexpected(_KNOWN, "the model")

    def _require_named(self, include: Element) -> None:
        """An include fetches nothing, but is content if its file is read anyway."""
        reference = include.get("href" if "href" in include.attributes else "file")
        target = Path(include.file).parent / reference.replace("\\", "/")
        if not any(same_file(target, file) for file in self._files):
            raise include.error(f"includes are not followed; name {reference} on the command line too")

    def find_members(self) -> None:
        """For SCRAM a group defines its members. The standard lets it name events that are defined elsewhere."""
        for name, _, group, container in self.groups.definitions.values():
            private, self.members[name] = name != group.get("name"), []
            for member in (member for child in group.children if child.tag == "members" for member in child.children):
                with self._problems:
                    self.members[name].append(self._member(member, container, private))

    def _member(self, member: Element, container: tuple[str, ...], private: bool) -> Definition:
        if member.tag != "basic-event":
            raise member.unexpected(["basic-event"], "<members>")
        member.leaf("name")
        found = self.events.find(member.get("name"), container)
        if found and found.element.tag == "define-basic-event" and (not private or found.container == container):
            return found
        return self.events.define(member, "basic-event", container, private=private)
