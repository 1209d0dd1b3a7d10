"""The things that a rule base states."""

from collections.abc import Mapping
from dataclasses import dataclass
from typing import TYPE_CHECKING, Literal, NamedTuple, TypeAlias

from faultwise._errors import Source
from faultwise._model.formula import Formula
from faultwise._model.laws import Law, Switch
from faultwise._model.situation import Situation

if TYPE_CHECKING:
    from faultwise._model.expressions import Call

INSTALLED = "installed"
NOWHERE = Source("", 0)
Severity: TypeAlias = Literal["urgent", "warning", "info"]
SEVERITIES: tuple[Severity, ...] = ("urgent", "warning", "info")


class Event(NamedTuple):
    law: Law
    source: Source
    label: str = ""
    hazard: bool = False
    error_factor: float = 1.0
    expression: "Call | None" = None  # the probability with its random deviates
    group: str = ""  # the common-cause group of whose law this is a share
    on_demand: "Formula | None" = None  # it is drawn anew each time this starts to hold, and lasts as long

    @property
    def kind(self) -> Literal["equipment", "hazard", "switch"]:
        return "switch" if isinstance(self.law, Switch) else "hazard" if self.hazard else "equipment"


class CauseGroup(NamedTuple):
    """The factors start at level 2 for MGL, and at level 1 for alpha and phi."""

    model: str
    members: tuple[str, ...]
    law: Law
    factors: tuple[float, ...]
    source: Source


class Rule(NamedTuple):
    condition: Formula
    conclusion: str
    source: Source = NOWHERE
    because: str = ""
    after_hours: float = 0.0  # how long the condition must have held without a break


class Goal(NamedTuple):
    source: Source
    limit: float | None = None
    downtime_budget_hours: float | None = None


class Link(NamedTuple):
    start: str
    end: str
    via: tuple[str, ...]
    passable: Formula
    both_ways: bool
    source: Source


class Level(NamedTuple):
    """One of the mutually exclusive levels of efficiency."""

    name: str
    condition: Formula
    level: float
    source: Source


class Expectation(NamedTuple):
    probability: float
    tolerance: float
    source: Source


class Scenario(NamedTuple):
    label: str
    situation: Situation
    expect: Mapping[str, Expectation]
    source: Source


class Probability(NamedTuple):
    """`probability(name)` in an advice rule."""

    name: str


@dataclass(frozen=True)
class TimeLeft:
    """`hours_left(name)` in an advice rule."""

    name: str


Quantity: TypeAlias = float | str | Probability | TimeLeft  # A string names a fact about the rule's subject.
Words: TypeAlias = tuple[str | tuple[Quantity], ...]  # text, with the quantities that it quotes


class Comparison(NamedTuple):
    left: Quantity
    relation: str
    right: Quantity


class AdviceRule(NamedTuple):
    """In `condition`, a comparison stands as a name, which `comparisons` explains."""

    name: str
    subject: str
    condition: Formula
    comparisons: Mapping[str, Comparison]
    severity: Severity
    say: Words
    source: Source
    condition_text: str
    action: Words = ()
    reason: Words = ()


class UnitKind(NamedTuple):
    law: Law
    uses: Mapping[str, float]


class Vote(NamedTuple):
    units: int
    need: int
    voter: Law | None
    uses: Mapping[str, float]


class Place(NamedTuple):
    """Where a planner may add units. `installed_uses` is the price of another like the one in place, if on offer."""

    kinds: Mapping[str, UnitKind]
    source: Source
    max_units: int | None
    installed_uses: Mapping[str, float] | None
    keep: bool = True
    mix: bool = True
    beta: float = 0.0
    switch: UnitKind | None = None
    votes: tuple[Vote, ...] = ()
    cold: bool = False  # whether the added units wait without ageing

    def prices(self) -> list[Mapping[str, float]]:
        parts: list[UnitKind | Vote | None] = [*self.kinds.values(), *self.votes, self.switch]
        return [self.installed_uses or {}, *(part.uses for part in parts if part)]


class Measure(NamedTuple):
    """A safety measure: it lengthens every repair, or adds a device that can fail, or both."""

    label: str
    adds_hours: float
    device: Law | None
    risk_factor: float
    required: bool
    source: Source
