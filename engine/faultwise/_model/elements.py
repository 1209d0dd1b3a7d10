"""The things that a rule base states. Each has a `source`: the file and the line where it was written."""

from collections.abc import Mapping
from typing import TYPE_CHECKING, Literal, NamedTuple

from faultwise._errors import Source
from faultwise._model.formula import Formula
from faultwise._model.laws.law import Law
from faultwise._model.situation import Situation

if TYPE_CHECKING:
    from faultwise._model.laws.expressions import Call

INSTALLED = "installed"  # among the kinds of unit in a plan: another like the one in place
NOWHERE = Source("", 0)


class Event(NamedTuple):
    """A basic event: something that has a chance of its own, and that no rule concludes.

    A field that a rule base can state has a row in `EVENT_OPTIONS`, in `_formats/rule_base/event_keys.py`.

    Attributes:
        law: What gives it its chance.
        source: Where it was written.
        label: What people call it.
        hazard: Whether it is an outside event, such as a storm, and not equipment that can be repaired or doubled.
        error_factor: How uncertain its figure is: the 95th percentile over the median. With 1 it is certain.
        expression: Its probability with its random deviates, if Open-PSA gave it some.
        group: The common-cause group of whose law its law is a share, if any.
        on_demand: The condition that calls for it. It is drawn anew each time that starts to hold, and lasts as long.
    """

    law: Law
    source: Source
    label: str = ""
    hazard: bool = False
    error_factor: float = 1.0
    expression: "Call | None" = None
    group: str = ""
    on_demand: "Formula | None" = None

    @property
    def kind(self) -> Literal["equipment", "hazard", "switch"]:
        """What results call it. A "switch" is a house event here, and not a switch of a grid."""
        if self.law.house_state is not None:
            return "switch"
        return "hazard" if self.hazard else "equipment"


class CauseGroup(NamedTuple):
    """A common-cause group: like events, with one `law`, that can fail together.

    `model` is Open-PSA's name of the model. The factors start at level 2 for MGL, and at level 1 for alpha and phi.
    """

    model: str
    members: tuple[str, ...]
    law: Law
    factors: tuple[float, ...]
    source: Source


class Rule(NamedTuple):
    """If the condition holds, and has held for `after_hours` without a break, the conclusion holds.

    A conclusion holds when any of its rules says so. `because` is the reason that explanations give.
    """

    condition: Formula
    conclusion: str
    source: Source = NOWHERE
    because: str = ""
    after_hours: float = 0.0


class Goal(NamedTuple):
    """Something to be avoided.

    `limit` is the highest acceptable risk. `downtime_budget_hours` is the expected downtime that one job may add.
    """

    source: Source
    limit: float | None = None
    downtime_budget_hours: float | None = None


class Link(NamedTuple):
    """A link of the `network` section. It carries power while it is `passable`, which needs all of `via` to work."""

    start: str
    end: str
    via: tuple[str, ...]
    passable: Formula
    both_ways: bool
    source: Source


class Level(NamedTuple):
    """One of the mutually exclusive levels of efficiency: while the condition holds, the plant gives that share."""

    name: str
    condition: Formula
    level: float
    source: Source


class Expectation(NamedTuple):
    """The probability that a scenario expects, and by how much the computed one may differ."""

    probability: float
    tolerance: float
    source: Source


class Scenario(NamedTuple):
    """A stored situation, with what `check` should find in it, by name."""

    label: str
    situation: Situation
    expect: Mapping[str, Expectation]
    source: Source


class UnitKind(NamedTuple):
    """A kind of unit that a plan may add, and how much of each resource one `uses`."""

    law: Law
    uses: Mapping[str, float]


class Vote(NamedTuple):
    """A voted arrangement on offer: `need` of so many `units` must work. `uses` is the price of the voter."""

    units: int
    need: int
    voter: Law | None
    uses: Mapping[str, float]


class Place(NamedTuple):
    """How a plan may add units to one event.

    Attributes:
        kinds: The other kinds of unit on offer, by name.
        source: Where it was written.
        max_units: The most units that may stand there, or None for the default.
        installed_uses: The price of another unit like the one in place, or None if that is not on offer.
        keep: Whether the installed units stay. If not, the plan fills the place anew.
        mix: Whether units of different kinds may stand together.
        beta: The share of failures that would take all the units down at once.
        switch: The switch that would bring in the spares, if one is needed.
        votes: The voted arrangements on offer.
        cold: Whether the added units would wait without ageing.
    """

    kinds: Mapping[str, UnitKind]
    source: Source
    max_units: int | None
    installed_uses: Mapping[str, float] | None
    keep: bool = True
    mix: bool = True
    beta: float = 0.0
    switch: UnitKind | None = None
    votes: tuple[Vote, ...] = ()
    cold: bool = False

    def prices(self) -> list[Mapping[str, float]]:
        """What each thing on offer uses, by resource."""
        offers: list[UnitKind | Vote | None] = [*self.kinds.values(), *self.votes, self.switch]
        return [self.installed_uses or {}, *(offer.uses for offer in offers if offer)]


class Measure(NamedTuple):
    """A safety measure, which costs availability.

    Attributes:
        label: What people call it.
        adds_hours: What it adds to every repair.
        device: The law of a device that it adds, whose failure brings on every goal.
        risk_factor: What it multiplies the risk to people by.
        required: Whether every programme must have it.
        source: Where it was written.
    """

    label: str
    adds_hours: float
    device: Law | None
    risk_factor: float
    required: bool
    source: Source
