"""Finds the tree that each initiating event starts, by itself or through the groups that it is in."""

from collections.abc import Iterator
from typing import NamedTuple

from faultwise._errors import Problems
from faultwise._formats.open_psa.event_trees.definitions import EventTree, TreeDefinitions, look_up, refuse_cycles
from faultwise._formats.open_psa.outline import Outline
from faultwise._formats.open_psa.xml_tree import Element
from faultwise._graphs import reachable
from faultwise._model.elements import Rule

_EVENT, _GROUP = "initiating-event", "initiating-event-group"
_FIRST_ITEMS = ("basic-event", "gate", "parameter", "consequence", "consequence-group")


class TreeStart(NamedTuple):
    """Where a walk begins: an initiating event, or a tree that nothing starts.

    Attributes:
        name: The name by which its sequences go.
        tested_names: The names for which <test-initiating-event> is true: its own, and those of its groups.
        element: Its definition.
        tree: The tree that it starts.
        first_item: The event or the parameter that it collects before the tree begins, if any.
    """

    name: str
    tested_names: frozenset[str]
    element: Element
    tree: EventTree
    first_item: Element | None = None


def find_starts(outline: Outline, definitions: TreeDefinitions, problems: Problems) -> list[TreeStart]:
    """A start for each initiating event that has a tree, and for each tree that nothing starts or links to."""
    events, groups = outline.event_tree_parts(_EVENT), outline.event_tree_parts(_GROUP)
    groups_of = _groups_of_members(events, groups, problems)
    for element in (*events.values(), *groups.values()):
        with problems:
            element.allow("name", "event-tree")
            if "event-tree" in element.attributes:
                look_up(element, definitions.trees, "event tree", "event-tree")
    starts = []
    for name, element in events.items():
        with_groups = reachable([element], lambda member: groups_of.get(member, ()))
        with problems:
            if tree := _tree_started(name, with_groups, definitions, problems):
                tested_names = frozenset(member.attribute("name") for member in with_groups)
                starts.append(TreeStart(name, tested_names, element, tree, _first_item(element)))
    started = {start.tree.name for start in starts}
    return [*starts, *_starts_of_other_trees(started, outline, definitions, problems)]


def _tree_started(
    name: str, with_groups: list[Element], definitions: TreeDefinitions, problems: Problems
) -> EventTree | None:
    """The one tree that is named by an initiating event, which is the first of `with_groups`, or by its groups."""
    event = with_groups[0]
    named = [member.attributes["event-tree"].strip() for member in with_groups if "event-tree" in member.attributes]
    trees = list(dict.fromkeys(named))
    if len(trees) > 1:
        raise event.error(f"{name} can start only one event tree, but is given {' and '.join(trees)}")
    if not trees:
        problems.warn_not_analysed(event.source, f"the initiating event {name}", "it names no event tree")
        return None
    return definitions.trees.get(trees[0])


def _starts_of_other_trees(
    started: set[str], outline: Outline, definitions: TreeDefinitions, problems: Problems
) -> Iterator[TreeStart]:
    """Lets a tree that nothing starts or links to start itself, unless it is empty or an event has its name."""
    events = outline.event_tree_parts(_EVENT)
    for name, element in outline.event_tree_parts("event-tree").items():
        if name in started or definitions.is_linked(name):
            continue
        if name in events or not definitions.trees[name].initial_state:
            problems.warn_not_analysed(element.source, f"the event tree {name}", "no initiating event starts it")
        else:
            problems.warn(element.source, f"no initiating event starts {name}, so its sequences go by the tree's name")
            yield TreeStart(name, frozenset(), element, definitions.trees[name])


def _first_item(initiating_event: Element) -> Element | None:
    if not initiating_event.content():
        return None
    item = initiating_event.only_child("event or parameter")
    if item.tag not in _FIRST_ITEMS:
        raise item.unexpected(_FIRST_ITEMS, "an initiating event")
    return item


def _groups_of_members(
    events: dict[str, Element], groups: dict[str, Element], problems: Problems
) -> dict[Element, list[Element]]:
    """For each initiating event or group, the groups that list it. Groups that contain each other are an error."""
    groups_of: dict[Element, list[Element]] = {}
    nesting = []
    for name, group in groups.items():
        if not group.content():
            problems.warn_not_analysed(group.source, f"the initiating event group {name}", "it has no members")
        for reference in group.content():
            with problems:
                if reference.tag not in (_EVENT, _GROUP):
                    raise reference.unexpected((_EVENT, _GROUP), f"the group {name}")
                reference.require_leaf("name")
                known = events if reference.tag == _EVENT else groups
                member = look_up(reference, known, reference.tag.replace("-", " "))
                groups_of.setdefault(member, []).append(group)
                if reference.tag == _GROUP:
                    nesting.append(Rule(reference.attribute("name"), name, reference.source))
    refuse_cycles(nesting, "groups of initiating events", problems)
    return groups_of
