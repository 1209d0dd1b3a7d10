"""The names in a model. A public element goes by its name, a private one by its path, such as TREE.GATE."""

from typing import NamedTuple

from faultwise._formats.open_psa.xml_tree import Element
from faultwise._wording import suggestion

Container = tuple[str, ...]  # The names of the fault tree and the components around an element, from the outside in.


class Definition(NamedTuple):
    """An element that defines something, with its full name and its `kind`, such as "gate" or "basic-event"."""

    name: str
    kind: str
    element: Element
    container: Container


class Namespace:
    """The definitions of one sort of thing, such as events or parameters, by their full names."""

    def __init__(self) -> None:
        self.definitions: dict[str, Definition] = {}
        self._by_path: dict[str, Definition] = {}

    def define(self, element: Element, kind: str, container: Container, *, private: bool) -> Definition:
        short_name = name_of(element)
        path = ".".join((*container, short_name))
        definition = Definition(path if private else short_name, kind, element, container)
        first = self.definitions.get(definition.name)
        if not first and container:
            first = self._by_path.get(path)
        if first:
            raise element.error(
                f"{definition.name} is defined twice (first at {first.element.source}); rename or remove one"
            )
        self.definitions[definition.name] = self._by_path[path] = definition
        return definition

    def find(self, reference: str, container: Container) -> Definition | None:
        """What a name means in a container. As in SCRAM: its own element, else a public one, else one further out."""
        definition = self._by_path.get(".".join((*container, reference))) or self.definitions.get(reference)
        while not definition and container:
            container = container[:-1]
            definition = self._by_path.get(".".join((*container, reference)))
        return definition

    def elements(self) -> dict[str, Element]:
        return {name: definition.element for name, definition in self.definitions.items()}

    def hint(self, reference: str) -> str:
        """The end of the message for a name that is not defined."""
        if private := next((name for name in self.definitions if name.endswith(f".{reference}")), None):
            return f"; did you mean {private}, which is private?"
        return suggestion(reference, self.definitions) or "; define it, or name the file that does"


def name_of(element: Element) -> str:
    name = element.attribute("name")
    if "`" in name or not name.isprintable():
        raise element.error(f"{name!r} cannot be a name: it holds a backtick or an invisible sign")
    return name


def is_private(element: Element, inherited: bool) -> bool:
    """Whether an element's role is private. With no role, it has that of its container."""
    role = element.attributes.get("role", "").strip()
    if role not in ("", "private", "public"):
        raise element.error(f"the role must be private or public, not {role}")
    return role == "private" if role else inherited
