"""Follows every path from an initiating event, and does what the instructions on it say."""

import math
from collections import Counter
from collections.abc import Callable, Collection, Iterator, Mapping
from typing import NamedTuple

from faultwise._formats.open_psa.event_trees.definitions import Structure, Tree
from faultwise._formats.open_psa.event_trees.gate_copies import Flavours
from faultwise._formats.open_psa.event_trees.initiators import Start
from faultwise._formats.open_psa.expressions import Figures
from faultwise._formats.open_psa.xml_tree import Element
from faultwise._formats.plant_builder import PlantBuilder
from faultwise._model.elements import Rule
from faultwise._model.event_trees import Factor, Step
from faultwise._model.formula import Formula
from faultwise._model.laws.expressions import Call, Expression
from faultwise._wording import choice_hint, suggestion

MOST_STEPS = 200_000  # Named branches and rules can double the work with every few lines.


class UnsupportedError(Exception):
    """Valid Open-PSA that would change the sequences, and is not followed. The fault trees can still be analysed."""

    def __init__(self, element: Element, cause: str) -> None:
        self.source, self.cause = element.source, cause


class Trail(NamedTuple):
    """What a path has passed, collected and set so far. Paths have the same `lot` until an expression parts them."""

    tree: Tree
    settings: Mapping[str, Rule]
    parameters: Mapping[str, Expression]
    steps: tuple[Step, ...] = ()
    formulas: tuple[Formula, ...] = ()
    factors: tuple[Factor, ...] = ()
    lot: int = 0
    parameters_since: int = 0  # the step at which the last was set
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
    initiators: Collection[str]
    builder: PlantBuilder


class Walker:
    def __init__(self, walk: Walk, start: Start) -> None:
        self._walk, self._structure, self._start = walk, walk.structure, start
        self._plant, self._problems = walk.builder.plant, walk.builder.problems
        self._steps = 0
        self._answers: list[bool] = []  # to the tests in the last expression read
        self._visits: Counter[object] = Counter()
        self._lots: dict[object, int] = {}

    def endings(self) -> Iterator[Ending]:
        """In the order written."""
        waiting = [self._enter(self._start.tree, self._initial(), self._start.element)]
        while waiting:
            branch, trail = waiting.pop()
            self._count()
            *instructions, end = branch.content()
            trail = self._follow(instructions, trail, branch)
            if end.tag == "fork":
                waiting.extend(reversed(list(self._fork(end, trail))))
            elif end.tag == "branch":
                waiting.append((trail.tree.branches[end.get("name")], trail))
            else:
                owner = self._structure.owners[end]
                sequence = owner.sequences[end.get("name")]
                trail = self._follow(sequence.content(), trail, sequence)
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

    def _follow(self, instructions: list[Element], trail: Trail, place: Element) -> Trail:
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
                trail = self._apply(element, trail, place)
        return trail

    def _apply(self, element: Element, trail: Trail, place: Element) -> Trail:
        if element.tag == "event-tree":
            if place.tag != "define-sequence":
                raise element.error(f"the link to {element.get('name')} belongs in a <define-sequence>")
            return trail._replace(link=element)
        if element.tag == "collect-formula":
            formula = self._walk.flavours.of(self._structure.formulas[element], trail.settings)
            return trail._replace(formulas=(*trail.formulas, formula))
        if element.tag == "collect-expression":
            return self._draw(element, trail, place)
        return self._set(element, trail)

    def _draw(self, element: Element, trail: Trail, place: Element) -> Trail:
        """Paths may meet again, as in a named branch. An expression there parts them only if it can depend on the way
        by which they came, or if their formulas do not tell them apart."""
        factor = self._factor(element.content()[0], trail)
        draw = trail.lot, place, element, trail.parameters_since, *self._answers
        self._visits[draw, trail.formulas] += 1
        lot = self._lots.setdefault((draw, self._visits[draw, trail.formulas]), self._steps)
        return trail._replace(factors=(*trail.factors, factor), lot=lot)

    def _set(self, element: Element, trail: Trail) -> Trail:
        name, what = self._structure.targets[element], f"<{element.tag}> of {element.get('name')}"
        if (direction := element.attributes.get("direction", "forward").strip()) != "forward":
            raise UnsupportedError(element, f"{what} has the direction {direction}, and only forward is followed")
        if element.tag != "set-parameter":
            setting = Rule(self._new_formula(element, trail), name, element.source)
            return trail._replace(settings=self._walk.flavours.with_setting(trail.settings, setting))
        if name in self._walk.figures.parameters_of_events:
            raise UnsupportedError(element, f"{what} would give a basic event another probability on one path")
        parameters = {**trail.parameters, name: self._expression(element.content()[0], trail)}
        return trail._replace(parameters=parameters, parameters_since=self._steps)

    def _new_formula(self, setting: Element, trail: Trail) -> Formula:
        """A basic event that is made certain or impossible is set as a house event is."""
        if setting.tag != "set-basic-event":
            return self._structure.formulas[setting]
        what = f"<{setting.tag}> of {setting.get('name')}"
        if self._structure.targets[setting] in self._plant.common_causes:
            raise UnsupportedError(setting, f"{what} would change a member of a common-cause group")
        if (probability := self._expression(setting.content()[0], trail)) not in (0, 1):
            raise UnsupportedError(setting, f"{what} is followed only if it gives the probability 0 or 1")
        return bool(probability)

    def _expression(self, element: Element, trail: Trail) -> Expression:
        def answer(test: Element) -> bool:
            self._answers.append(self._test(test, trail))
            return self._answers[-1]

        self._answers = []
        return self._walk.figures.on_path(trail.parameters, answer).expression(element, ())

    def _factor(self, element: Element, trail: Trail) -> Factor:
        factor = Factor(self._expression(element, trail), element.source)
        is_timed = isinstance(factor.expression, Call) and factor.expression.is_timed
        if self._problems.pedantic or not is_timed:  # `check` takes a model at its mission time.
            factor.value(self._plant.mission_hours)
        return factor

    def _holds(self, condition: Element, trail: Trail) -> bool:
        if isinstance(expression := self._expression(condition, trail), Call):
            raise UnsupportedError(condition, "the condition of an <if> varies with time or by chance")
        if math.isnan(expression):
            raise condition.error("the condition has no value: look for 0/0, or the like of log(-1)")
        return bool(expression)

    def _test(self, test: Element, trail: Trail) -> bool:
        """An unknown name is no error: a rule may also serve trees whose files are not read."""
        if test.tag == "test-initiating-event":
            test.leaf("name")
            if (name := test.get("name")) not in self._walk.initiators:
                hint = suggestion(name, self._walk.initiators)
                self._problems.warn(test.source, f"this test is false: there is no initiating event {name}{hint}")
            return name in self._start.names
        test.leaf("name", "state")
        name, state = test.get("name"), test.get("state")
        if name not in trail.tree.functional_events:
            hint = suggestion(name, trail.tree.functional_events)
            self._problems.warn(test.source, f"this test is false in {trail.tree.name}, which has no {name}{hint}")
        elif state not in (states := self._structure.states.get(name, set())):
            hint = choice_hint(state, sorted(states))
            self._problems.warn(test.source, f"this test is always false: {name} has no state {state}{hint}")
        return trail.state_of(name) == state
