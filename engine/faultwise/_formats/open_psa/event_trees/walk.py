"""Follows every path from an initiating event, and does what the instructions on it say."""

import math
from collections import Counter
from collections.abc import Callable, Collection, Iterator, Mapping
from typing import NamedTuple

from faultwise._formats.open_psa.event_trees.definitions import EventTree, TreeDefinitions
from faultwise._formats.open_psa.event_trees.gate_copies import GateCopies, Settings
from faultwise._formats.open_psa.event_trees.initiators import TreeStart
from faultwise._formats.open_psa.expressions import ExpressionReader
from faultwise._formats.open_psa.xml_tree import Element
from faultwise._formats.plant_builder import PlantBuilder
from faultwise._model.elements import Rule
from faultwise._model.event_trees import Factor, ForkTaken
from faultwise._model.formula import Formula
from faultwise._model.laws.expressions import Call, Expression
from faultwise._wording import choice_hint, suggestion

MOST_STEPS = 200_000  # Named branches and rules can double the work with every few lines.


class UnsupportedError(Exception):
    """Valid Open-PSA that would change the sequences, and is not followed. The fault trees can still be analysed."""

    def __init__(self, element: Element, cause: str) -> None:
        self.source = element.source
        self.cause = cause


class PathState(NamedTuple):
    """What a path has passed, collected and set so far.

    Attributes:
        tree: The tree that it is in.
        settings: The house events, basic events and gates that it has set.
        parameters: The parameters that it has set.
        steps: The way that it took at each fork.
        formulas: The formulas that it has collected, all of which must hold.
        factors: The expressions that it has collected, which multiply its probability.
        draw: A number that paths share until a collected expression sets them apart. Paths of different draws exclude
            each other, so their probabilities add up. Those of one draw may overlap.
        parameters_since: The walk's count of steps when the path last set a parameter.
        link: The instruction that leads on to another tree, once the path has met one.
    """

    tree: EventTree
    settings: Settings
    parameters: Mapping[str, Expression]
    steps: tuple[ForkTaken, ...] = ()
    formulas: tuple[Formula, ...] = ()
    factors: tuple[Factor, ...] = ()
    draw: int = 0
    parameters_since: int = 0
    link: Element | None = None

    def state_of(self, functional_event: str) -> str | None:
        """The state that the path took at the fork on this event in its present tree, if it has passed that."""
        for step in self.steps:
            if step.tree == self.tree.name and step.functional_event == functional_event:
                return step.state
        return None


class PathEnd(NamedTuple):
    """A whole path: the sequence in which it ends, the name of the tree that defines that, and its last state."""

    tree: str
    sequence: Element
    state: PathState


class WalkContext(NamedTuple):
    """What the walks of all initiating events share. `initiator_names` include those of their groups."""

    definitions: TreeDefinitions
    gate_copies: GateCopies
    expressions: ExpressionReader
    resolve: Callable[[Element], str]
    initiator_names: Collection[str]
    builder: PlantBuilder


