"""The part of a fault tree that fits a page. Negation is pushed down, so success logic reads as failure."""

from dataclasses import dataclass, field

from faultwise._drawing.grid_causes import causes_of_loss
from faultwise._model.formula import TRUTH, Formula, Gate, all_of, any_of, negation
from faultwise._risk.plant_state import PlantState

_MOST_LEAVES = 9
_MOST_INPUTS = 6
_MOST_DEPTH = 6
_NEGATED_GATES = {"and": "or", "or": "and", "xor": "xnor"}


@dataclass(eq=False)
class TreeNode:
    """One box of a drawn fault tree. It states that `formula` has the `value`.

    Attributes:
        is_active: Whether that is so in the situation.
        gate: "and", "or", "xor", "xnor", such as "2/3", or "is" for a single input. It is empty for a leaf, which may
            be a folded conclusion.
        hidden_inputs: How many further inputs are left out.
        undeveloped_as: The words for a leaf that is not developed any further, and cannot be opened.
    """

    formula: Formula
    value: bool
    is_active: bool
    depth: int
    gate: str = ""
    inputs: list["TreeNode"] = field(default_factory=list)
    hidden_inputs: int = 0
    undeveloped_as: str = ""

    @property
    def name(self) -> str:
        """The event or conclusion that it is about. It is empty for a bracket or a constant."""
        return self.formula if isinstance(self.formula, str) else ""

    @property
    def statement(self) -> Formula:
        return self.formula if self.value else negation(self.formula)

    @property
    def leaves(self) -> int:
        """The number of columns that it needs. Hidden inputs share one."""
        shown = sum(node.leaves for node in self.inputs)
        return shown + 1 if self.hidden_inputs else max(1, shown)

    def walk(self) -> list["TreeNode"]:
        """This node and all below it."""
        return [self, *(below for node in self.inputs for below in node.walk())]


def visible_tree(state: PlantState, top: str, *, value: bool, whole: bool) -> TreeNode:
    """The tree under `top` having the `value`. With `whole`, the top gate shows every input.

    Conclusions are opened along the active path first, and then level by level, as long as the tree fits. Each is
    opened only once.
    """
    rules_for = state.conditions.core.plant.rules_for
    opener = _Opener(state, whole=whole)
    root = opener.node(top, value, 0)
    waiting = [root]
    opened = set()
    while waiting:
        node = min(waiting, key=lambda node: (not node.is_active, node.depth))
        waiting.remove(node)
        if node.name not in rules_for or node.name in opened or node.depth >= _MOST_DEPTH:
            continue
        leaves = opener.open(node)
        if root.leaves <= _MOST_LEAVES:
            opened.add(node.name)
            waiting += leaves
        elif node is not root:  # Fold it again.
            node.gate = ""
            node.inputs = []
            node.hidden_inputs = 0
    return root


class _Opener:
    """Gives a node its gate and its inputs."""

    def __init__(self, state: PlantState, *, whole: bool) -> None:
        self._conditions = state.conditions
        self._plant = state.conditions.core.plant
        self._truth = state.everything()
        self._whole = whole
        self._chances = dict(zip(self._plant.events, state.conditions.rows[:, 0].tolist(), strict=False))

    def node(self, formula: Formula, value: bool, depth: int) -> TreeNode:
        """A leaf, with any negation moved into its `value`."""
        while isinstance(formula, Gate) and formula.operator == "not":
            (formula,) = formula.operands
            value = not value
        return TreeNode(formula, value, TRUTH.evaluate(formula, self._truth) == value, depth)

    def open(self, node: TreeNode) -> list[TreeNode]:
        """Opens a node, and returns the new leaves that may be opened later."""
        if node.name in self._plant.grid_conclusions:
            self._follow_grid(node)
        else:
            self._follow_rules(node)
        if len(node.inputs) > _MOST_INPUTS and not (self._whole and node.depth == 0):
            node.inputs.sort(key=self._most_telling_first)
            node.hidden_inputs = len(node.inputs) - (_MOST_INPUTS - 1)
            del node.inputs[_MOST_INPUTS - 1 :]
        leaves = []
        for below in node.inputs:
            if below.undeveloped_as:
                continue
            if isinstance(below.formula, Gate):  # A bracket has no name by which to open it later.
                leaves += self.open(below)
            else:
                leaves.append(below)
        return leaves

    def _most_telling_first(self, node: TreeNode) -> tuple[bool, float]:
        """What is active goes first, then conclusions and brackets, then events by their chance."""
        chance = self._chances.get(node.name, 0.0 if node.undeveloped_as else 1.0)
        return not node.is_active, -chance

    def _follow_grid(self, node: TreeNode) -> None:
        causes = causes_of_loss(self._conditions, node.name)
        if causes is None:
            node.undeveloped_as = self._plant.phrase(node.name, node.value)
            return
        is_lost = not node.value
        depth = node.depth + 1
        inputs = [self.node(fault, is_lost, depth) for fault in causes.faults]
        if causes.others:
            rest = all_of([negation(node.formula), *map(negation, causes.faults)])
            words = causes.others if is_lost else f"Not: {causes.others.lower()}"
            is_active = TRUTH.evaluate(rest, self._truth) == is_lost
            inputs.append(TreeNode(rest, is_lost, is_active, depth, undeveloped_as=words))
        node.inputs = inputs or [self.node(False, is_lost, depth)]
        if len(node.inputs) == 1:
            node.gate = "is"
        else:
            node.gate = "or" if is_lost else "and"

    def _follow_rules(self, node: TreeNode) -> None:
        logic = any_of(rule.condition for rule in self._plant.rules_for[node.name]) if node.name else node.formula
        inner = self.node(logic, node.value, node.depth + 1)
        if not isinstance(inner.formula, Gate):
            node.gate = "is"
            node.inputs = [inner]
            return
        node.gate = _gate_name(inner.formula, inner.value)
        value = inner.value or inner.formula.operator == "xor"  # XNOR takes the negation upon itself.
        inputs = [self.node(operand, value, node.depth + 1) for operand in inner.formula.operands]
        node.inputs = [below for below in inputs if not self._tells_nothing(below, node.gate)] or inputs

    def _tells_nothing(self, node: TreeNode, gate: str) -> bool:
        """Whether an input is always true under an AND, as a source being live is, or always false under an OR."""
        rules = self._plant.rules_for.get(node.name, ())
        is_constant = isinstance(node.formula, bool) or any(rule.condition is True for rule in rules)
        return is_constant and gate == ("and" if node.is_active else "or")


def _gate_name(gate: Gate, value: bool) -> str:
    """The gate to draw. For the value false, it is De Morgan's dual."""
    if gate.operator == "atleast":
        count = len(gate.operands)
        return f"{gate.minimum if value else count - gate.minimum + 1}/{count}"
    return gate.operator if value else _NEGATED_GATES[gate.operator]
