"""Follows every path from an initiating event, and does what the instructions on it say."""

import math
from collections.abc import Callable, Iterator, Mapping
from typing import NamedTuple

from faultwise._errors import Problems
from faultwise._formats.open_psa.elements import Element
from faultwise._formats.open_psa.event_trees.flavours import Flavours
from faultwise._formats.open_psa.event_trees.initiators import Start
from faultwise._formats.open_psa.event_trees.structure import Structure, Tree, named
from faultwise._formats.open_psa.figures import Figures
from faultwise._model.elements import Rule
from faultwise._model.event_trees import Factor, Step
from faultwise._model.expressions import Call, Expression
from faultwise._model.formula import Formula
from faultwise._wording import choice_hint

MOST_STEPS = 200_000  # Named branches and rules can double the work with every few lines.


class UnsupportedError(Exception):
    """Valid Open-PSA that would change the sequences, and is not followed. The fault trees can still be analysed."""

    def __init__(self, element: Element, cause: str) -> None:
        self.source, self.cause = element.source, cause


class Trail(NamedTuple):
    """What a path has passed, collected and set so far. Paths have the same `lots` until an expression parts them."""

    tree: Tree
    settings: Mapping[str, Rule]
    parameters: Mapping[str, Expression]
    steps: tuple[Step, ...] = ()
    formulas: tuple[Formula, ...] = ()
    factors: tuple[Factor, ...] = ()
    lots: tuple[object, ...] = ()
    link: Element | None = None

    def state_of(self, functional_event: str) -> str | None:
        return next((step.state for step in self.steps if step[:2] == (self.tree.name, functional_event)), None)


class Ending(NamedTuple):
    tree: str
    sequence: Element
    trail: Trail


class Walk(NamedTuple):
    """What all initiating events share. `initiators` are their names, and those of their groups."""

    structure: Structure
    flavours: Flavours
    figures: Figures
    resolve: Callable[[Element], str]
    initiators: Mapping[str, Element]
    problems: Problems


