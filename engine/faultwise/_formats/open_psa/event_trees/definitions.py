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
_NAMED_PARTS = ("define-functional-event", "define-sequence", "define-branch")
_ENDS = ("fork", "sequence", "branch")
_SETTINGS = ("set-house-event", "set-gate", "set-basic-event", "set-parameter")
_INSTRUCTIONS = (*_SETTINGS, "collect-formula", "collect-expression", "if", "block", "rule", "event-tree")


class EventTree(NamedTuple):
    """The parts of one tree, by name. A branch is some instructions, and then a fork, a sequence or a branch."""

    name: str
    functional_events: dict[str, Element]
    sequences: dict[str, Element]
    branches: dict[str, Element]
    initial_state: Element | None


def look_up(reference: Element, known: Mapping[str, Named], what: str, attribute: str = "name") -> Named:
    """The thing that a reference names in its attribute. `what` is what an error calls it."""
    name = reference.attribute(attribute)
    if name not in known:
        raise reference.error(f"undefined {what} {name}{suggestion(name, known)}")
    return known[name]


def refuse_cycles(references: Iterable[Rule], what: str, problems: Problems) -> None:
    """Reports each cycle among the references, which are given as rules from the name used to the one that uses it."""
    for stratum in stratify(list(references)):
        if stratum.is_loop:
            rule = next(rule for rule in reversed(stratum.rules) if rule.condition in stratum.conclusions)
            loop = " -> ".join(loop_through(stratum, rule, str(rule.condition)))
            problems.error(rule.source, f"{what} form a cycle: {loop}")


