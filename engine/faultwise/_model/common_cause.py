"""Splits the failures of a common-cause group into independent events, one per subset of its members."""

import itertools
import math
from collections.abc import Sequence

from faultwise._errors import error_at
from faultwise._model.elements import CauseGroup
from faultwise._model.formula import any_of
from faultwise._model.laws.share import Share
from faultwise._model.plant import Plant

# By their keys in a rule base: the names in Open-PSA.
MODEL_KEYS = {"beta": "beta-factor", "mgl": "MGL", "alpha": "alpha-factor", "phi": "phi-factor"}
MOST_SHARED_EVENTS = 4096


def first_level(model: str, members: int) -> int:
    return {"beta-factor": members, "MGL": 2}.get(model, 1)


def add_group(plant: Plant, name: str, group: CauseGroup) -> None:
    """Give each member, already an event, its own share of the law, and add the events that they share."""
    model, members, law, factors, source = group
    try:
        _check(model, members, factors)
        shares = _shares(model, len(members), factors)
        if sum(math.comb(len(members), size) for size, share in shares.items() if share) > MOST_SHARED_EVENTS:
            raise ValueError(f"it makes more than {MOST_SHARED_EVENTS} events; use fewer factors, or a beta factor")
        if taken := [member for member in members if member in plant.common_causes]:
            raise ValueError(f"{taken[0]} is in another group already")
    except ValueError as error:
        raise error_at(source, f"common-cause group {name}: {error}") from None
    plant.cause_groups[name] = group
    for member in members:
        plant.events[member] = plant.events[member]._replace(law=Share(law, shares[1]), group=name)
        plant.common_causes[member] = []
    for size, share in shares.items():
        for subset in itertools.combinations(members, size) if size > 1 and share else ():
            shared = f"{name}[{' '.join(subset)}]"
            label = f"Common cause of {', '.join(subset)}"
            like = plant.events[members[0]]
            demands = {demand: None for member in subset if (demand := plant.events[member].on_demand) is not None}
            plant.events[shared] = like._replace(
                law=Share(law, share),
                source=source,
                label=label,
                hazard=True,
                on_demand=any_of(demands) if demands else None,
            )
            for member in subset:
                plant.common_causes[member].append(shared)


def _check(model: str, members: Sequence[str], factors: Sequence[float]) -> None:
    if len(set(members)) < max(2, len(members)):
        raise ValueError("it needs two or more members, each named once")
    most = {"beta-factor": 1, "MGL": len(members) - 1}.get(model, len(members))
    if not 1 <= len(factors) <= most:
        raise ValueError(f"{model} with {len(members)} members takes 1 to {most} factors, not {len(factors)}")
    if not all(0 <= factor <= 1 for factor in factors):
        raise ValueError("every factor must be between 0 and 1")
    if model == "phi-factor" and abs(sum(factors) - 1) > 1e-4:
        raise ValueError(f"phi factors must add up to 1, not {sum(factors):g}")
    if model == "alpha-factor" and not any(factors):
        raise ValueError("the alpha factors cannot all be 0")


def _shares(model: str, size: int, factors: Sequence[float]) -> dict[int, float]:
    """By k: the share of a member's failures that strikes one particular set of k members."""
    if model == "beta-factor":
        return {1: 1 - factors[0], size: factors[0]}
    if model == "phi-factor":
        return dict(enumerate(factors, 1))
    if model == "MGL":
        totals = [math.prod(factors[:k]) * (1 - following) for k, following in enumerate([*factors, 0.0])]
    else:
        weighted = [k * factor for k, factor in enumerate(factors, 1)]
        totals = [value / sum(weighted) for value in weighted]
    return {k: total / math.comb(size - 1, k - 1) for k, total in enumerate(totals, 1)}
