"""The choice of a safety programme: less risk of shock against more risk of a shortfall."""

import itertools
import math
from collections.abc import Iterable, Sequence
from dataclasses import dataclass, replace

from faultwise._errors import InputError
from faultwise._model.plant import Plant
from faultwise._result import Result, rank
from faultwise._simulation.interval import Interval
from faultwise._simulation.tally import UNAVAILABILITY, Tally
from faultwise._wording import bound_figure, figure, listing

MOST_PROGRAMMES = 256


@dataclass(frozen=True)
class Programme(Result):
    """The shortfall is that of the worst goal. A programme is `efficient` if no other is better in both risks."""

    measures: tuple[str, ...]
    risk_factor: float
    mean_availability: float
    shortfall_probability: float
    shortfall_interval: Interval
    acceptable: bool
    efficient: bool = True


@dataclass(frozen=True)
class Comparison(Result):
    """Safest first. A programme is acceptable only if its whole interval is."""

    acceptable: float
    programmes: tuple[Programme, ...]
    recommended: tuple[str, ...] | None
    summary: str


def candidates(plant: Plant, chosen: Sequence[str]) -> list[tuple[str, ...]]:
    if not plant.measures:
        raise InputError("there are no programmes to compare: the rule base has no `safety` section")
    optional = [name for name, measure in plant.measures.items() if not measure.required and name not in chosen]
    if 2 ** len(optional) > MOST_PROGRAMMES:
        raise InputError(
            f"{len(optional)} optional measures make {2 ** len(optional):,} programmes, more than the limit of"
            f" {MOST_PROGRAMMES}; mark some as required"
        )
    omissions = (left for size in range(len(optional) + 1) for left in itertools.combinations(optional, size))
    return [tuple(name for name in plant.measures if name not in left_out) for left_out in omissions]


def comparison(plant: Plant, tried: Iterable[tuple[tuple[str, ...], list[Tally]]], acceptable: float) -> Comparison:
    found = []
    for measures, tallies in tried:
        worst = max(tallies, key=lambda tally: (tally.at_least[UNAVAILABILITY], tally.means[UNAVAILABILITY]))
        count = int(worst.at_least[UNAVAILABILITY])
        factor = math.prod((plant.measures[name].risk_factor for name in measures), start=1.0)
        interval, availability = worst.proportion(count), 1 - float(worst.means[UNAVAILABILITY])
        found.append(
            Programme(measures, factor, availability, count / worst.runs, interval, interval.upper <= acceptable)
        )
    found.sort(
        key=lambda programme: (rank(programme.risk_factor), programme.shortfall_probability, len(programme.measures))
    )
    programmes = tuple(
        replace(own, efficient=all(own.shortfall_probability < safer.shortfall_probability for safer in found[:index]))
        for index, own in enumerate(found)
    )
    if (best := next((programme for programme in programmes if programme.acceptable), None)) is None:
        least = bound_figure(min(programme.shortfall_interval.upper for programme in programmes), up=True)
        summary = f"No programme is shown to keep the risk of a shortfall within {figure(acceptable)};"
        summary += f" the best may reach {least}."
        return Comparison(acceptable, programmes, None, summary)
    summary = (
        f"Take {listing(best.measures, most=20) or 'no measure'}: the safest programme whose risk of a shortfall,"
        f" at most {bound_figure(best.shortfall_interval.upper, up=True)}, is within {figure(acceptable)}."
        f" It leaves {figure(best.risk_factor)} of the risk of shock."
    )
    return Comparison(acceptable, programmes, best.measures, summary)
