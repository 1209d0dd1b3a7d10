"""Which tree each initiating event starts, by itself or through its groups."""

from typing import NamedTuple

from faultwise._errors import Problems
from faultwise._formats.open_psa.event_trees.definitions import Structure, Tree, named, refuse_cycles
from faultwise._formats.open_psa.outline import NOT_ANALYSED, Outline
from faultwise._formats.open_psa.xml_tree import Element
from faultwise._model.elements import Rule

_EVENT, _GROUP = "initiating-event", "initiating-event-group"
_ITEMS = ("basic-event", "gate", "parameter", "consequence", "consequence-group")


class Start(NamedTuple):
    """`names` are its own and those of its groups. `item` is what it collects before the tree begins."""

    name: str
    names: frozenset[str]
    element: Element
    tree: Tree
    item: Element | None = None


def find_starts(outline: Outline, structure: Structure, problems: Problems) -> list[Start]:
    events, groups = outline.of_event_trees(_EVENT), outline.of_event_trees(_GROUP)
    holders = _holders(events, groups, problems)
    for element in (*events.values(), *groups.values()):
        with problems:
            element.allow("name", "event-tree")
            if "event-tree" in element.attributes:
                named(element, structure.trees, "event tree", "event-tree")
    starts = []
    for name, element in events.items():
        around = [element]
        for member in around:
            around.extend(group for group in holders.get(member, ()) if group not in around)
        trees = {own.attributes["event-tree"].strip(): None for own in around if "event-tree" in own.attributes}
        with problems:
            if len(trees) > 1:
                raise element.error(f"{name} can start only one event tree, but is given {' and '.join(trees)}")
            if not trees:
                problems.warn(element.source, f"the initiating event {name}{NOT_ANALYSED}; it names no event tree")
            elif tree := structure.trees.get(next(iter(trees))):
                starts.append(Start(name, frozenset(own.get("name") for own in around), element, tree, _item(element)))
    started = {start.tree.name for start in starts}
    for name, element in outline.of_event_trees("event-tree").items():
        if name in started or structure.is_linked(name):
            continue
        if name in events or not structure.trees[name].start:
            problems.warn(element.source, f"the event tree {name}{NOT_ANALYSED}; no initiating event starts it")
        else:
            problems.warn(element.source, f"no initiating event starts {name}, so its sequences go by the tree's name")
            starts.append(Start(name, frozenset(), element, structure.trees[name]))
    return starts


def _item(initiator: Element) -> Element | None:
    if not initiator.content():
        return None
    if (item := initiator.only_child("event or parameter")).tag not in _ITEMS:
        raise item.unexpected(_ITEMS, "an initiating event")
    return item


def _holders(
    events: dict[str, Element], groups: dict[str, Element], problems: Problems
) -> dict[Element, list[Element]]:
    """By initiating event or group: the groups that list it."""
    holders: dict[Element, list[Element]] = {}
    nesting = []
    for name, group in groups.items():
        if not group.content():
            problems.warn(group.source, f"the initiating event group {name}{NOT_ANALYSED}; it has no members")
        for member in group.content():
            with problems:
                if member.tag not in (_EVENT, _GROUP):
                    raise member.unexpected((_EVENT, _GROUP), f"the group {name}")
                member.leaf("name")
                found = named(member, events if member.tag == _EVENT else groups, member.tag.replace("-", " "))
                holders.setdefault(found, []).append(group)
                if member.tag == _GROUP:
                    nesting.append(Rule(member.get("name"), name, member.source))
    refuse_cycles(nesting, "groups of initiating events", problems)
    return holders
