"""A plant's logic as a fault tree: no loops, no constants inside gates, and every goal a gate that nothing uses."""

from collections.abc import Callable, Sequence

from faultwise._errors import LimitError
from faultwise._model.formula import Algebra, Formula, Gate, all_of, any_of, names_in, negation
from faultwise._model.plant import Plant
from faultwise._model.strata import Stratum, settled_rules, stratify


class _Tidy(Algebra[Formula]):
    """Writes only what strict readers take: two or more distinct arguments, and a two-way xor."""

    def constant(self, truth: bool) -> Formula:
        return truth

    def negate(self, value: Formula) -> Formula:
        return not value if isinstance(value, bool) else negation(value)

    def conjoin(self, values: list[Formula]) -> Formula:
        return False if False in values else all_of({value: None for value in values if value is not True})

    def disjoin(self, values: list[Formula]) -> Formula:
        return True if True in values else any_of({value: None for value in values if value is not False})

    def parity(self, values: list[Formula]) -> Formula:
        if len(values) == 1:
            return values[0]
        left, right = self.parity(values[: len(values) // 2]), self.parity(values[len(values) // 2 :])
        for one, other in ((left, right), (right, left)):
            if isinstance(one, bool):
                return self.negate(other) if one else other
        return left != right and Gate("xor", (left, right))

    def at_least(self, minimum: int, values: list[Formula]) -> Formula:
        minimum -= values.count(True)
        operands: list[Formula] = [value for value in values if not isinstance(value, bool)]
        if not 0 < minimum <= len(operands):
            return minimum <= 0
        if minimum in (1, len(operands)):
            return self.disjoin(operands) if minimum == 1 else self.conjoin(operands)
        repeated = max(operands, key=operands.count) if len(set(operands)) < len(operands) else None
        if repeated is None:
            return Gate("atleast", tuple(operands), minimum)
        rest = [value for value in operands if value != repeated]
        with_it = self.conjoin([repeated, self.at_least(minimum - operands.count(repeated), rest)])
        return self.disjoin([with_it, self.at_least(minimum, rest)])


def fault_tree(plant: Plant, unused_name: Callable[[str], str]) -> tuple[dict[str, Formula], dict[str, str]]:
    """The gates, and the new name of each goal that is an event or is used by a rule."""
    rules = settled_rules(plant.rules, plant.settings) if plant.settings else plant.rules
    tidy, strata = _Tidy(), stratify(rules, plant.goals)
    used = {name for stratum in strata for rule in stratum.rules for name in names_in(rule.condition)}
    inner = {goal: unused_name(f"{goal}-inner") for goal in plant.goals if goal in used or goal in plant.events}
    conditions: dict[str, list[Formula]] = {}
    for rule in rules:
        conditions.setdefault(rule.conclusion, []).append(rule.condition)
    known: dict[str, Formula] = {name: inner.get(name, name) for name in (*plant.events, *conditions)}
    gates: dict[str, Formula] = dict(inner)
    for stratum in strata:
        orders = sweeps(stratum)
        if stratum.is_loop:
            known.update(dict.fromkeys(stratum.conclusions, False))
        for sweep, order in enumerate(orders, 1):
            is_last = sweep == len(orders)
            for name in order:
                gate = inner.get(name, name) if is_last else unused_name(f"{name}-round{sweep}")
                gates[gate] = tidy.disjoin([tidy.evaluate(condition, known) for condition in conditions[name]])
                known[name] = gates[gate] if not is_last and isinstance(gates[gate], bool) else gate
    needed, waiting = set(plant.goals), list(plant.goals)
    for gate in waiting:
        waiting.extend(fresh := [name for name in names_in(gates[gate]) if name in gates and name not in needed])
        needed.update(fresh)
    return {name: formula for name, formula in gates.items() if name in needed}, inner


_MOST_UNROLLED_RULES = 500_000


def sweeps(stratum: Stratum) -> list[Sequence[str]]:
    """Each sweep of a loop derives one more conclusion at least, or none is left to derive."""
    found: list[Sequence[str]] = [stratum.conclusions] * len(stratum.conclusions)
    if len(found) > 2:
        found = min(found, _along_a_tree(stratum) or found, key=len)
    if len(found) * len(stratum.rules) > _MOST_UNROLLED_RULES:
        raise LimitError(f"the loop through {stratum.conclusions[0]} is too large to unroll into a fault tree")
    return found


def _along_a_tree(stratum: Stratum) -> list[Sequence[str]]:
    """Where a rule needs one conclusion of the loop at most, a derivation is a path.

    A sweep up a spanning tree and one down it follow any path in the tree. Each other link takes one more such pair.
    """
    neighbours: dict[str, dict[str, None]] = {name: {} for name in stratum.conclusions}
    for rule in stratum.rules:
        premises = {name for name in names_in(rule.condition) if name in neighbours}
        if len(premises) > 1:
            return []
        for name in premises - {rule.conclusion}:
            neighbours[name][rule.conclusion] = neighbours[rule.conclusion][name] = None
    downward, seen = [stratum.conclusions[0]], {stratum.conclusions[0]}
    for name in downward:
        downward.extend(fresh := [other for other in neighbours[name] if other not in seen])
        seen.update(fresh)
    other_links = sum(map(len, neighbours.values())) // 2 - (len(downward) - 1)
    pair: list[Sequence[str]] = [downward[::-1], downward]
    return pair * (other_links + 1)
