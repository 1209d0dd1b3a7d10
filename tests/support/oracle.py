"""Rule bases for tests, and the exact answers of the random ones by plain enumeration. Shares no code with the product.

A formula here is a name, or a tuple of an operator, a minimum for `atleast`, and the operands.
"""

import itertools
import math
import random


def approx(value, rel=1e-9, abs=0.0):
    """`pytest.approx` with no absolute tolerance, whose default would call any two small probabilities equal."""
    import pytest

    return pytest.approx(value, rel=rel, abs=abs)


def seeds(numbers, *, quick):
    """The seeds of a costly random test. `make test` runs the first `quick` of them, and `make sweep` the rest."""
    import pytest

    return [*numbers[:quick], *(pytest.param(seed, marks=pytest.mark.sweep) for seed in numbers[quick:])]


def tangle(events, pairs, *more_rules, more_events=""):
    """A rule base whose goal x is random pairs of events in series. No variable order keeps its diagram small."""
    draw = random.Random(1)
    terms = " or ".join("(e{} and e{})".format(*draw.sample(range(events), 2)) for _ in range(pairs))
    figures = "".join(f"  e{index}: {{probability: 0.01}}\n" for index in range(events))
    rules = ", ".join([f"{{if: {terms}, then: x}}", *more_rules])
    return f"events:\n{more_events}{figures}rules: [{rules}]"


class RandomPlant:
    """A random rule base with voting, and by default with negation and loops.

    `events` has each event's probability. The rules come in `layers`, each a list of a conclusion and a formula.
    Within a layer conclusions may form loops, so there they are never negated. `goal` is the last conclusion.
    """

    def __init__(self, seed, *, negation=True, loops=True, events=None):
        self.random = draw = random.Random(seed)
        self.negation = negation
        self.events = {f"e{i}": round(draw.uniform(0.02, 0.6), 3) for i in range(events or draw.randint(3, 8))}
        self.layers = []
        self.conclusions = []
        for depth in range(draw.randint(1, 4)):
            earlier = [*self.events, *self.conclusions]
            names = [f"c{depth}_{i}" for i in range(draw.randint(1, 3))]
            in_loop = names if loops and draw.random() < 0.5 else []
            layer = []
            for name in names:
                layer += [(name, self._formula(earlier, in_loop, 2)) for _ in range(draw.randint(1, 2))]
            self.layers.append(layer)
            self.conclusions += names
        self.goal = self.conclusions[-1]
        self._states = []
        self._weights = {}

    def _formula(self, earlier, in_loop, depth):
        draw = self.random
        if depth == 0 or draw.random() < 0.15:
            return draw.choice(in_loop if in_loop and draw.random() < 0.3 else earlier)
        operator = draw.choice(["and", "or", "and", "or", "atleast", *(["not", "xor"] if self.negation else [])])
        count = 1 if operator == "not" else draw.randint(2, 4)
        if operator in ("not", "xor"):
            in_loop = []
        operands = [self._formula(earlier, in_loop, depth - 1) for _ in range(count)]
        return (operator, draw.randint(1, count), operands)

    def text(self, figures=None, goals=None):
        """The rule base, with its rules shuffled. `figures` takes the place of the events' probabilities."""
        figures = figures or {event: f"probability: {probability}" for event, probability in self.events.items()}
        rules = [rule for layer in self.layers for rule in layer]
        random.Random(0).shuffle(rules)
        return "\n".join(
            [
                "faultwise: 1\nevents:",
                *(f"  {event}: {{{figures[event]}}}" for event in self.events),
                "rules:",
                *(f'  - {{if: "{_spell(formula)}", then: {name}}}' for name, formula in rules),
                f"goals: [{', '.join(goals or self.conclusions)}]\n",
            ]
        )

    def truth(self, occurred):
        """The truth of every name when just these events have occurred."""
        known = {name: name in occurred for name in [*self.events, *self.conclusions]}
        for layer in self.layers:
            while fresh := [name for name, formula in layer if not known[name] and _holds(formula, known)]:
                known.update(dict.fromkeys(fresh, True))
        return known

    def states(self):
        """Every set of events that may have occurred, with the truth of every name."""
        if not self._states:
            for size in range(len(self.events) + 1):
                for occurred in map(set, itertools.combinations(self.events, size)):
                    self._states.append((occurred, self.truth(occurred)))
        return self._states

    def weight(self, occurred, changed=None):
        """The probability that just these events have occurred. `changed` gives some events other probabilities."""
        probabilities = self.events | (changed or {})
        return math.prod(q if event in occurred else 1 - q for event, q in probabilities.items())

    def probability(self, name, changed=None, observed=()):
        """The probability of a name, given that the observed names hold. None if they cannot."""
        key = tuple((self.events | (changed or {})).items())
        if key not in self._weights:
            self._weights[key] = [(self.weight(occurred, changed), truth) for occurred, truth in self.states()]
        possible = self._weights[key]
        for seen in observed:
            possible = [(weight, truth) for weight, truth in possible if truth[seen]]
        total = sum(weight for weight, _ in possible)
        return sum(weight for weight, truth in possible if truth[name]) / total if total else None


def _spell(formula):
    if isinstance(formula, str):
        return formula
    operator, minimum, operands = formula
    spelt = [_spell(operand) for operand in operands]
    if operator == "atleast":
        return f"atleast({minimum}, {', '.join(spelt)})"
    if operator == "not":
        return f"(not {spelt[0]})"
    return f"({f' {operator} '.join(spelt)})"


def _holds(formula, known):
    if isinstance(formula, str):
        return known[formula]
    operator, minimum, operands = formula
    count = sum([_holds(operand, known) for operand in operands])
    match operator:
        case "and":
            return count == len(operands)
        case "or":
            return count > 0
        case "not":
            return count == 0
        case "xor":
            return count % 2 == 1
    return count >= minimum
