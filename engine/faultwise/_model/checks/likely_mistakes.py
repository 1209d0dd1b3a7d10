"""Warns of what is valid, but probably not meant."""

from collections import Counter
from collections.abc import Collection, Iterator

from faultwise._errors import Problems, Source
from faultwise._model.chance import HOURS_PER_YEAR
from faultwise._model.checks.validation import uses
from faultwise._model.formula import supplied
from faultwise._model.laws.law import Law
from faultwise._model.plant import Plant
from faultwise._wording import figure, listing, suggestion

_HIGHEST_USUAL_RATE = 0.01  # per hour
_LOWEST_USUAL_AVAILABILITY = 0.9
_MOST_SAID_APART = 5


def warn_of_doubtful_figures(plant: Plant, deliberate: Collection[Source], problems: Problems) -> None:
    """Warn of the slips that change results, which every command reports.

    The rates on a `deliberate` line have unmistakable units, so they are taken as meant.
    """
    for name, goal in plant.goals.items():
        if goal.limit is not None and _LOWEST_USUAL_AVAILABILITY <= goal.limit < 1:
            problems.warn(
                goal.source,
                f"the limit of {name} is a risk, not an availability; did you mean {figure(1 - goal.limit)}?",
            )
    for link in plant.links:
        if link.end in plant.sources and not link.both_ways:
            problems.warn(link.source, f"the link leads into the source {link.end}; swap `from` and `to`")
    _warn_of_high_rates(plant, deliberate, problems)


def _warn_of_high_rates(plant: Plant, deliberate: Collection[Source], problems: Problems) -> None:
    """A high rate is most likely a yearly one whose unit was forgotten. After the first few, one warning lists all."""
    high = [
        (name, source, law.highest_rate)
        for name, source, law in _stated_laws(plant)
        if law.highest_rate >= _HIGHEST_USUAL_RATE and source not in deliberate
    ]
    said_apart = len(high) if problems.pedantic else _MOST_SAID_APART
    for name, source, rate in high[:said_apart]:
        problems.warn(
            source,
            f"{name} fails {figure(rate * HOURS_PER_YEAR)} times a year; a bare rate is per hour and a bare time is"
            " hours, so is /year missing? If the figure is right, write it per year, or as an mtbf with its unit",
        )
    if rest := high[said_apart:]:
        names, sources, _ = zip(*rest, strict=True)
        problems.warn(sources[0], f"the rate looks as high for {listing(names)}")


def _stated_laws(plant: Plant) -> Iterator[tuple[str, Source, Law]]:
    """The laws of events, safety devices and units on offer, each with what a warning calls it and where it is."""
    shared_causes = plant.shared_causes
    for name, event in plant.events.items():
        if name not in shared_causes:
            yield name, event.source, event.law
    for name, measure in plant.measures.items():
        if measure.device:
            yield name, measure.source, measure.device
    for name, place in plant.places.items():
        for kind, unit in place.kinds.items():
            yield f"{kind}, on offer for {name},", place.source, unit.law


def warn_of_loose_ends(plant: Plant, problems: Problems) -> None:
    """Warn of the events and nodes that nothing uses. Only `check` looks for these."""
    use_counts = Counter(name for name, _ in uses(plant))
    shared_causes = plant.shared_causes
    for name, event in plant.events.items():
        if name not in use_counts and name not in shared_causes:
            problems.warn(event.source, f"the event {name} is never used; use it in a rule, or remove it")
    _warn_of_stray_links(plant, use_counts, problems)


def _warn_of_stray_links(plant: Plant, use_counts: Counter[str], problems: Problems) -> None:
    """A mistyped node is no unknown name: the link just leads nowhere."""
    degrees = Counter(node for link in plant.links for node in (link.start, link.end))
    for link in plant.links:
        fed_nodes = (link.start, link.end) if link.both_ways else (link.end,)
        uses_by_the_link = 1 if link.both_ways else 0  # Its rule for the other direction uses the node.
        for node in fed_nodes:
            is_known = node in plant.node_labels or node in plant.sources
            if not is_known and degrees[node] == 1 and use_counts[supplied(node)] <= uses_by_the_link:
                hint = suggestion(node, degrees.keys() - {node}) or "; use it in a rule, or label it under `nodes`"
                problems.warn(link.source, f"nothing depends on the node {node}{hint}")
