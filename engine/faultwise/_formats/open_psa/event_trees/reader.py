"""Turns event trees into rules: one for each path, and one for each way in which a sequence is reached."""

from collections import Counter
from collections.abc import Callable, Sequence

from faultwise._formats.open_psa.event_trees.definitions import Structure
from faultwise._formats.open_psa.event_trees.gate_copies import Flavours
from faultwise._formats.open_psa.event_trees.initiators import Start, find_starts
from faultwise._formats.open_psa.event_trees.walk import Ending, Trail, UnsupportedError, Walk, Walker
from faultwise._formats.open_psa.expressions import Figures
from faultwise._formats.open_psa.outline import NOT_ANALYSED, Outline
from faultwise._formats.open_psa.xml_tree import Element
from faultwise._formats.plant_builder import PlantBuilder
from faultwise._model.elements import Rule
from faultwise._model.event_trees import Case, EndState, EventTrees, Initiator, TreePath, inner_name
from faultwise._model.formula import Formula, all_of, any_of


class EventTreeReader:
    """Names are resolved at once. The walk waits until the plant has all its rules, since settings copy them."""

    def __init__(
        self, outline: Outline, figures: Figures, resolve: Callable[[Element], str], builder: PlantBuilder
    ) -> None:
        self._outline, self._figures, self._resolve, self._builder = outline, figures, resolve, builder
        self._structure = Structure(outline, resolve, builder.problems)
        self._starts = find_starts(outline, self._structure, builder.problems)
        self._rules: dict[Formula, Rule] = {}
        for start in self._starts:
            with builder.problems:
                if start.item and start.item.tag in ("gate", "basic-event"):
                    resolve(start.item)

    def walk(self) -> None:
        plant, problems, structure = self._builder.plant, self._builder.problems, self._structure
        if problems.has_errors_since(0):
            return
        flavours = Flavours(
            plant.rules, [name for own, name in structure.targets.items() if own.tag != "set-parameter"]
        )
        defined = self._outline.of_event_trees
        names = [*defined("initiating-event"), *defined("initiating-event-group")]
        walk = Walk(structure, flavours, self._figures, self._resolve, names, self._builder)
        initiators = {}
        for start in self._starts:
            with problems:
                try:
                    initiators[start.name] = self._initiator(start, list(Walker(walk, start).endings()))
                except UnsupportedError as error:
                    problems.warn(error.source, f"the initiating event {start.name}{NOT_ANALYSED}; {error.cause}")
        columns = {
            tree.name: {name: element.label() for name, element in tree.functional_events.items()}
            for tree in structure.trees.values()
        }
        if initiators:
            plant.event_trees = EventTrees(columns, initiators, (*flavours.rules, *self._rules.values()))

    def _initiator(self, start: Start, endings: Sequence[Ending]) -> Initiator:
        reached = {ending.sequence for ending in endings}
        trees = {
            sequence: tree
            for tree in dict.fromkeys(ending.tree for ending in endings)
            for sequence in self._structure.trees[tree].sequences.values()
            if sequence in reached
        }
        uses = Counter(sequence.get("name") for sequence in trees)
        names = {
            sequence: name if uses[name := sequence.get("name")] == 1 else f"{tree}.{name}"
            for sequence, tree in trees.items()
        }
        paths = []
        by_sequence: dict[Element, list[tuple[TreePath, Trail]]] = {sequence: [] for sequence in trees}
        for _, sequence, trail in endings:
            case = Case(self._conclude(all_of(trail.formulas), sequence), trail.factors)
            paths.append(TreePath(trail.steps, names[sequence], case))
            by_sequence[sequence].append((paths[-1], trail))
        self._point_out_twins(start, [way for ways in by_sequence.values() for way in ways])
        sequences = {names[sequence]: self._end_state(sequence, ways) for sequence, ways in by_sequence.items()}
        return Initiator(start.element.label(), start.tree.name, tuple(paths), sequences)

    def _point_out_twins(self, start: Start, ways: Sequence[tuple[TreePath, Trail]]) -> None:
        """A fork whose paths collect nothing gives each of them all that arrives."""
        first: dict[tuple[str, int], str] = {}
        for path, trail in ways:
            if (other := first.setdefault((path.case.conclusion, trail.lot), path.sequence)) != path.sequence:
                doubt = f"nothing that is collected tells {other} from {path.sequence}, so both count in full"
                self._builder.problems.warn(start.element.source, f"after {start.name}, {doubt}")
                return

    def _end_state(self, sequence: Element, ways: Sequence[tuple[TreePath, Trail]]) -> EndState:
        """Formulas may overlap, so paths that no expression has parted are alternatives, and are not added."""
        by_lot: dict[int, list[Case]] = {}
        for path, trail in ways:
            by_lot.setdefault(trail.lot, []).append(path.case)
        cases = tuple(Case(self._either(own, sequence), own[0].factors) for own in by_lot.values())
        possible = [case for case in cases if all(factor.expression for factor in case.factors)]
        logic = self._either(possible, sequence) if any(trail.formulas for _, trail in ways) else ""
        return EndState(sequence.label(), cases, logic, tuple(path for path, _ in ways))

    def _either(self, cases: Sequence[Case], sequence: Element) -> str:
        names = list(dict.fromkeys(case.conclusion for case in cases))
        return names[0] if len(names) == 1 else self._conclude(any_of(names), sequence)

    def _conclude(self, condition: Formula, sequence: Element) -> str:
        name = inner_name(f"way to {sequence.get('name')}", len(self._rules))
        return self._rules.setdefault(condition, Rule(condition, name, sequence.source)).conclusion
