"""Random event trees as Open-PSA text, and their sequences by trying every state of the basic events."""

import itertools
import math
import random
from collections import defaultdict

from mef import TIME, call, event, gate, model

EVENTS, HOUSES, GATES = ["e0", "e1", "e2", "e3", "e4"], ["h0", "h1"], ["g0", "g1", "g2", "g3"]
INITIATORS = {"I0": "T0", "I1": "T0", "I2": "T1"}
RATE = 1e-4


def named(tag, name, *inner):
    return f'<{tag} name="{name}">{"".join(inner)}</{tag}>'


def fork(name, **paths):
    inner = "".join(f'\n<path state="{state}">{body}</path>' for state, body in paths.items())
    return f'<fork functional-event="{name}">{inner}</fork>'


def truth(value):
    return f'<constant value="{str(value).lower()}"/>'


def xml(item):
    """Formulas, conditions, instructions and branches are all tuples."""
    match item:
        case str():
            return named({"e": "basic-event", "h": "house-event", "g": "gate"}[item[0]], item)
        case ("set", name, value):
            tag = {"e": "set-basic-event", "h": "set-house-event", "g": "set-gate"}[name[0]]
            return named(tag, name, xml(value) if name in GATES else truth(value))
        case ("times", factor):
            return call("collect-expression", factor)
        case ("fork", name, paths):
            return fork(name, **{state: "".join(map(xml, branch)) for state, branch in paths.items()})
        case ("test-functional-event", name, state):
            return f'<test-functional-event name="{name}" state="{state}"/>'
        case ("sequence" | "branch" | "rule" | "event-tree" | "test-initiating-event" as tag, name):
            return named(tag, name)
    return call(item[0], *map(xml, item[1:]))


