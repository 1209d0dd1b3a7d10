"""An experta engine that stays linear in the number of rules.

The stock Rete matcher visits every rule on every change. Here every pattern names its fact, so a change visits
only the rules that mention that name.
"""

import bisect
import itertools
from collections.abc import Callable, Iterable, Sequence
from operator import attrgetter
from typing import Any, NamedTuple

from faultwise._inference.experta_api import (
    TEST,
    Activation,
    Agenda,
    Fact,
    InitialFact,
    KnowledgeEngine,
    Matcher,
    Rule,
    Strategy,
)


class Known(Fact):
    """The one kind of fact: a `name`, and the `value` known for it."""

    def __init__(self, **fields: Any) -> None:
        dict.__init__(self, fields)  # Values are immutable already, and freezing them is experta's largest cost.

    def has_nested_accessor(self) -> bool:
        return False

    def has_field_constraints(self) -> bool:
        return False

    def validate(self) -> None:
        pass

    def __hash__(self) -> int:  # type: ignore[override]
        return hash(self["name"])

    def __str__(self) -> str:
        return "Known"  # experta formats the facts of every firing, even when nothing logs them.

    @staticmethod
    def is_special(key: object) -> bool:
        return key != "name" and key != "value"


class _Shape(NamedTuple):
    rule: Rule
    names: tuple[str, ...]
    variables: tuple[str, ...]
    tests: tuple[Callable[..., bool], ...]


class Rulebook:
    """experta rules made of `Known(name=..., value=MATCH.x)` patterns and tests, indexed by name.

    It holds no state of a run, so engines in several threads can share it.
    """

    def __init__(self, rules: Iterable[Rule]) -> None:
        self.shapes: list[_Shape] = []
        self.mentioning: dict[str, list[int]] = {}
        for index, rule in enumerate(rules):
            patterns = [element for element in rule if isinstance(element, Known)]
            names = tuple(pattern["name"] for pattern in patterns)
            variables = tuple(pattern["value"].__bind__ for pattern in patterns)
            self.shapes.append(_Shape(rule, names, variables, tuple(e[0] for e in rule if isinstance(e, TEST))))
            for name in names:
                self.mentioning.setdefault(name, []).append(index)


class IndexedMatcher(Matcher):
    def reset(self) -> None:
        self._rulebook: Rulebook = self.engine.rulebook
        self._facts: dict[str, list[Known]] = {}
        self._missing = [len(shape.names) for shape in self._rulebook.shapes]
        self._matches: dict[int, dict[tuple[int, ...], Activation]] = {}
        self._touched = {index: None for index, missing in enumerate(self._missing) if not missing}

    def changes(
        self, adding: Sequence[Fact] | None = None, deleting: Sequence[Fact] | None = None
    ) -> tuple[list[Activation], list[Activation]]:
        for fact in adding or ():
            if isinstance(fact, Known):
                named = self._facts.setdefault(fact["name"], [])
                named.append(fact)
                self._touch(fact["name"], -1 if len(named) == 1 else 0)
        for fact in deleting or ():
            named = self._facts[fact["name"]]
            named[:] = [other for other in named if other is not fact]
            self._touch(fact["name"], 0 if named else 1)
        added: list[Activation] = []
        removed: list[Activation] = []
        for index in self._touched:
            before = self._matches.pop(index, {})
            if not self._missing[index]:
                self._matches[index] = self._match(self._rulebook.shapes[index], before, added)
            removed.extend(before.values())
        self._touched = {}
        return added, removed

    def _touch(self, name: str, newly_missing: int) -> None:
        missing = self._missing
        for index in self._rulebook.mentioning.get(name, ()):
            missing[index] += newly_missing
            if not missing[index] or index in self._matches:
                self._touched[index] = None

    def _match(
        self, shape: _Shape, before: dict[tuple[int, ...], Activation], added: list[Activation]
    ) -> dict[tuple[int, ...], Activation]:
        """Takes the matches that still stand out of `before`, and appends the new ones to `added`."""
        matches = {}
        for facts in itertools.product(*[self._facts[name] for name in shape.names]):
            key = tuple([fact["__factid__"] for fact in facts])
            if key in before:
                matches[key] = before.pop(key)
                continue
            context = {variable: fact["value"] for variable, fact in zip(shape.variables, facts, strict=True)}
            if not shape.tests or all(test(**context) for test in shape.tests):
                matches[key] = Activation(shape.rule, facts, context)
                added.append(matches[key])
        return matches


class BreadthStrategy(Strategy):
    """Highest salience first, then oldest first, so that a loop is swept in rounds."""

    _key = attrgetter("key")
    _age = 0

    def _update_agenda(self, agenda: Agenda, added: list[Activation], removed: list[Activation]) -> None:
        waiting = agenda.activations
        for activation in removed:
            if activation.key is None:  # The stock matcher reports an equal activation, not the same one.
                waiting[:] = [one for one in waiting if (one.rule, one.facts) != (activation.rule, activation.facts)]
                continue
            position = bisect.bisect_left(waiting, activation.key, key=self._key)
            if position < len(waiting) and waiting[position] is activation:
                del waiting[position]
        for activation in added:
            self._age -= 1
            activation.key = (activation.rule.salience, self._age)
            bisect.insort(waiting, activation, key=self._key)


class Engine(KnowledgeEngine):
    __matcher__: Any = IndexedMatcher
    __strategy__: Any = BreadthStrategy

    def __init__(self, rulebook: Rulebook) -> None:
        self.rulebook = rulebook
        KnowledgeEngine.__init__(self)

    def get_rules(self) -> list[Rule]:
        return [shape.rule for shape in self.rulebook.shapes]

    def start(self, facts: Iterable[Known]) -> None:
        """Takes the place of `reset`, whose shared `DefFacts` keeps the last engine, and its diagrams, alive."""
        self.matcher.reset()
        self.facts.declare(InitialFact())
        self.declare(*facts)
        self.run()
