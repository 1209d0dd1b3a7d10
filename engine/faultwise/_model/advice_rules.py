"""Advice rules as they were read: what one can be `for`, and the facts that it can then test and quote.

The values of the facts are worked out in `_advice`. Their names are listed here, so that a rule is checked on loading.
"""

from collections.abc import Iterator, Mapping
from dataclasses import dataclass
from typing import Literal, NamedTuple, TypeAlias

from faultwise._errors import Source
from faultwise._model.formula import Formula, names_in

Severity: TypeAlias = Literal["urgent", "warning", "info"]
SEVERITIES: tuple[Severity, ...] = ("urgent", "warning", "info")

SITE = "site"
# By subject (the `for` of a rule): the names of the facts about it.
FACTS_OF: dict[str, tuple[str, ...]] = {
    SITE: (),
    "goal": (
        "goal", "probability", "baseline", "ratio", "limit", "lost", "failed",
        "best_restore", "probability_after", "single_points", "new_single_points", "grid_outage",
        "rising", "rising_after", "respite", "limit_undecided", "repair_undecided",
        "counting_down", "meanwhile",
    ),
    "weak_element": (
        "goal", "element", "share", "probability", "limit", "units",
        "probability_with_spare", "units_needed", "probability_with_units", "probability_if_perfect",
    ),
    "plan": (
        "goal", "probability", "limit", "feasible", "optimal", "changes", "cost", "probability_after", "obstacles",
    ),
    "voted_group": (
        "group", "units", "need", "element_reliability", "voter_reliability", "reliability",
        "has_voter", "threshold", "lower", "upper",
    ),
    "equipment": ("equipment", "failed", "probability"),
    "grid": (
        "faults", "trips", "unlocated", "suspects", "unexplained", "doubted", "cause",
        "customers_off", "off_kw", "off_load",
        "operations", "steps", "restored_customers", "restored_kw", "restored_load",
        "waiting", "waiting_customers", "waiting_kw", "waiting_load", "waiting_reason", "repairs",
        "reserve_warning", "loop", "paralleled",
    ),
    "feeder": (
        "feeder", "customers", "load_kw", "bottleneck", "loading", "usual_loading", "carried",
        "reserves", "usual_reserves", "switching", "repair_due",
    ),
    "countdown": (
        "conclusion", "goal", "hours_left", "minutes_left", "time_left", "sentence", "stopped_by", "best_restore",
        "return_hours", "return_time", "steps", "repairs", "cause_unknown",
    ),
}  # fmt: skip
# Actions that differ only in these lists are one action, on all that the lists hold.
POOLED = ("single_points", "new_single_points", "feeder", "goal")
# The short form of a piece of advice gives these facts as a percentage, or as 1 in so many.
CHANCES = frozenset({
    "probability", "baseline", "limit", "probability_after", "probability_with_spare",
    "probability_with_units", "probability_if_perfect", "element_reliability", "voter_reliability",
    "reliability", "threshold", "lower", "upper", "rising", "rising_after", "meanwhile",
})  # fmt: skip
# These facts list equipment to repair, and so name the failed parts of a group.
TO_REPAIR = frozenset({"best_restore", "failed", "stopped_by", "repairs"})
# These facts are fractions of a whole.
SHARES = frozenset({"share", "loading", "usual_loading"})


class Probability(NamedTuple):
    """`probability(name)` in an advice rule."""

    name: str


@dataclass(frozen=True)  # As a tuple, it would equal the `Probability` of the same name.
class TimeLeft:
    """`hours_left(name)` in an advice rule."""

    name: str


Quantity: TypeAlias = float | str | Probability | TimeLeft  # A string names a fact about the rule's subject.
Words: TypeAlias = tuple[str | tuple[Quantity], ...]  # text, with each quantity that it quotes in a tuple of its own


class AdviceComparison(NamedTuple):
    """A test in an advice rule's condition, such as `ratio > 10`."""

    left: Quantity
    relation: str
    right: Quantity


class AdviceRule(NamedTuple):
    """A rule that says something to the user, once for each subject that meets its condition.

    Attributes:
        name: Its name, by which a rule base can replace it or switch it off.
        subject: What it is `for`: a key of `FACTS_OF`.
        condition: A formula over facts, events and conclusions. A comparison stands in it as a name.
        comparisons: What those names stand for.
        severity: How urgent the advice is.
        say: The full text.
        source: Where it was written.
        condition_text: The condition as it was written.
        action: The short form's what to do, if there is one.
        reason: The short form's why.
    """

    name: str
    subject: str
    condition: Formula
    comparisons: Mapping[str, AdviceComparison]
    severity: Severity
    say: Words
    source: Source
    condition_text: str
    action: Words = ()
    reason: Words = ()


def quantities(rule: AdviceRule) -> Iterator[Quantity]:
    """All the quantities that an advice rule compares or quotes."""
    for comparison in rule.comparisons.values():
        yield comparison.left
        yield comparison.right
    for part in (*rule.say, *rule.action, *rule.reason):
        if isinstance(part, tuple):
            yield from part


def plant_names(rule: AdviceRule) -> list[str]:
    """The events and conclusions that an advice rule tests or quotes."""
    local_names = {*FACTS_OF[rule.subject], *rule.comparisons}
    tested = [name for name in names_in(rule.condition) if name not in local_names]
    return tested + [quantity.name for quantity in quantities(rule) if isinstance(quantity, Probability | TimeLeft)]