class Walker:
    def __init__(self, walk: Walk, start: Start) -> None:
        self._walk, self._structure, self._start = walk, walk.structure, start
        self._steps = 0

    def endings(self) -> Iterator[Ending]:
        """In the order written."""
        waiting = [self._enter(self._start.tree, self._initial(), self._start.element)]
        while waiting:
            branch, trail = waiting.pop()
            self._count()
            *instructions, end = branch.content()
            trail = self._follow(instructions, trail, is_end=False)
            if end.tag == "fork":
                waiting.extend(reversed(list(self._fork(end, trail))))
            elif end.tag == "branch":
                waiting.append((trail.tree.branches[end.get("name")], trail))
            else:
                owner = self._structure.owners[end]
                sequence = owner.sequences[end.get("name")]
                trail = self._follow(sequence.content(), trail, is_end=True)
                if link := trail.link:
                    waiting.append(self._enter(self._structure.trees[link.get("name")], trail, link))
                else:
                    yield Ending(owner.name, sequence, trail)

    def _initial(self) -> Trail:
        trail, item = Trail(self._start.tree, {}, {}), self._start.item
        if item is None:
            return trail
        if item.tag.startswith("consequence"):
            raise UnsupportedError(item, "it starts from a consequence")
        if item.tag == "parameter":
            return trail._replace(factors=(self._factor(item, trail),))
        return trail._replace(formulas=(self._walk.resolve(item),))

    def _enter(self, tree: Tree, trail: Trail, cause: Element) -> tuple[Element, Trail]:
        if tree.start is None:
            raise UnsupportedError(cause, f"the event tree {tree.name} has no <initial-state>")
        return tree.start, trail._replace(tree=tree, link=None)

    def _count(self) -> None:
        self._steps += 1
        if self._steps > MOST_STEPS:
            raise UnsupportedError(self._start.element, f"its paths take more than {MOST_STEPS:,} steps in all")

    def _fork(self, fork: Element, trail: Trail) -> Iterator[tuple[Element, Trail]]:
        if (state := trail.state_of(name := fork.get("functional-event"))) is not None:
            raise fork.error(f"a path forks on {name} twice: here it is already in the state {state}")
        for path in fork.content():
            yield path, trail._replace(steps=(*trail.steps, Step(trail.tree.name, name, path.get("state"))))

    def _follow(self, instructions: list[Element], trail: Trail, *, is_end: bool) -> Trail:
        waiting = instructions[::-1]
        while waiting:
            self._count()
            element = waiting.pop()
            if element.tag == "if":
                condition, *choices = element.content()
                waiting.extend(choices[:1] if self._holds(condition, trail) else choices[1:])
            elif element.tag in ("block", "rule"):
                block = element if element.tag == "block" else self._structure.rules[element.get("name")]
                waiting.extend(reversed(block.content()))
            elif trail.link:
                raise UnsupportedError(element, f"<{element.tag}> comes after the link to {trail.link.get('name')}")
            else:
                trail = self._apply(element, trail, is_end)
        return trail

    def _apply(self, element: Element, trail: Trail, is_end: bool) -> Trail:
        if element.tag == "event-tree":
            if not is_end:
                raise element.error(f"the link to {element.get('name')} belongs in a <define-sequence>")
            return trail._replace(link=element)
        if element.tag == "collect-formula":
            formula = self._walk.flavours.of(self._structure.formulas[element], trail.settings)
            return trail._replace(formulas=(*trail.formulas, formula))
        if element.tag == "collect-expression":
            factor = self._factor(element.content()[0], trail)
            lot = (factor.source, factor.expression) if is_end else self._steps  # A sequence's own parts no paths.
            return trail._replace(factors=(*trail.factors, factor), lots=(*trail.lots, lot))
        return self._set(element, trail)

    def _set(self, element: Element, trail: Trail) -> Trail:
        name, what = self._structure.targets[element], f"<{element.tag}> of {element.get('name')}"
        if (direction := element.attributes.get("direction", "forward").strip()) != "forward":
            raise UnsupportedError(element, f"{what} has the direction {direction}, and only forward is followed")
        if element in self._structure.formulas:
            setting = Rule(self._structure.formulas[element], name, element.source)
            return trail._replace(settings=self._walk.flavours.with_setting(trail.settings, setting))
        if element.tag == "set-basic-event" or name in self._walk.figures.parameters_of_events:
            raise UnsupportedError(element, f"{what} would give a basic event another probability on one path")
        return trail._replace(parameters={**trail.parameters, name: self._expression(element.content()[0], trail)})

    def _expression(self, element: Element, trail: Trail) -> Expression:
        return self._walk.figures.on_path(trail.parameters, lambda test: self._test(test, trail)).expression(
            element, ()
        )

    def _factor(self, element: Element, trail: Trail) -> Factor:
        factor = Factor(self._expression(element, trail), element.source)
        if not (isinstance(factor.expression, Call) and factor.expression.is_timed):
            factor.value(0.0)
        return factor

    def _holds(self, condition: Element, trail: Trail) -> bool:
        if isinstance(expression := self._expression(condition, trail), Call):
            raise UnsupportedError(condition, "the condition of an <if> varies with time or by chance")
        if math.isnan(expression):
            raise condition.error("the condition has no value: look for 0/0, or the like of log(-1)")
        return bool(expression)

    def _test(self, test: Element, trail: Trail) -> bool:
        if test.tag == "test-initiating-event":
            test.leaf("name")
            named(test, self._walk.initiators, "initiating event")
            return test.get("name") in self._start.names
        test.leaf("name", "state")
        name, state = test.get("name"), test.get("state")
        if name not in trail.tree.functional_events:
            trees = self._structure.trees.values()
            named(test, {own: tree for tree in trees for own in tree.functional_events}, "functional event")
            self._walk.problems.warn(test.source, f"this test is false in {trail.tree.name}, which has no {name}")
        elif state not in (states := self._structure.states.get(name, set())):
            hint = choice_hint(state, sorted(states))
            self._walk.problems.warn(test.source, f"this test is always false: {name} has no state {state}{hint}")
        return trail.state_of(name) == state
