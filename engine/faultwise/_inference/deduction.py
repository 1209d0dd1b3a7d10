"""Fires a rule base to its least fixed point. What the rules pass on is up to the algebra."""

import functools
import inspect
from collections.abc import Callable, Collection, Mapping, Sequence
from typing import Any, Generic, NamedTuple

from faultwise._inference import experta_api as experta
from faultwise._inference.matcher import Engine, Known, Rulebook
from faultwise._model.elements import Rule
from faultwise._model.formula import Algebra, Value, names_in
from faultwise._model.strata import Stratum

# experta asks each rule's action for its signature, which takes longer to work out than the rule takes to fire.
_ACTION_SIGNATURE = inspect.signature(lambda engine, **bound: None)


@functools.lru_cache(1 << 10)
def _binding(variable: str) -> object:
    """The pattern that binds a fact's value to this variable of a rule."""
    return getattr(experta.MATCH, variable)


class Firing(NamedTuple, Generic[Value]):
    """One firing of a rule: the values of its premises, and the value that its condition then had."""

    rule: Rule
    premises: Mapping[str, Value]
    value: Value


class Program:
    """Each rule as an experta rule, whose salience makes it wait for all that it rests on.

    A rule's position is that of its stratum. `last_use` has the last position at which each name is a premise.
    """

    def __init__(self, strata: Sequence[Stratum]) -> None:
        self.length = len(strata)
        self.in_loops = [name for stratum in strata if stratum.is_loop for name in stratum.conclusions]
        self.last_use: dict[str, int] = {}
        self.rulebook = Rulebook(
            self._translate(rule, position) for position, stratum in enumerate(strata) for rule in stratum.rules
        )

    def _translate(self, rule: Rule, position: int) -> experta.Rule:
        premises = {name: f"v{index}" for index, name in enumerate(names_in(rule.condition))}
        self.last_use.update(dict.fromkeys(premises, position))

        def fire(engine: Deduction[Any], **bound: Any) -> None:
            engine.conclude(rule, position, {name: bound[variable] for name, variable in premises.items()})

        vars(fire)["__signature__"] = _ACTION_SIGNATURE
        patterns = [Known(name=name, value=_binding(variable)) for name, variable in premises.items()]
        translated: experta.Rule = experta.Rule(*patterns, salience=-position)(fire)
        return translated


class Deduction(Engine, Generic[Value]):
    """One run of a program. `on_firing` is told of each firing, and `progress` is the share of the strata done."""

    def __init__(
        self, program: Program, algebra: Algebra[Value], on_firing: Callable[[Firing[Value]], None] | None = None
    ) -> None:
        super().__init__(program.rulebook)
        self._program = program
        self.algebra = algebra
        self._on_firing = on_firing
        self._known: dict[str, Known] = {}
        self._given: Collection[str] = ()
        self._to_forget: list[tuple[int, str]] = []  # names after their last use, the earliest at the end
        self.progress = 0.0

    def derive(self, given: Mapping[str, Value], keep: Collection[str] | None = None) -> dict[str, Value]:
        """The value of every name, or of those in `keep`: the others are then dropped after their last use.

        A conclusion in `given` is held at that value, whatever its rules say.
        """
        self._given = given
        if keep is not None:
            uses = self._program.last_use.items()
            self._to_forget = sorted(((position, name) for name, position in uses if name not in keep), reverse=True)
        start = dict.fromkeys(self._program.in_loops, self.algebra.constant(False)) | dict(given)
        self._known = {name: Known(name=name, value=value) for name, value in start.items()}
        try:
            self.start(list(self._known.values()))
            return {name: fact["value"] for name, fact in self._known.items()}
        finally:
            # Engine and matcher refer to each other, which would hold large diagrams until the next collection.
            del self.matcher, self.facts, self.agenda
            self._known = {}
            self._given = ()

    def values(self) -> list[Value]:
        """What is known at this point of a run."""
        return [fact["value"] for fact in self._known.values()]

    def conclude(self, rule: Rule, position: int, premises: Mapping[str, Value]) -> None:
        """The action of every rule: evaluates its condition, and adds that to what is known of its conclusion."""
        self.progress = position / self._program.length
        while self._to_forget:
            last_use, unneeded = self._to_forget[-1]
            if last_use >= position:
                break
            self._to_forget.pop()
            self.retract(self._known.pop(unneeded))
        value = self.algebra.evaluate(rule.condition, premises)
        if self._on_firing:
            self._on_firing(Firing(rule, premises, value))
        name = rule.conclusion
        if name in self._given:
            return
        if (earlier := self._known.get(name)) is not None:
            value = self.algebra.disjoin([earlier["value"], value])
            if value == earlier["value"]:
                return
            self.retract(earlier)
        self._known[name] = self.declare(Known(name=name, value=value))
