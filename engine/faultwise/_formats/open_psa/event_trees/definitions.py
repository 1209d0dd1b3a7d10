"""Reads event trees and their instructions, and refuses what is wrong on any path, taken or not."""

from collections.abc import Callable, Iterable, Mapping
from typing import NamedTuple, TypeVar

from faultwise._errors import Problems
from faultwise._formats.open_psa.formulas import read_formula
from faultwise._formats.open_psa.namespace import Namespace
from faultwise._formats.open_psa.outline import Outline
from faultwise._formats.open_psa.xml_tree import TRUTHS, Element
from faultwise._model.elements import Rule
from faultwise._model.formula import Formula
from faultwise._model.strata import loop_through, stratify
from faultwise._wording import suggestion

Named = TypeVar("Named")
_PARTS = ("define-functional-event", "define-sequence", "define-branch", "initial-state")
_ENDS = ("fork", "sequence", "branch")
_SETTINGS = ("set-house-event", "set-gate", "set-basic-event", "set-parameter")
_INSTRUCTIONS = (*_SETTINGS, "collect-formula", "collect-expression", "if", "block", "rule", "event-tree")


class Tree(NamedTuple):
    name: str
    functional_events: dict[str, Element]
    sequences: dict[str, Element]
    branches: dict[str, Element]
    start: Element | None


def named(reference: Element, known: Mapping[str, Named], what: str, attribute: str = "name") -> Named:
    if (name := reference.get(attribute)) not in known:
        raise reference.error(f"undefined {what} {name}{suggestion(name, known)}")
    return known[name]


def refuse_cycles(references: Iterable[Rule], what: str, problems: Problems) -> None:
    """Each reference is given as a rule, from the name that is used to the one that uses it."""
    for stratum in stratify(list(references)):
        if stratum.is_loop:
            rule = next(rule for rule in reversed(stratum.rules) if rule.condition in stratum.conclusions)
            loop = " -> ".join(loop_through(stratum, rule, str(rule.condition)))
            problems.error(rule.source, f"{what} form a cycle: {loop}")


