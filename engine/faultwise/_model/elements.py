"""The things that a rule base states."""

from collections.abc import Mapping
from typing import TYPE_CHECKING, Literal, NamedTuple

from faultwise._errors import Source
from faultwise._model.formula import Formula
from faultwise._model.laws.fixed import HouseEvent
from faultwise._model.laws.law import Law
from faultwise._model.situation import Situation

if TYPE_CHECKING:
    from faultwise._model.laws.expressions import Call

INSTALLED = "installed"
NOWHERE = Source("", 0)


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
        return "switch" if isinstance(self.law, HouseEvent) else "hazard" if self.hazard else "equipment"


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