class TreeDefinitions:
    """All the event trees and rules of a model, checked so that a walk can rely on them if no error was reported.

    Attributes:
        rules: The named lists of instructions, which Open-PSA calls rules.
        trees: The trees, by name.
        formulas: The formula of each instruction that holds one.
        targets: The full name of what each setting sets.
        owners: For each reference to a sequence, the tree that defines it.
        states: The states of each functional event.
    """

    def __init__(self, outline: Outline, resolve: Callable[[Element], str], problems: Problems) -> None:
        self._outline = outline
        self._resolve = resolve
        self._problems = problems
        self.rules = outline.event_tree_parts("rule")
        self.trees: dict[str, EventTree] = {}
        self.formulas: dict[Element, Formula] = {}
        self.targets: dict[Element, str] = {}
        self.owners: dict[Element, EventTree] = {}
        self.states: dict[str, set[str]] = {}
        self._references: list[Rule] = []  # As `refuse_cycles` takes them, between names such as "branch TREE.B".
        for name, element in outline.event_tree_parts("event-tree").items():
            self.trees[name] = self._read_tree(name, element)
        for name, element in self.rules.items():
            with problems:
                element.allow("name", "role")
                self._check_instructions(element.content(), f"rule {name}")
        for tree in self.trees.values():
            self._check_tree(tree)
        refuse_cycles(self._references, "branches, links or rules", problems)

    def is_linked(self, tree: str) -> bool:
        """Whether a sequence leads on to this tree."""
        return any(reference.condition == f"tree {tree}" for reference in self._references)

    def _read_tree(self, name: str, element: Element) -> EventTree:
        parts = {tag: Namespace() for tag in _NAMED_PARTS}
        initial_state = None
        with self._problems:
            element.allow("name", "role")
        for part in element.content():
            with self._problems:
                if part.tag in parts:
                    parts[part.tag].define(part, part.tag, (), private=False)
                    part.allow("name")
                elif part.tag != "initial-state":
                    raise part.unexpected([*_NAMED_PARTS, "initial-state"], f"the event tree {name}")
                elif initial_state:
                    raise part.error(f"the event tree {name} has a second <initial-state>; remove one")
                else:
                    initial_state = part
                    part.allow()
        functional_events, sequences, branches = (part.elements() for part in parts.values())
        return EventTree(name, functional_events, sequences, branches, initial_state)

    def _check_tree(self, tree: EventTree) -> None:
        for element in tree.functional_events.values():
            with self._problems:
                if content := element.content():
                    raise content[0].unexpected(["label"], "a functional event")
        for name, element in tree.sequences.items():
            self._check_instructions(element.content(), f"sequence {tree.name}.{name}")
        for name, element in tree.branches.items():
            self._check_branch(element, tree, f"branch {tree.name}.{name}")
        if tree.initial_state:
            self._check_branch(tree.initial_state, tree, f"tree {tree.name}")

    def _check_branch(self, element: Element, tree: EventTree, user: str) -> None:
        """Checks a branch and all that it forks into. `user` names the definition that it is part of."""
        with self._problems:
            content = element.content()
            if early := next((child for child in content[:-1] if child.tag in _ENDS), None):
                raise early.error(f"<{early.tag}> ends its branch, so nothing can follow it")
            if not content or content[-1].tag in _INSTRUCTIONS:
                raise element.error(f"<{element.tag}> must end in a <fork>, a <sequence> or a <branch>")
            self._check_instructions(content[:-1], user)
            end = content[-1]
            if end.tag == "fork":
                self._check_fork(end, tree, user)
            elif end.tag == "branch":
                end.require_leaf("name")
                look_up(end, tree.branches, "branch")
                self._note_reference(end, f"branch {tree.name}.", user)
            elif end.tag == "sequence":
                end.require_leaf("name")
                self.owners[end] = self._tree_defining(end, tree)
                self._note_reference(end, f"sequence {self.owners[end].name}.", user)
            else:
                raise end.unexpected(_ENDS, f"<{element.tag}>")

    def _tree_defining(self, reference: Element, tree: EventTree) -> EventTree:
        """The tree that defines a sequence: this one or, as SCRAM allows, the only other that has it."""
        name = reference.attribute("name")
        if name in tree.sequences:
            return tree
        others = [other for other in self.trees.values() if name in other.sequences]
        if len(others) != 1:
            raise reference.error(f"undefined sequence {name} in {tree.name}{suggestion(name, tree.sequences)}")
        return others[0]

    def _check_fork(self, fork: Element, tree: EventTree, user: str) -> None:
        fork.allow("functional-event")
        name = fork.attribute("functional-event")
        path_of_state: dict[str, Element] = {}
        with self._problems:
            look_up(fork, tree.functional_events, "functional event", "functional-event")
        if not fork.content():
            raise fork.error(f"the fork on {name} has no <path>")
        for path in fork.content():
            if path.tag != "path":
                raise path.unexpected(["path"], "a fork")
            path.allow("state")
            state = path.attribute("state")
            first = path_of_state.setdefault(state, path)
            if first is not path:
                self._problems.error(
                    path.source, f"the fork on {name} has the state {state} twice (first at {first.source})"
                )
            self.states.setdefault(name, set()).add(state)
            self._check_branch(path, tree, user)

    def _check_instructions(self, elements: Iterable[Element], user: str) -> None:
        for element in elements:
            with self._problems:
                self._check_instruction(element, user)

    def _check_instruction(self, element: Element, user: str) -> None:
        tag = element.tag
        if tag not in _INSTRUCTIONS:
            raise element.unexpected(_INSTRUCTIONS, "the instructions")
        if tag in _SETTINGS:
            self._check_setting(element)
        elif tag == "rule":
            element.require_leaf("name")
            look_up(element, self.rules, "rule")
            self._note_reference(element, "rule ", user)
        elif tag == "event-tree":
            element.require_leaf("name")
            look_up(element, self.trees, "event tree")
            self._note_reference(element, "tree ", user)
        else:
            element.allow()
            self._check_content(element, user)

    def _check_content(self, instruction: Element, user: str) -> None:
        """Checks an instruction that has no attributes, but a formula, an expression or other instructions in it."""
        content = instruction.content()
        if instruction.tag == "collect-formula":
            self.formulas[instruction] = read_formula(instruction.only_child("formula"), self._resolve)
        elif instruction.tag == "collect-expression":
            instruction.only_child("expression")
        elif instruction.tag == "block":
            self._check_instructions(content, user)
        elif len(content) in (2, 3):  # It is an <if>, whose condition is read on each path.
            self._check_instructions(content[1:], user)
        else:
            raise instruction.error("<if> takes a condition, and one or two instructions; put several in a <block>")

    def _check_setting(self, element: Element) -> None:
        element.allow("name", "direction")
        direction = element.attributes.get("direction", "forward").strip()
        if direction not in ("forward", "backward", "both"):
            raise element.error(f"the direction must be forward, backward or both, not {direction}")
        kind = element.tag.removeprefix("set-")
        name = element.attribute("name")
        value = element.only_child("value")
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

    def _note_reference(self, reference: Element, prefix: str, user: str) -> None:
        self._references.append(Rule(prefix + reference.attribute("name"), user, reference.source))
