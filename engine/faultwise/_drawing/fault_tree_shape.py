"""The part of a fault tree that fits a page. Negation is pushed down, so success logic reads as failure."""

from dataclasses import dataclass, field

from faultwise._drawing.grid_causes import causes_of_loss
from faultwise._model.formula import TRUTH, Formula, Gate, all_of, any_of, negation
from faultwise._risk.plant_state import PlantState

_MOST_LEAVES, _MOST_INPUTS, _MOST_DEPTH = 9, 6, 6


@dataclass(eq=False)
class TreeNode:
    """`formula` has the value `side`. A conclusion with no `gate` is folded; `hidden` inputs are left out.

    One with `words` is not developed further.
    """

    formula: Formula
    side: bool
    is_active: bool
    depth: int
    gate: str = ""
    inputs: list["TreeNode"] = field(default_factory=list)
    hidden: int = 0
    words: str = ""

    @property
    def statement(self) -> Formula:
        return self.formula if self.side else negation(self.formula)

    @property
    def leaves(self) -> int:
        return sum(branch.leaves for branch in self.inputs) + bool(self.hidden) or 1

    def walk(self) -> list["TreeNode"]:
        return [self, *(below for branch in self.inputs for below in branch.walk())]


def shape(state: PlantState, top: str, side: bool, *, whole: bool) -> TreeNode:
    """Opens the active path first, then level by level. With `whole`, the top gate shows every input."""
    plant = state.conditions.core.plant
    truth = state.everything()
    risks: dict[Formula, float] = dict(zip(plant.events, state.conditions.rows[:, 0].tolist(), strict=False))

    def branch(formula: Formula, side: bool, depth: int) -> TreeNode:
        while isinstance(formula, Gate) and formula.operator == "not":
            formula, side = formula.operands[0], not side
        return TreeNode(formula, side, TRUTH.evaluate(formula, truth) == side, depth)

    def follow_grid(parent: TreeNode) -> None:
        if (causes := causes_of_loss(state.conditions, str(parent.formula))) is None:
            parent.words = plant.phrase(str(parent.formula), parent.side)
            return
        side, depth = not parent.side, parent.depth + 1
        parent.inputs = [branch(fault, side, depth) for fault in causes.faults]
        if causes.others:
            rest = all_of([negation(parent.formula), *map(negation, causes.faults)])
            words = causes.others if side else f"Not: {causes.others.lower()}"
            parent.inputs.append(TreeNode(rest, side, TRUTH.evaluate(rest, truth) == side, depth, words=words))
        parent.inputs = parent.inputs or [branch(False, side, depth)]
        parent.gate = "is" if len(parent.inputs) == 1 else "or" if side else "and"

    def follow_rules(parent: TreeNode) -> None:
        is_named = isinstance(parent.formula, str)
        logic = any_of(rule.condition for rule in plant.rules_for[str(parent.formula)]) if is_named else parent.formula
        inner = branch(logic, parent.side, parent.depth + 1)
        if isinstance(inner.formula, Gate):
            parent.gate = _gate(inner.formula, inner.side)
            side = inner.side or inner.formula.operator == "xor"
            parent.inputs = [branch(operand, side, parent.depth + 1) for operand in inner.formula.operands]
        else:
            parent.gate, parent.inputs = "is", [inner]
        # A source is always live, which tells nothing in an AND, nor its negation in an OR.
        if parent.gate in ("and", "or"):
            telling = [
                b for b in parent.inputs if not (_is_constant(state, b) and b.is_active == (parent.gate == "and"))
            ]
            parent.inputs = telling or parent.inputs

    def open_up(parent: TreeNode) -> list[TreeNode]:
        (follow_grid if parent.formula in plant.grid_conclusions else follow_rules)(parent)
        if len(parent.inputs) > _MOST_INPUTS and not (whole and parent.depth == 0):
            parent.inputs.sort(key=lambda own: (not own.is_active, -risks.get(own.formula, not own.words)))
            parent.hidden, parent.inputs = len(parent.inputs) - _MOST_INPUTS + 1, parent.inputs[: _MOST_INPUTS - 1]
        # A bracket has no name by which to open it later.
        inputs = (own for own in parent.inputs if not own.words)
        return [named for b in inputs for named in (open_up(b) if isinstance(b.formula, Gate) else [b])]

    root = branch(top, side, 0)
    waiting, opened = [root], set()
    while waiting:
        parent = waiting.pop(min(range(len(waiting)), key=lambda i: (not waiting[i].is_active, waiting[i].depth)))
        if parent.formula in plant.rules_for and parent.formula not in opened and parent.depth < _MOST_DEPTH:
            below = open_up(parent)
            if parent is not root and root.leaves > _MOST_LEAVES:
                parent.gate, parent.inputs, parent.hidden = "", [], 0
            else:
                opened.add(parent.formula)
                waiting += below if root.leaves <= _MOST_LEAVES else []
    return root


def _is_constant(state: PlantState, branch: TreeNode) -> bool:
    rules = state.conditions.core.plant.rules_for.get(branch.formula, ()) if isinstance(branch.formula, str) else ()
    return isinstance(branch.formula, bool) or any(rule.condition is True for rule in rules)


def _gate(gate: Gate, side: bool) -> str:
    count = len(gate.operands)
    if gate.operator == "atleast":
        return f"{gate.minimum if side else count - gate.minimum + 1}/{count}"
    return gate.operator if side else {"and": "or", "or": "and", "xor": "xnor"}[gate.operator]
