"""Turns event trees into rules: one for each path, and one for each way in which a sequence is reached."""

from collections import Counter
from collections.abc import Callable, Sequence
from typing import NamedTuple

from faultwise._formats.open_psa.event_trees.definitions import TreeDefinitions
from faultwise._formats.open_psa.event_trees.gate_copies import GateCopies
from faultwise._formats.open_psa.event_trees.initiators import TreeStart, find_starts
from faultwise._formats.open_psa.event_trees.walk import PathEnd, PathState, TreeWalker, UnsupportedError, WalkContext
from faultwise._formats.open_psa.expressions import ExpressionReader
from faultwise._formats.open_psa.outline import Outline
from faultwise._formats.open_psa.xml_tree import Element
from faultwise._formats.plant_builder import PlantBuilder
from faultwise._model.elements import Rule
from faultwise._model.event_trees import Case, EndState, EventTrees, Initiator, TreePath, inner_name
from faultwise._model.formula import Formula, all_of, any_of


class _WalkedPath(NamedTuple):
    """A path as the plant will hold it, with the state in which the walk ended it."""

    path: TreePath
    state: PathState


class EventTreeReader:
    """Reads a model's event trees in two stages.

    Names are resolved when it is made. `add_to_plant` must wait until the plant has all its rules, since a path that
    sets a house event needs copies of the gates above that.
    """

    def __init__(
        self, outline: Outline, expressions: ExpressionReader, resolve: Callable[[Element], str], builder: PlantBuilder
    ) -> None:
        self._outline = outline
        self._expressions = expressions
        self._resolve = resolve
        self._builder = builder
        self._definitions = TreeDefinitions(outline, resolve, builder.problems)
        self._starts = find_starts(outline, self._definitions, builder.problems)
        self._rules: dict[Formula, Rule] = {}  # By condition, so that equal paths share one.
        for start in self._starts:
            with builder.problems:
                if start.first_item and start.first_item.tag in ("gate", "basic-event"):
                    resolve(start.first_item)

    def add_to_plant(self) -> None:
        """Walks the paths of every initiating event, and sets the plant's `event_trees`."""
        plant, problems, definitions = self._builder.plant, self._builder.problems, self._definitions
        if problems.has_errors_since(0):
            return
        settable = [name for setting, name in definitions.targets.items() if setting.tag != "set-parameter"]
        copies = GateCopies(plant.rules, settable)
        parts = self._outline.event_tree_parts
        initiator_names = [*parts("initiating-event"), *parts("initiating-event-group")]
        context = WalkContext(definitions, copies, self._expressions, self._resolve, initiator_names, self._builder)
        initiators = {}
        for start in self._starts:
            with problems:
                try:
                    initiators[start.name] = self._initiator(start, list(TreeWalker(context, start).path_ends()))
                except UnsupportedError as error:
                    problems.warn_not_analysed(error.source, f"the initiating event {start.name}", error.cause)
        functional_events = {
            tree.name: {name: element.label() for name, element in tree.functional_events.items()}
            for tree in definitions.trees.values()
        }
        if initiators:
            plant.event_trees = EventTrees(functional_events, initiators, (*copies.rules, *self._rules.values()))

    def _initiator(self, start: TreeStart, ends: Sequence[PathEnd]) -> Initiator:
        names = self._sequence_names(ends)
        paths = []
        paths_to: dict[Element, list[_WalkedPath]] = {sequence: [] for sequence in names}
        for _, sequence, state in ends:
            case = Case(self._conclusion_for(all_of(state.formulas), sequence), state.factors)
            path = TreePath(state.steps, names[sequence], case)
            paths.append(path)
            paths_to[sequence].append(_WalkedPath(path, state))
        self._warn_of_double_counting(start, [walked for of_sequence in paths_to.values() for walked in of_sequence])
        sequences = {names[sequence]: self._end_state(sequence, walked) for sequence, walked in paths_to.items()}
        return Initiator(start.element.label(), start.tree.name, tuple(paths), sequences)

    def _sequence_names(self, ends: Sequence[PathEnd]) -> dict[Element, str]:
        """The sequences that are reached, in the order defined. Those that share a name go by TREE.NAME."""
        reached = {end.sequence for end in ends}
        tree_of = {}
        for tree in dict.fromkeys(end.tree for end in ends):
            for sequence in self._definitions.trees[tree].sequences.values():
                if sequence in reached:
                    tree_of[sequence] = tree
        uses = Counter(sequence.attribute("name") for sequence in tree_of)
        names = {}
        for sequence, tree in tree_of.items():
            name = sequence.attribute("name")
            names[sequence] = name if uses[name] == 1 else f"{tree}.{name}"
        return names

    def _warn_of_double_counting(self, start: TreeStart, walked: Sequence[_WalkedPath]) -> None:
        """Warns once of two sequences with equal paths. A fork whose paths collect nothing gives each of them all."""
        first_sequence: dict[tuple[str, int], str] = {}
        for path, state in walked:
            other = first_sequence.setdefault((path.case.conclusion, state.draw), path.sequence)
            if other != path.sequence:
                doubt = f"nothing that is collected tells {other} from {path.sequence}, so both count in full"
                self._builder.problems.warn(start.element.source, f"after {start.name}, {doubt}")
                return

    def _end_state(self, sequence: Element, walked: Sequence[_WalkedPath]) -> EndState:
        """Joins a sequence's paths. Formulas may overlap, so paths of one draw are joined by OR, and are not added."""
        by_draw: dict[int, list[Case]] = {}
        for path, state in walked:
            by_draw.setdefault(state.draw, []).append(path.case)
        cases = tuple(Case(self._any_of(alike, sequence), alike[0].factors) for alike in by_draw.values())
        logic = ""
        if any(state.formulas for _, state in walked):
            possible = [case for case in cases if all(factor.expression != 0 for factor in case.factors)]
            logic = self._any_of(possible, sequence)
        return EndState(sequence.label(), cases, logic, tuple(path for path, _ in walked))

    def _any_of(self, cases: Sequence[Case], sequence: Element) -> str:
        """The conclusion that one of the cases holds."""
        names = list(dict.fromkeys(case.conclusion for case in cases))
        return names[0] if len(names) == 1 else self._conclusion_for(any_of(names), sequence)

    def _conclusion_for(self, condition: Formula, sequence: Element) -> str:
        """The conclusion of the rule with this condition, which is added if there is none."""
        name = inner_name(f"way to {sequence.attribute('name')}", len(self._rules))
        return self._rules.setdefault(condition, Rule(condition, name, sequence.source)).conclusion
