"""The choice of a safety programme: less risk of shock against more risk of a shortfall in availability."""

import itertools
import math
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace

from faultwise._errors import InputError
from faultwise._model.plant import Plant
from faultwise._result import Result, rank
from faultwise._simulation.interval import Interval
from faultwise._simulation.tally import UNAVAILABILITY, Tally
from faultwise._wording import bound_figure, figure, listing

_MOST_PROGRAMMES = 256


@dataclass(frozen=True)
class Programme(Result):
    """A set of safety measures, with the safety that it gains and the availability that it leaves.

    Attributes:
        measures: The names of its measures.
        risk_factor: The share of the risk of shock that is left, which is the product of the measures' factors.
        mean_availability: The mean availability of the goal with the most shortfalls.
        shortfall_probability: The share of the histories in which that goal was at or below its required availability.
        shortfall_interval: The 95% interval of that share.
        acceptable: Whether the whole interval is within the acceptable risk.
        efficient: Whether its risk of a shortfall is lower than that of every safer programme.
    """

    measures: tuple[str, ...]
    risk_factor: float
    mean_availability: float
    shortfall_probability: float
    shortfall_interval: Interval
    acceptable: bool
    efficient: bool = True


@dataclass(frozen=True)
class Comparison(Result):
    """The safety programmes that `simulate` compared, on the same random numbers.

    Attributes:
        acceptable: The greatest acceptable probability of a shortfall.
        programmes: Every programme that was tried, the safest first.
        recommended: The measures of the safest acceptable programme, or None if none is acceptable.
        summary: The recommendation in words.
    """

    acceptable: float
    programmes: tuple[Programme, ...]
    recommended: tuple[str, ...] | None
    summary: str


def candidate_programmes(plant: Plant, chosen: Sequence[str]) -> list[tuple[str, ...]]:
    """Every set of measures that holds the required and the `chosen` ones, the largest first."""
    if not plant.measures:
        raise InputError("there are no programmes to compare: the rule base has no `safety` section")
    optional = [name for name, measure in plant.measures.items() if not measure.required and name not in chosen]
    if 2 ** len(optional) > _MOST_PROGRAMMES:
        raise InputError(
            f"{len(optional)} optional measures make {2 ** len(optional):,} programmes, more than the limit of"
            f" {_MOST_PROGRAMMES}; mark some as required"
        )
    candidates = []
    for size in range(len(optional) + 1):
        for left_out in itertools.combinations(optional, size):
            candidates.append(tuple(name for name in plant.measures if name not in left_out))
    return candidates


def compare_programmes(plant: Plant, tallies: Mapping[tuple[str, ...], list[Tally]], acceptable: float) -> Comparison:
    """Ranks the programmes, and recommends one. `tallies` has those of the goals, by set of measures."""
    ranked = [_programme(plant, measures, tallies[measures], acceptable) for measures in tallies]
    ranked.sort(
        key=lambda programme: (rank(programme.risk_factor), programme.shortfall_probability, len(programme.measures))
    )
    programmes = []
    least_shortfall = math.inf  # among the safer programmes
    for programme in ranked:
        programmes.append(replace(programme, efficient=programme.shortfall_probability < least_shortfall))
        least_shortfall = min(least_shortfall, programme.shortfall_probability)

    best = next((programme for programme in programmes if programme.acceptable), None)
    if best is None:
        least = bound_figure(min(programme.shortfall_interval.upper for programme in programmes), up=True)
        summary = (
            f"No programme is shown to keep the risk of a shortfall within {figure(acceptable)};"
            f" the best may reach {least}."
        )
        return Comparison(acceptable, tuple(programmes), None, summary)
    summary = (
        f"Take {listing(best.measures, most=20) or 'no measure'}: the safest programme whose risk of a shortfall,"
        f" at most {bound_figure(best.shortfall_interval.upper, up=True)}, is within {figure(acceptable)}."
        f" It leaves {figure(best.risk_factor)} of the risk of shock."
    )
    return Comparison(acceptable, tuple(programmes), best.measures, summary)


def _programme(plant: Plant, measures: tuple[str, ...], tallies: list[Tally], acceptable: float) -> Programme:
    worst_goal = max(tallies, key=lambda tally: (tally.at_least[UNAVAILABILITY], tally.means[UNAVAILABILITY]))
    shortfalls = int(worst_goal.at_least[UNAVAILABILITY])
    interval = worst_goal.proportion_interval(shortfalls)
    return Programme(
        measures=measures,
        risk_factor=math.prod((plant.measures[name].risk_factor for name in measures), start=1.0),
        mean_availability=1 - float(worst_goal.means[UNAVAILABILITY]),
        shortfall_probability=shortfalls / worst_goal.runs,
        shortfall_interval=interval,
        acceptable=interval.upper <= acceptable,
    )
