"""Splits the failures of a common-cause group into independent events, one for each set of members that fail together.

Each of those events has a share of the members' law. The beta-factor, multiple Greek letter (MGL), alpha-factor and
phi-factor models differ only in how they give the shares.
"""

import itertools
import math
from collections.abc import Sequence

from faultwise._errors import error_at
from faultwise._model.elements import CauseGroup
from faultwise._model.formula import any_of
from faultwise._model.laws.share import Share
from faultwise._model.plant import Plant

# By its key in a rule base, each model's name in Open-PSA.
MODEL_KEYS = {"beta": "beta-factor", "mgl": "MGL", "alpha": "alpha-factor", "phi": "phi-factor"}
MOST_SHARED_EVENTS = 4096


def first_level(model: str, members: int) -> int:
    """How many members fail together at the level of a model's first factor."""
    return {"beta-factor": members, "MGL": 2}.get(model, 1)


def add_group(plant: Plant, name: str, group: CauseGroup) -> None:
    """Give each member, already an event, its own share of the law, and add the events that the members share."""
    try:
        shares = _checked_shares(plant, group)
    except ValueError as error:
        raise error_at(group.source, f"common-cause group {name}: {error}") from None
    plant.cause_groups[name] = group
    for member in group.members:
        plant.events[member] = plant.events[member]._replace(law=Share(group.law, shares[1]), group=name)
        plant.common_causes[member] = []
    for size, share in shares.items():
        if size > 1 and share:
            for struck in itertools.combinations(group.members, size):
                _add_shared_event(plant, f"{name}[{' '.join(struck)}]", group, struck, share)


def _add_shared_event(plant: Plant, name: str, group: CauseGroup, struck: Sequence[str], share: float) -> None:
    """Add the event that just these members fail together. A demand on any of them is a demand on it."""
    demands = [plant.events[member].on_demand for member in struck]
    distinct_demands = dict.fromkeys(demand for demand in demands if demand is not None)
    plant.events[name] = plant.events[group.members[0]]._replace(
        law=Share(group.law, share),
        source=group.source,
        label=f"Common cause of {', '.join(struck)}",
        hazard=True,
        on_demand=any_of(distinct_demands) if distinct_demands else None,
    )
    for member in struck:
        plant.common_causes[member].append(name)


def _checked_shares(plant: Plant, group: CauseGroup) -> dict[int, float]:
    """The group's `_shares`. A `ValueError` says what is wrong with the group."""
    size = len(group.members)
    if size < 2 or len(set(group.members)) < size:
        raise ValueError("it needs two or more members, each named once")
    _check_factors(group.model, size, group.factors)
    shares = _shares(group.model, size, group.factors)
    if sum(math.comb(size, k) for k, share in shares.items() if share) > MOST_SHARED_EVENTS:
        raise ValueError(f"it makes more than {MOST_SHARED_EVENTS} events; use fewer factors, or a beta factor")
    for member in group.members:
        if member in plant.common_causes:
            raise ValueError(f"{member} is in another group already")
    return shares


def _check_factors(model: str, size: int, factors: Sequence[float]) -> None:
    most = size - first_level(model, size) + 1
    if not 1 <= len(factors) <= most:
        raise ValueError(f"{model} with {size} members takes 1 to {most} factors, not {len(factors)}")
    if not all(0 <= factor <= 1 for factor in factors):
        raise ValueError("every factor must be between 0 and 1")
    if model == "phi-factor" and abs(sum(factors) - 1) > 1e-4:
        raise ValueError(f"phi factors must add up to 1, not {sum(factors):g}")
    if model == "alpha-factor" and not any(factors):
        raise ValueError("the alpha factors cannot all be 0")


def _shares(model: str, size: int, factors: Sequence[float]) -> dict[int, float]:
    """By k: the share of a member's failures that strikes one particular set of k members."""
    if model == "beta-factor":
        [beta] = factors
        return {1: 1 - beta, size: beta}
    if model == "phi-factor":
        return dict(enumerate(factors, 1))
    # First the share that strikes any k members, which is then spread over the sets of k that hold this member.
    if model == "MGL":
        totals = [math.prod(factors[:k]) * (1 - following) for k, following in enumerate([*factors, 0.0])]
    else:
        weighted = [k * factor for k, factor in enumerate(factors, 1)]
        totals = [value / sum(weighted) for value in weighted]
    return {k: total / math.comb(size - 1, k - 1) for k, total in enumerate(totals, 1)}
