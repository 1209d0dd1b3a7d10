"""What is valid, but probably not meant. Only `check` looks for these."""

from collections import Counter

from faultwise._errors import Problems
from faultwise._model.chance import HOURS_PER_YEAR
from faultwise._model.formula import supplied
from faultwise._model.laws import Repaired, Unrepaired
from faultwise._model.plant import Plant
from faultwise._model.validation import uses
from faultwise._wording import figure, suggestion

_HIGHEST_USUAL_RATE = 0.01


def warn_of_likely_mistakes(plant: Plant, problems: Problems) -> None:
    used = Counter(name for name, _ in uses(plant))
    shared = {cause for causes in plant.common_causes.values() for cause in causes}
    for name, event in plant.events.items():
        if name not in used and name not in shared:
            problems.warn(event.source, f"the event {name} is never used; use it in a rule, or remove it")
        if isinstance(event.law, Repaired | Unrepaired) and event.law.rate > _HIGHEST_USUAL_RATE:
            yearly = figure(event.law.rate * HOURS_PER_YEAR)
            problems.warn(
                event.source, f"{name} fails {yearly} times a year; a bare rate is per hour, so is /year missing?"
            )
    for name, goal in plant.goals.items():
        if goal.limit is not None and 0.9 <= goal.limit < 1:
            problems.warn(
                goal.source,
                f"the limit of {name} is a risk, not an availability; did you mean {figure(1 - goal.limit)}?",
            )
    _warn_of_stray_links(plant, used, problems)


def _warn_of_stray_links(plant: Plant, used: Counter[str], problems: Problems) -> None:
    """A mistyped node is no unknown name: the link just leads nowhere."""
    degrees = Counter(node for link in plant.links for node in (link.start, link.end))
    for link in plant.links:
        if link.end in plant.sources and not link.both_ways:
            problems.warn(link.source, f"the link leads into the source {link.end}; swap `from` and `to`")
        for node in (link.start, link.end)[not link.both_ways :]:
            is_known = node in plant.node_labels or node in plant.sources
            if not is_known and degrees[node] == 1 and used[supplied(node)] <= link.both_ways:
                hint = suggestion(node, degrees.keys() - {node}) or "; use it in a rule, or label it under `nodes`"
                problems.warn(link.source, f"nothing depends on the node {node}{hint}")
