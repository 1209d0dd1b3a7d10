"""What is valid, but probably not meant."""

from collections import Counter
from collections.abc import Collection, Iterator

from faultwise._errors import Problems, Source
from faultwise._model.chance import HOURS_PER_YEAR
from faultwise._model.checks.validation import uses
from faultwise._model.formula import supplied
from faultwise._model.laws.group import Group
from faultwise._model.laws.law import Law
from faultwise._model.laws.rates import Repaired, Tested, Unrepaired
from faultwise._model.laws.share import Share
from faultwise._model.plant import Plant
from faultwise._wording import figure, listing, suggestion

_HIGHEST_USUAL_RATE = 0.01
_MOST_SAID_APART = 5


def warn_of_doubtful_figures(plant: Plant, deliberate: Collection[Source], problems: Problems) -> None:
    """These change results, so every command says them. Figures from a `deliberate` place had an unmistakable unit."""
    for name, goal in plant.goals.items():
        if goal.limit is not None and 0.9 <= goal.limit < 1:
            problems.warn(
                goal.source,
                f"the limit of {name} is a risk, not an availability; did you mean {figure(1 - goal.limit)}?",
            )
    for link in plant.links:
        if link.end in plant.sources and not link.both_ways:
            problems.warn(link.source, f"the link leads into the source {link.end}; swap `from` and `to`")
    high = [
        (name, source, rate)
        for name, source, law in _laws(plant)
        if (rate := _highest_rate(law)) >= _HIGHEST_USUAL_RATE and source not in deliberate
    ]
    for name, source, rate in high[: _MOST_SAID_APART if not problems.pedantic else None]:
        problems.warn(
            source,
            f"{name} fails {figure(rate * HOURS_PER_YEAR)} times a year; a bare rate is per hour and a bare time is"
            " hours, so is /year missing? If the figure is right, write it per year, or as an mtbf with its unit",
        )
    if len(high) > _MOST_SAID_APART and not problems.pedantic:
        rest = high[_MOST_SAID_APART:]
        problems.warn(rest[0][1], f"the rate looks as high for {listing([name for name, *_ in rest])}")


def _laws(plant: Plant) -> Iterator[tuple[str, Source, Law | None]]:
    shared = {cause for causes in plant.common_causes.values() for cause in causes}
    yield from ((name, event.source, event.law) for name, event in plant.events.items() if name not in shared)
    yield from ((name, measure.source, measure.device) for name, measure in plant.measures.items())
    for name, place in plant.places.items():
        yield from ((f"{kind}, on offer for {name},", place.source, unit.law) for kind, unit in place.kinds.items())


def _highest_rate(law: Law | None) -> float:
    if isinstance(law, Group):
        return max(map(_highest_rate, (*law.units, law.voter, law.switch)))
    if isinstance(law, Share):
        return _highest_rate(law.whole)
    return law.rate if isinstance(law, Repaired | Unrepaired | Tested) else 0.0


def warn_of_loose_ends(plant: Plant, problems: Problems) -> None:
    """Only `check` looks for these."""
    used = Counter(name for name, _ in uses(plant))
    shared = {cause for causes in plant.common_causes.values() for cause in causes}
    for name, event in plant.events.items():
        if name not in used and name not in shared:
            problems.warn(event.source, f"the event {name} is never used; use it in a rule, or remove it")
    _warn_of_stray_links(plant, used, problems)


def _warn_of_stray_links(plant: Plant, used: Counter[str], problems: Problems) -> None:
    """A mistyped node is no unknown name: the link just leads nowhere."""
    degrees = Counter(node for link in plant.links for node in (link.start, link.end))
    for link in plant.links:
        for node in (link.start, link.end)[not link.both_ways :]:
            is_known = node in plant.node_labels or node in plant.sources
            if not is_known and degrees[node] == 1 and used[supplied(node)] <= link.both_ways:
                hint = suggestion(node, degrees.keys() - {node}) or "; use it in a rule, or label it under `nodes`"
                problems.warn(link.source, f"nothing depends on the node {node}{hint}")
