"""The first pass over Open-PSA files: what they define, and which of it is not analysed."""

from collections.abc import Collection
from pathlib import Path

from faultwise._errors import Problems
from faultwise._files import same_file
from faultwise._formats.open_psa.namespace import Container, Definition, Namespace, is_private
from faultwise._formats.open_psa.xml_tree import Element

_EVENTS = ("define-gate", "define-basic-event", "define-house-event")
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
# With the attributes that each may have.
_CONTAINERS = {"define-fault-tree": ["name"], "define-component": ["name", "role"], "model-data": ["name"]}
_KNOWN = (
    *_EVENTS,
    *_CONTAINERS,
    *(f"define-{part}" for part in ("parameter", "CCF-group", *_OF_EVENT_TREES, *_LEFT_OUT)),
)


class Outline:
    """All the definitions in a model's files, by name, before any of them is read.

    Attributes:
        events: The gates, basic events and house events.
        parameters: The parameters.
        groups: The common-cause groups.
        members: The members of each group, once `find_members` has run.
    """

    def __init__(self, files: Collection[str], problems: Problems) -> None:
        self._files = files
        self._problems = problems
        self.events = Namespace()
        self.parameters = Namespace()
        self.groups = Namespace()
        self.members: dict[str, list[Definition]] = {}
        self._event_trees: dict[str, Namespace] = {}  # By kind.

    @property
    def has_event_trees(self) -> bool:
        return bool(self._event_trees)

    def event_tree_parts(self, kind: str) -> dict[str, Element]:
        """The definitions of one kind in the event-tree layer, such as "initiating-event" or "rule", by name."""
        return self._event_trees.get(kind, Namespace()).elements()

    def add_file(self, root: Element) -> None:
        if root.tag not in _ROOTS:
            cause = _OTHER_FILES.get(root.tag, f"its root is <{root.tag}>, not <opsa-mef> or <open-psa>")
            raise root.error(f"this is not an Open-PSA model: {cause}")
        root.allow("name", "author", "date", "version", "pure")
        self._gather(root, (), private=False)

    def _gather(self, parent: Element, container: Container, *, private: bool) -> None:
        for element in parent.content():
            with self._problems:
                self._gather_one(element, container, is_private(element, private))

    def _gather_one(self, element: Element, container: Container, private: bool) -> None:
        tag = element.tag
        kind = tag.removeprefix("define-") if tag.startswith("define-") else ""
        if kind in _LEFT_OUT:
            part = f"{kind.replace('-', ' ')} {element.attributes.get('name', '').strip()}".strip()
            self._problems.warn_not_analysed(element.source, f"the {part}", _LEFT_OUT[kind])
        elif kind in _OF_EVENT_TREES:
            self._event_trees.setdefault(kind, Namespace()).define(element, kind, (), private=False)
        elif tag in _CONTAINERS:
            element.allow(*_CONTAINERS[tag])
            inner = container if tag == "model-data" else (*container, element.attribute("name"))
            self._gather(element, inner, private=private)
        elif tag in _EVENTS:
            element.allow("name", "role")
            self.events.define(element, kind, container, private=private)
        elif tag == "define-parameter":
            element.allow("name", "role", "unit")
            self.parameters.define(element, kind, container, private=private)
        elif tag == "define-CCF-group":
            element.allow("name", "role", "model")
            self.groups.define(element, "group", container, private=private)
        elif element.is_include and not container:
            self._require_file_is_read(element)
        else:
            raise element.unexpected(_KNOWN, "the model")

    def _require_file_is_read(self, include: Element) -> None:
        """Refuses an include, which fetches nothing, unless its file is among those that are read anyway."""
        reference = include.attribute("href" if "href" in include.attributes else "file")
        target = Path(include.file).parent / reference.replace("\\", "/")
        if not any(same_file(target, file) for file in self._files):
            raise include.error(f"includes are not followed; name {reference} on the command line too")

    def find_members(self) -> None:
        """Fills `members`. For SCRAM a group defines them, but the standard lets it name events defined elsewhere."""
        for name, _, group, container in self.groups.definitions.values():
            private = name != group.attribute("name")  # A private group goes by its path.
            self.members[name] = []
            listed = [member for child in group.children if child.tag == "members" for member in child.children]
            for member in listed:
                with self._problems:
                    self.members[name].append(self._member(member, container, private))

    def _member(self, member: Element, container: Container, private: bool) -> Definition:
        if member.tag != "basic-event":
            raise member.unexpected(["basic-event"], "<members>")
        member.require_leaf("name")
        event = self.events.find(member.attribute("name"), container)
        if event and event.element.tag == "define-basic-event" and (not private or event.container == container):
            return event
        return self.events.define(member, "basic-event", container, private=private)
