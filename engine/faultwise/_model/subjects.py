"""What an advice rule can be `for`, and the facts that it can then test and quote."""

from collections.abc import Iterator

from faultwise._model.elements import AdviceRule, Probability, Quantity, TimeLeft
from faultwise._model.formula import names_in

SITE = "site"
FACTS_OF: dict[str, tuple[str, ...]] = {
    SITE: (),
    "goal": (
        *("goal", "probability", "baseline", "ratio", "limit", "lost", "failed"),
        *("best_restore", "probability_after", "single_points", "new_single_points", "grid_outage"),
        *("rising", "rising_after", "respite", "limit_undecided", "repair_undecided"),
        *("counting_down", "meanwhile"),
    ),
    "weak_element": (
        *("goal", "element", "share", "probability", "limit", "units"),
        *("probability_with_spare", "units_needed", "probability_with_units", "probability_if_perfect"),
    ),
    "plan": (
        "goal",
        "probability",
        "limit",
        "feasible",
        "optimal",
        "changes",
        "cost",
        "probability_after",
        "obstacles",
    ),
    "voted_group": (
        *("group", "units", "need", "element_reliability", "voter_reliability", "reliability"),
        *("has_voter", "threshold", "lower", "upper"),
    ),
    "equipment": ("equipment", "failed", "probability"),
    "grid": (
        *(
            "faults",
            "trips",
            "unlocated",
            "suspects",
            "unexplained",
            "doubted",
            "cause",
            "customers_off",
            "off_kw",
            "off_load",
        ),
        *("operations", "steps", "restored_customers", "restored_kw", "restored_load"),
        *("waiting", "waiting_customers", "waiting_kw", "waiting_load", "waiting_reason", "repairs"),
        *("reserve_warning", "loop", "paralleled"),
    ),
    "feeder": (
        *("feeder", "customers", "load_kw", "bottleneck", "loading", "usual_loading", "carried"),
        *("reserves", "usual_reserves", "switching", "repair_due"),
    ),
    "countdown": (
        *("conclusion", "goal", "hours_left", "minutes_left", "time_left", "sentence", "stopped_by", "best_restore"),
        *("return_hours", "return_time", "steps", "repairs", "cause_unknown"),
    ),
}
# Actions that differ only in these lists are one action, on all that the lists hold.
POOLED = ("single_points", "new_single_points", "feeder", "goal")
# The short form gives these as a percentage, or as 1 in so many.
CHANCES = frozenset(
    (
        *("probability", "baseline", "limit", "probability_after", "probability_with_spare"),
        *("probability_with_units", "probability_if_perfect", "element_reliability", "voter_reliability"),
        *("reliability", "threshold", "lower", "upper", "rising", "rising_after", "meanwhile"),
    )
)
# These name the failed parts of a group.
TO_REPAIR = frozenset(("best_restore", "failed", "stopped_by", "repairs"))
SHARES = frozenset(("share", "loading", "usual_loading"))


def quantities(rule: AdviceRule) -> Iterator[Quantity]:
    for comparison in rule.comparisons.values():
        yield from (comparison.left, comparison.right)
    yield from (part[0] for part in (*rule.say, *rule.action, *rule.reason) if isinstance(part, tuple))


def plant_names(rule: AdviceRule) -> list[str]:
    """The events and conclusions that an advice rule tests or quotes."""
    own = {*FACTS_OF[rule.subject], *rule.comparisons}
    tested = [name for name in names_in(rule.condition) if name not in own]
    return tested + [quantity.name for quantity in quantities(rule) if isinstance(quantity, Probability | TimeLeft)]
