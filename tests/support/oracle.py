"""Random rule bases, and their exact answers by plain enumeration. Shares no code with the product."""

import itertools
import math
import random


def approx(value, rel=1e-9, abs=0.0):
    """pytest's own default would call any two small probabilities equal."""
    import pytest

    return pytest.approx(value, rel=rel, abs=abs)


class RandomPlant:
    """Conclusions come in layers. Within a layer they may form loops, so there they are never negated."""

    def __init__(self, seed, *, negation=True, loops=True, events=None):
        self.random = draw = random.Random(seed)
        self.negation = negation
        self.events = {f"e{i}": round(draw.uniform(0.02, 0.6), 3) for i in range(events or draw.randint(3, 8))}
        self.layers, earlier = [], list(self.events)
        for depth in range(draw.randint(1, 4)):
            names = [f"c{depth}_{i}" for i in range(draw.randint(1, 3))]
            own = names if loops and draw.random() < 0.5 else []
            self.layers.append([(n, self._formula(earlier, own, 2)) for n in names for _ in range(draw.randint(1, 2))])
            earlier += names
        self.conclusions = earlier[len(self.events) :]
        self.goal = self.conclusions[-1]

    def _formula(self, earlier, own, depth):
        draw = self.random
        if depth == 0 or draw.random() < 0.15:
            return draw.choice(own if own and draw.random() < 0.3 else earlier)
        kind = draw.choice(["and", "or", "and", "or", "atleast", *(["not", "xor"] if self.negation else [])])
        count = 1 if kind == "not" else draw.randint(2, 4)
        operands = [self._formula(earlier, [] if kind in ("not", "xor") else own, depth - 1) for _ in range(count)]
        return (kind, draw.randint(1, count), operands)

    def text(self, figures=None, goals=None):
        rules = [rule for layer in self.layers for rule in layer]
        random.Random(0).shuffle(rules)
        return "\n".join(
            [
                "faultwise: 1\nevents:",
                *(f"  {e}: {{{figures[e] if figures else f'probability: {p}'}}}" for e, p in self.events.items()),
                "rules:",
                *(f'  - {{if: "{_spell(formula)}", then: {name}}}' for name, formula in rules),
                f"goals: [{', '.join(goals or self.conclusions)}]\n",
            ]
        )

    def truth(self, occurred):
        known = {name: name in occurred for name in [*self.events, *self.conclusions]}
        for layer in self.layers:
            while fresh := [name for name, formula in layer if not known[name] and _holds(formula, known)]:
                known.update(dict.fromkeys(fresh, True))
        return known

    def states(self):
        if not hasattr(self, "_states"):
            subsets = (set(c) for n in range(len(self.events) + 1) for c in itertools.combinations(self.events, n))
            self._states = [(occurred, self.truth(occurred)) for occurred in subsets]
        return self._states

    def weight(self, occurred, changed=None):
        return math.prod(p if e in occurred else 1 - p for e, p in (self.events | (changed or {})).items())

    def probability(self, name, changed=None, observed=()):
        """None if the observations are impossible."""
        possible = [(self.weight(o, changed), truth) for o, truth in self.states() if all(truth[x] for x in observed)]
        total = sum(weight for weight, _ in possible)
        return sum(weight for weight, truth in possible if truth[name]) / total if total else None


def _spell(formula):
    if isinstance(formula, str):
        return formula
    kind, minimum, operands = formula
    spelt = [_spell(operand) for operand in operands]
    if kind == "atleast":
        return f"atleast({minimum}, {', '.join(spelt)})"
    return f"(not {spelt[0]})" if kind == "not" else f"({f' {kind} '.join(spelt)})"


def _holds(formula, known):
    if isinstance(formula, str):
        return known[formula]
    kind, minimum, operands = formula
    count = sum(_holds(operand, known) for operand in operands)
    return {
        "and": count == len(operands),
        "or": count > 0,
        "not": count == 0,
        "xor": count % 2 == 1,
        "atleast": count >= minimum,
    }[kind]