class TreeWalker:
    """Walks all the paths from one start, depth first."""

    def __init__(self, context: WalkContext, start: TreeStart) -> None:
        self._context = context
        self._definitions = context.definitions
        self._start = start
        self._plant = context.builder.plant
        self._problems = context.builder.problems
        self._steps = 0
        self._answers: list[bool] = []  # To the tests in the last expression that was read.
        self._visits: Counter[object] = Counter()  # See `_collect_expression` for these two.
        self._draws: dict[object, int] = {}

    def path_ends(self) -> Iterator[PathEnd]:
        """The paths, in the order in which they are written."""
        waiting = [self._enter(self._start.tree, self._initial_state(), self._start.element)]
        while waiting:
            branch, so_far = waiting.pop()
            self._count_step()
            *instructions, end = branch.content()
            so_far = self._follow(instructions, so_far, branch)
            if end.tag == "fork":
                waiting.extend(reversed(list(self._paths_of_fork(end, so_far))))
            elif end.tag == "branch":
                waiting.append((so_far.tree.branches[end.attribute("name")], so_far))
            else:
                owner = self._definitions.owners[end]
                sequence = owner.sequences[end.attribute("name")]
                so_far = self._follow(sequence.content(), so_far, sequence)
                if link := so_far.link:
                    waiting.append(self._enter(self._definitions.trees[link.attribute("name")], so_far, link))
                else:
                    yield PathEnd(owner.name, sequence, so_far)

    def _initial_state(self) -> PathState:
        """The state with which all paths begin, which has collected the initiating event's own item."""
        so_far = PathState(self._start.tree, settings={}, parameters={})
        item = self._start.first_item
        if item is None:
            return so_far
        if item.tag.startswith("consequence"):
            raise UnsupportedError(item, "it starts from a consequence")
        if item.tag == "parameter":
            return so_far._replace(factors=(self._factor(item, so_far),))
        return so_far._replace(formulas=(self._context.resolve(item),))

    def _enter(self, tree: EventTree, so_far: PathState, cause: Element) -> tuple[Element, PathState]:
        """The first branch of a tree, and the state with which the path goes into it."""
        if tree.initial_state is None:
            raise UnsupportedError(cause, f"the event tree {tree.name} has no <initial-state>")
        return tree.initial_state, so_far._replace(tree=tree, link=None)

    def _count_step(self) -> None:
        self._steps += 1
        if self._steps > MOST_STEPS:
            raise UnsupportedError(self._start.element, f"its paths take more than {MOST_STEPS:,} steps in all")

    def _paths_of_fork(self, fork: Element, so_far: PathState) -> Iterator[tuple[Element, PathState]]:
        """Each path of a fork, and the state with which it begins."""
        name = fork.attribute("functional-event")
        state = so_far.state_of(name)
        if state is not None:
            raise fork.error(f"a path forks on {name} twice: here it is already in the state {state}")
        for path in fork.content():
            step = ForkTaken(so_far.tree.name, name, path.attribute("state"))
            yield path, so_far._replace(steps=(*so_far.steps, step))

    def _follow(self, instructions: list[Element], so_far: PathState, place: Element) -> PathState:
        """The state after the instructions, which stand in the branch or sequence `place`."""
        waiting = instructions[::-1]
        while waiting:
            self._count_step()
            element = waiting.pop()
            if element.tag == "if":
                condition, if_true, *if_false = element.content()
                waiting.extend([if_true] if self._holds(condition, so_far) else if_false)
            elif element.tag in ("block", "rule"):
                block = element if element.tag == "block" else self._definitions.rules[element.attribute("name")]
                waiting.extend(reversed(block.content()))
            elif so_far.link:
                linked_tree = so_far.link.attribute("name")
                raise UnsupportedError(element, f"<{element.tag}> comes after the link to {linked_tree}")
            else:
                so_far = self._apply(element, so_far, place)
        return so_far

    def _apply(self, element: Element, so_far: PathState, place: Element) -> PathState:
        """The state after one instruction that is not made of others."""
        if element.tag == "event-tree":
            if place.tag != "define-sequence":
                raise element.error(f"the link to {element.attribute('name')} belongs in a <define-sequence>")
            return so_far._replace(link=element)
        if element.tag == "collect-formula":
            formula = self._context.gate_copies.under_settings(self._definitions.formulas[element], so_far.settings)
            return so_far._replace(formulas=(*so_far.formulas, formula))
        if element.tag == "collect-expression":
            return self._collect_expression(element, so_far, place)
        return self._set(element, so_far)

    def _collect_expression(self, element: Element, so_far: PathState, place: Element) -> PathState:
        """Adds a factor to the path, and gives the path its draw.

        Paths may meet again, as in a named branch. They then share the draw, as they would share a basic event, unless
        the expression can depend on the way by which they came, or their formulas do not tell them apart.
        """
        factor = self._factor(element.content()[0], so_far)
        occasion = so_far.draw, place, element, so_far.parameters_since, *self._answers
        self._visits[occasion, so_far.formulas] += 1
        repeat = self._visits[occasion, so_far.formulas]
        draw = self._draws.setdefault((occasion, repeat), self._steps)  # The count of steps is a new number.
        return so_far._replace(factors=(*so_far.factors, factor), draw=draw)

    def _set(self, element: Element, so_far: PathState) -> PathState:
        """The state after an instruction that sets an event, a gate or a parameter."""
        name = self._definitions.targets[element]
        what = f"<{element.tag}> of {element.attribute('name')}"
        direction = element.attributes.get("direction", "forward").strip()
        if direction != "forward":
            raise UnsupportedError(element, f"{what} has the direction {direction}, and only forward is followed")
        if element.tag != "set-parameter":
            setting = Rule(self._new_formula(element, so_far), name, element.source)
            return so_far._replace(settings=self._context.gate_copies.with_setting(so_far.settings, setting))
        if name in self._context.expressions.parameters_of_events:
            raise UnsupportedError(element, f"{what} would give a basic event another probability on one path")
        parameters = {**so_far.parameters, name: self._expression(element.content()[0], so_far)}
        return so_far._replace(parameters=parameters, parameters_since=self._steps)

    def _new_formula(self, setting: Element, so_far: PathState) -> Formula:
        """What a setting puts in the place of its target. A basic event can be set only as a house event can."""
        if setting.tag != "set-basic-event":
            return self._definitions.formulas[setting]
        what = f"<{setting.tag}> of {setting.attribute('name')}"
        if self._definitions.targets[setting] in self._plant.common_causes:
            raise UnsupportedError(setting, f"{what} would change a member of a common-cause group")
        probability = self._expression(setting.content()[0], so_far)
        if probability not in (0, 1):
            raise UnsupportedError(setting, f"{what} is followed only if it gives the probability 0 or 1")
        return bool(probability)

    def _expression(self, element: Element, so_far: PathState) -> Expression:
        """Reads an expression as it is on this path, and leaves the answers to its tests in `_answers`."""

        def answer(test: Element) -> bool:
            self._answers.append(self._test(test, so_far))
            return self._answers[-1]

        self._answers = []
        return self._context.expressions.on_path(so_far.parameters, answer).read(element, ())

    def _factor(self, element: Element, so_far: PathState) -> Factor:
        factor = Factor(self._expression(element, so_far), element.source)
        is_timed = isinstance(factor.expression, Call) and factor.expression.is_timed
        if self._problems.pedantic or not is_timed:  # `check` takes a model at its mission time.
            factor.value(self._plant.mission_hours)  # This raises an error if it has no valid value.
        return factor

    def _holds(self, condition: Element, so_far: PathState) -> bool:
        """Whether the condition of an <if> is true on this path."""
        expression = self._expression(condition, so_far)
        if isinstance(expression, Call):
            raise UnsupportedError(condition, "the condition of an <if> varies with time or by chance")
        if math.isnan(expression):
            raise condition.error("the condition has no value: look for 0/0, or the like of log(-1)")
        return bool(expression)

    def _test(self, test: Element, so_far: PathState) -> bool:
        """Answers a test of the path. An unknown name is no error, since a rule may also serve trees not read."""
        if test.tag == "test-initiating-event":
            test.require_leaf("name")
            name = test.attribute("name")
            if name not in self._context.initiator_names:
                hint = suggestion(name, self._context.initiator_names)
                self._problems.warn(test.source, f"this test is false: there is no initiating event {name}{hint}")
            return name in self._start.tested_names
        test.require_leaf("name", "state")
        name, state = test.attribute("name"), test.attribute("state")
        states = self._definitions.states.get(name, set())
        if name not in so_far.tree.functional_events:
            hint = suggestion(name, so_far.tree.functional_events)
            self._problems.warn(test.source, f"this test is false in {so_far.tree.name}, which has no {name}{hint}")
        elif state not in states:
            hint = choice_hint(state, sorted(states))
            self._problems.warn(test.source, f"this test is always false: {name} has no state {state}{hint}")
        return so_far.state_of(name) == state
