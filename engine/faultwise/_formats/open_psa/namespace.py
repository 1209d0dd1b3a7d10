"""Who is called what. A public element goes by its name, a private one by its path, such as TREE.GATE."""

from typing import NamedTuple

from faultwise._formats.open_psa.xml_tree import Element
from faultwise._wording import suggestion


class Definition(NamedTuple):
    name: str
    kind: str
    element: Element
    container: tuple[str, ...]


class Namespace:
    def __init__(self) -> None:
        self.definitions: dict[str, Definition] = {}
        self._by_path: dict[str, Definition] = {}

    def define(self, element: Element, kind: str, container: tuple[str, ...], *, private: bool) -> Definition:
        own = name_of(element)
        path = ".".join((*container, own))
        definition = Definition(path if private else own, kind, element, container)
        if first := self.definitions.get(definition.name) or (self._by_path.get(path) if container else None):
            raise element.error(
                f"{definition.name} is defined twice (first at {first.element.source}); rename or remove one"
            )
        self.definitions[definition.name] = self._by_path[path] = definition
        return definition

    def find(self, reference: str, container: tuple[str, ...]) -> Definition | None:
        """As in SCRAM: the element's own container, then what is public. Failing those, the containers around it."""
        paths = (
            self._by_path.get(".".join((*container[:depth], reference))) for depth in range(len(container), -1, -1)
        )
        return next(paths) or self.definitions.get(reference) or next(filter(None, paths), None)

    def elements(self) -> dict[str, Element]:
        return {name: definition.element for name, definition in self.definitions.items()}

    def hint(self, reference: str) -> str:
        if private := next((name for name in self.definitions if name.endswith(f".{reference}")), None):
            return f"; did you mean {private}, which is private?"
        return suggestion(reference, self.definitions) or "; define it, or name the file that does"


def name_of(element: Element) -> str:
    if "`" in (name := element.get("name")) or not name.isprintable():
        raise element.error(f"{name!r} cannot be a name: it holds a backtick or an invisible sign")
    return name


def is_private(element: Element, inherited: bool) -> bool:
    if (role := element.attributes.get("role", "").strip()) not in ("", "private", "public"):
        raise element.error(f"the role must be private or public, not {role}")
    return role == "private" if role else inherited