class RandomTrees:
    """T0 may link to T1. Forks collect `formulas` (which may overlap), `expressions`, or are `mixed`."""

    def __init__(self, seed, kind):
        self.draw, self.kind = random.Random(f"{kind}{seed}"), kind
        draw = self.draw
        self.chances = {name: draw.choice([0.0, 1.0, *[round(draw.random(), 3)] * 8]) for name in EVENTS[1:]}
        self.houses = {name: draw.random() < 0.5 for name in HOUSES}
        self.gates = {}
        for name in GATES:
            self.gates[name] = (draw.choice(["and", "or"]), *draw.sample([*EVENTS, *HOUSES, *self.gates], 3))
        self.rule = [self.setting(), ("block", self.setting())]
        self.sequences = {"T0": {"A": [], "B": [], "L": [("event-tree", "T1")]}, "T1": {"C": [], "D": [("rule", "R")]}}
        self.shared = {tree: [self.fork(tree, 2, shared=False)] for tree in self.sequences}
        self.starts = {tree: [*self.extras(tree), self.fork(tree, 0)] for tree in self.sequences}

    def setting(self):
        if self.kind == "mixed" and self.draw.random() < 0.3:
            return ("set", self.draw.choice(GATES), ("or", *self.draw.sample(EVENTS + HOUSES, 2)))
        settable = HOUSES + EVENTS[3:] if self.kind == "mixed" else HOUSES
        return ("set", self.draw.choice(settable), self.draw.random() < 0.5)

    def extras(self, tree):
        tests = [("test-initiating-event", "I0"), ("test-functional-event", f"{tree}F{self.draw.randrange(2)}", "a")]
        choices = [self.setting(), ("rule", "R"), ("if", self.draw.choice(tests), self.setting(), self.setting())]
        return self.draw.sample(choices, self.draw.randrange(3))

    def fork(self, tree, level, shared=True):
        draw, kind = self.draw, self.kind
        if kind == "expressions" or (kind == "mixed" and draw.random() < 0.5):
            first, second = draw.randrange(5) / 10, draw.randrange(1, 6) / 10
            collected = [[("times", share)] for share in (first, second, round(1 - first - second, 1))]
        elif kind == "formulas" and draw.random() < 0.4:
            collected = [[*self.extras(tree), ("collect-formula", name)] for name in draw.sample(GATES, 2)]
        else:
            name = draw.choice(GATES)
            collected = [[("collect-formula", ("not", name))], [("collect-formula", name)]]
        paths = {}
        for state, instructions in zip("abc", collected, strict=False):
            end = ("sequence", draw.choice(list(self.sequences[tree])))
            if level < 2 and draw.random() < 0.7:
                end = ("branch", "shared") if shared and draw.random() < 0.3 else self.fork(tree, level + 1)
            paths[state] = [*instructions, *self.extras(tree), end]
        return ("fork", f"{tree}F{level}", paths)

    def text(self):
        parts = [f'<define-initiating-event name="{name}" event-tree="{tree}"/>' for name, tree in INITIATORS.items()]
        parts.append(named("define-rule", "R", *map(xml, self.rule)))
        for tree, sequences in self.sequences.items():
            inner = [named("define-functional-event", f"{tree}F{level}") for level in range(3)]
            inner += [
                named("define-sequence", name, *map(xml, instructions)) for name, instructions in sequences.items()
            ]
            inner.append(named("define-branch", "shared", *map(xml, self.shared[tree])))
            parts.append(named("define-event-tree", tree, *inner, call("initial-state", *map(xml, self.starts[tree]))))
        parts.append(
            named("define-fault-tree", "F", *(gate(xml(formula), name) for name, formula in self.gates.items()))
        )
        data = [event("e0", call("exponential", RATE, TIME)), *itertools.starmap(event, self.chances.items())]
        data += [named("define-house-event", name, truth(value)) for name, value in self.houses.items()]
        return model("\n".join([*parts, call("model-data", *data)]))

    def holds(self, formula, values):
        if isinstance(formula, str):
            formula = values.get(formula, self.gates.get(formula))
        if isinstance(formula, bool):
            return formula
        inner = [self.holds(part, values) for part in formula[1:]]
        return {"and": all, "or": any, "not": lambda _: not inner[0]}[formula[0]](inner)

    def run(self, initiator, tree, todo, values, passed):
        """In one state of the plant: the sequences reached, with the product of the expressions on the way."""
        item, *rest = todo

        def go(*first, values=values):
            return self.run(initiator, tree, [*first, *rest], values, passed)

        match item:
            case ("set", name, value):
                return go(values=values | {name: value})
            case ("times", factor):
                return [(name, factor * weight) for name, weight in go()]
            case ("collect-formula", formula):
                return go() if self.holds(formula, values) else []
            case ("if", test, then, otherwise):
                return go(then if test[1] == initiator or test[1:] in passed else otherwise)
            case ("rule" | "block" | "branch" | "sequence", *_):
                return go(*self.contents(item, tree))
            case ("event-tree", other):
                return self.run(initiator, other, self.starts[other], values, [])
            case ("fork", name, paths):
                ways = (
                    self.run(initiator, tree, branch, values, [*passed, (name, state)])
                    for state, branch in paths.items()
                )
                return [end for way in ways for end in way]
        return [(item[1], 1.0)]

    def contents(self, item, tree):
        """The instructions that a rule, a block, a branch or a sequence stands for."""
        match item:
            case ("rule", _):
                return self.rule
            case ("block", *inner):
                return inner
            case ("branch", _):
                return self.shared[tree]
            case ("sequence", name):
                return [*self.sequences[tree][name], ("end", name)]

    def reached(self, initiator, state):
        tree, weights = INITIATORS[initiator], defaultdict(float)
        for name, weight in self.run(initiator, tree, self.starts[tree], self.houses | state, []):
            weights[name] = 1.0 if self.kind == "formulas" else weights[name] + weight
        return weights

    def probabilities(self, initiator, stated=None, observed=True, hour=8760):
        chances = {"e0": 1 - math.exp(-RATE * hour), **self.chances, **(stated or {})}
        weights, total = defaultdict(float), 0.0
        for truths in itertools.product([False, True], repeat=len(EVENTS)):
            state = dict(zip(EVENTS, truths, strict=True))
            chance = math.prod(chances[name] if holds else 1 - chances[name] for name, holds in state.items())
            state |= {name: bool(chances[name]) for name in HOUSES if name in chances}
            if chance and self.holds(observed, self.houses | state):
                total += chance
                for name, weight in self.reached(initiator, state).items():
                    weights[name] += chance * weight
        return defaultdict(float, {name: value / total for name, value in weights.items()}) if total else None