class Structure:
    """The walk can rely on all that is here, if reading it raised no error."""

    def __init__(self, outline: Outline, resolve: Callable[[Element], str], problems: Problems) -> None:
        self._outline, self._resolve, self._problems = outline, resolve, problems
        self.rules = outline.of_event_trees("rule")
        self.trees: dict[str, Tree] = {}
        self.formulas: dict[Element, Formula] = {}  # of the instructions that hold one
        self.targets: dict[Element, str] = {}  # what each setting sets
        self.owners: dict[Element, Tree] = {}  # the tree that defines the sequence referred to
        self.states: dict[str, set[str]] = {}  # by functional event
        self._references: list[Rule] = []
        for name, element in outline.of_event_trees("event-tree").items():
            self.trees[name] = self._gather(name, element)
        for name, element in self.rules.items():
            with problems:
                element.allow("name", "role")
                self._instructions(element.content(), f"rule {name}")
        for tree in self.trees.values():
            self._check(tree)
        refuse_cycles(self._references, "branches, links or rules", problems)

    def is_linked(self, tree: str) -> bool:
        return any(reference.condition == f"tree {tree}" for reference in self._references)

    def _gather(self, name: str, element: Element) -> Tree:
        parts, starts = {tag: Namespace() for tag in _PARTS[:-1]}, list[Element]()
        with self._problems:
            element.allow("name", "role")
        for part in element.content():
            with self._problems:
                if part.tag in parts:
                    parts[part.tag].define(part, part.tag, (), private=False)
                    part.allow("name")
                elif part.tag != "initial-state":
                    raise part.unexpected(_PARTS, f"the event tree {name}")
                elif starts:
                    raise part.error(f"the event tree {name} has a second <initial-state>; remove one")
                else:
                    starts.append(part)
                    part.allow()
        functional_events, sequences, branches = (part.elements() for part in parts.values())
        return Tree(name, functional_events, sequences, branches, next(iter(starts), None))

    def _check(self, tree: Tree) -> None:
        for element in tree.functional_events.values():
            with self._problems:
                if content := element.content():
                    raise content[0].unexpected(["label"], "a functional event")
        for name, element in tree.sequences.items():
            self._instructions(element.content(), f"sequence {tree.name}.{name}")
        for name, element in tree.branches.items():
            self._branch(element, tree, f"branch {tree.name}.{name}")
        if tree.start:
            self._branch(tree.start, tree, f"tree {tree.name}")

    def _branch(self, element: Element, tree: Tree, user: str) -> None:
        with self._problems:
            content = element.content()
            if early := next((child for child in content[:-1] if child.tag in _ENDS), None):
                raise early.error(f"<{early.tag}> ends its branch, so nothing can follow it")
            if not content or content[-1].tag in _INSTRUCTIONS:
                raise element.error(f"<{element.tag}> must end in a <fork>, a <sequence> or a <branch>")
            self._instructions(content[:-1], user)
            if (end := content[-1]).tag == "fork":
                self._fork(end, tree, user)
            elif end.tag == "branch":
                end.leaf("name")
                named(end, tree.branches, "branch")
                self._refer(end, f"branch {tree.name}.", user)
            elif end.tag == "sequence":
                end.leaf("name")
                self.owners[end] = self._owner(end, tree)
                self._refer(end, f"sequence {self.owners[end].name}.", user)
            else:
                raise end.unexpected(_ENDS, f"<{element.tag}>")

    def _owner(self, reference: Element, tree: Tree) -> Tree:
        """For SCRAM a tree may end in the sequences of another."""
        if (name := reference.get("name")) in tree.sequences:
            return tree
        others = [other for other in self.trees.values() if name in other.sequences]
        if len(others) != 1:
            raise reference.error(f"undefined sequence {name} in {tree.name}{suggestion(name, tree.sequences)}")
        return others[0]

    def _fork(self, fork: Element, tree: Tree, user: str) -> None:
        fork.allow("functional-event")
        name, seen = fork.get("functional-event"), dict[str, Element]()
        with self._problems:
            named(fork, tree.functional_events, "functional event", "functional-event")
        if not fork.content():
            raise fork.error(f"the fork on {name} has no <path>")
        for path in fork.content():
            if path.tag != "path":
                raise path.unexpected(["path"], "a fork")
            path.allow("state")
            if (first := seen.setdefault(state := path.get("state"), path)) is not path:
                self._problems.error(
                    path.source, f"the fork on {name} has the state {state} twice (first at {first.source})"
                )
            self.states.setdefault(name, set()).add(state)
            self._branch(path, tree, user)

    def _instructions(self, elements: Iterable[Element], user: str) -> None:
        for element in elements:
            with self._problems:
                self._instruction(element, user)

    def _instruction(self, element: Element, user: str) -> None:
        if (tag := element.tag) not in _INSTRUCTIONS:
            raise element.unexpected(_INSTRUCTIONS, "the instructions")
        if tag in _SETTINGS:
            self._setting(element)
        elif tag == "rule":
            element.leaf("name")
            named(element, self.rules, "rule")
            self._refer(element, "rule ", user)
        elif tag == "event-tree":
            element.leaf("name")
            named(element, self.trees, "event tree")
            self._refer(element, "tree ", user)
        else:
            element.allow()
            if tag == "collect-formula":
                self.formulas[element] = read_formula(element.only_child("formula"), self._resolve)
            elif tag == "collect-expression":
                element.only_child("expression")
            elif tag == "if" and len(element.content()) not in (2, 3):
                raise element.error("<if> takes a condition, and one or two instructions; put several in a <block>")
            else:
                self._instructions(element.content()[tag == "if" :], user)

    def _setting(self, element: Element) -> None:
        element.allow("name", "direction")
        if (direction := element.attributes.get("direction", "forward").strip()) not in ("forward", "backward", "both"):
            raise element.error(f"the direction must be forward, backward or both, not {direction}")
        kind, name, value = element.tag.removeprefix("set-"), element.get("name"), element.only_child("value")
        if kind != "parameter":
            self.targets[element] = self._resolve(Element(kind, {"name": name}, element.file, element.line))
        elif parameter := self._outline.parameters.find(name, ()):
            self.targets[element] = parameter.name
        else:
            raise element.error(f"undefined parameter {name}{self._outline.parameters.hint(name)}")
        if kind == "house-event" and value.tag not in TRUTHS:
            raise value.unexpected(["constant"], "<set-house-event>")
        if kind in ("house-event", "gate"):
            self.formulas[element] = read_formula(value, self._resolve)

    def _refer(self, reference: Element, prefix: str, user: str) -> None:
        self._references.append(Rule(prefix + reference.get("name"), user, reference.source))
