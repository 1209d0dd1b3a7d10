"""An experta engine that stays linear in the number of rules.

The stock Rete matcher visits every rule on every change. Here every pattern names its fact, so a change visits
only the rules that mention that name.
"""

import bisect
import itertools
from collections.abc import Callable, Iterable, Sequence
from operator import attrgetter
from typing import Any, NamedTuple, TypeAlias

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

    # The overrides below skip checks and formatting that experta does for every fact, and that these facts never need.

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


class _ParsedRule(NamedTuple):
    """An experta rule, taken apart: the name and the variable of each pattern, and the tests."""

    rule: Rule
    names: tuple[str, ...]
    variables: tuple[str, ...]
    tests: tuple[Callable[..., bool], ...]


# The activations of one rule, by the ids of the facts that they match.
_Matches: TypeAlias = dict[tuple[int, ...], Activation]


class Rulebook:
    """experta rules made of `Known(name=..., value=MATCH.x)` patterns and tests, indexed by name.

    It holds no state of a run, so engines in several threads can share it.
    """

    def __init__(self, rules: Iterable[Rule]) -> None:
        self.parsed: list[_ParsedRule] = []
        self.mentioning: dict[str, list[int]] = {}  # by name: the indices of the rules with a pattern for it
        for index, rule in enumerate(rules):
            patterns = [element for element in rule if isinstance(element, Known)]
            names = tuple(pattern["name"] for pattern in patterns)
            variables = tuple(pattern["value"].__bind__ for pattern in patterns)
            tests = tuple(element[0] for element in rule if isinstance(element, TEST))  # A TEST holds one function.
            self.parsed.append(_ParsedRule(rule, names, variables, tests))
            for name in names:
                self.mentioning.setdefault(name, []).append(index)


class IndexedMatcher(Matcher):
    """Counts for each rule the names that have no fact yet, and matches a rule only when none is missing."""

    def reset(self) -> None:
        self._rulebook: Rulebook = self.engine.rulebook
        self._facts: dict[str, list[Known]] = {}
        self._missing = [len(parsed.names) for parsed in self._rulebook.parsed]
        self._matches: dict[int, _Matches] = {}
        self._to_match = {index: None for index, missing in enumerate(self._missing) if not missing}

    def changes(
        self, adding: Sequence[Fact] | None = None, deleting: Sequence[Fact] | None = None
    ) -> tuple[list[Activation], list[Activation]]:
        """Takes in new and retracted facts. Returns the activations that they add, and those that they remove."""
        for fact in adding or ():
            if isinstance(fact, Known):
                namesakes = self._facts.setdefault(fact["name"], [])
                self._touch(fact["name"], 0 if namesakes else -1)
                namesakes.append(fact)
        for fact in deleting or ():
            namesakes = self._facts[fact["name"]]
            namesakes[:] = [other for other in namesakes if other is not fact]
            self._touch(fact["name"], 0 if namesakes else 1)
        added: list[Activation] = []
        removed: list[Activation] = []
        for index in self._to_match:
            before = self._matches.pop(index, {})
            if not self._missing[index]:
                self._matches[index] = self._match(self._rulebook.parsed[index], before, added)
            removed.extend(before.values())
        self._to_match = {}
        return added, removed

    def _touch(self, name: str, change_in_missing: int) -> None:
        """Marks the rules that mention a name for matching, if they can match now or did before."""
        missing = self._missing
        for index in self._rulebook.mentioning.get(name, ()):
            missing[index] += change_in_missing
            if not missing[index] or index in self._matches:
                self._to_match[index] = None

    def _match(self, parsed: _ParsedRule, before: _Matches, added: list[Activation]) -> _Matches:
        """A rule's matches. Those that still stand are taken out of `before`, and the new ones appended to `added`."""
        matches = {}
        for facts in itertools.product(*[self._facts[name] for name in parsed.names]):
            key = tuple([fact["__factid__"] for fact in facts])
            if key in before:
                matches[key] = before.pop(key)
                continue
            context = {variable: fact["value"] for variable, fact in zip(parsed.variables, facts, strict=True)}
            if not parsed.tests or all(test(**context) for test in parsed.tests):
                matches[key] = Activation(parsed.rule, facts, context)
                added.append(matches[key])
        return matches


class BreadthStrategy(Strategy):
    """Highest salience first, then oldest first, so that a loop is swept in rounds."""

    _key = attrgetter("key")
    _age = 0

    def _update_agenda(self, agenda: Agenda, added: list[Activation], removed: list[Activation]) -> None:
        waiting = agenda.activations  # They are sorted by key, and experta fires the last.
        for activation in removed:
            if activation.key is None:  # The stock matcher reports an equal activation, not the same one.
                waiting[:] = [
                    other for other in waiting if other.rule != activation.rule or other.facts != activation.facts
                ]
                continue
            position = bisect.bisect_left(waiting, activation.key, key=self._key)
            if position < len(waiting) and waiting[position] is activation:
                del waiting[position]
        for activation in added:
            self._age -= 1
            activation.key = (activation.rule.salience, self._age)
            bisect.insort(waiting, activation, key=self._key)


class Engine(KnowledgeEngine):
    """An experta engine whose rules come from a `Rulebook`, and not from its methods."""

    __matcher__: Any = IndexedMatcher
    __strategy__: Any = BreadthStrategy

    def __init__(self, rulebook: Rulebook) -> None:
        self.rulebook = rulebook
        KnowledgeEngine.__init__(self)

    def get_rules(self) -> list[Rule]:
        return [parsed.rule for parsed in self.rulebook.parsed]

    def start(self, facts: Iterable[Known]) -> None:
        """Declares the facts, and fires rules until none is left to fire.

        It takes the place of `reset`, whose shared `DefFacts` keeps the last engine, and its diagrams, alive.
        """
        self.matcher.reset()
        self.facts.declare(InitialFact())
        self.declare(*facts)
        self.run()
