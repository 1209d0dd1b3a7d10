"""Good choices soon, with capacities left out: what is shown if nothing better is found in time."""

import math
from collections.abc import Iterator

from faultwise._grid.offers.problem import ROUNDING, Market, bits


def free_loss(market: Market, choice: int) -> float:
    return math.fsum(market.free_losses(choice).values())


def greedy_choices(market: Market) -> Iterator[int]:
    """Buying one by one misses a tie that pays only with a disconnector, so it also starts from having all."""
    yield from _filled(market, 0)
    yield from _filled(market, _thinned(market, market.everything))


def _gain_for_cost(market: Market, choice: int, offer: int) -> float:
    without, bought = free_loss(market, choice & ~offer), free_loss(market, choice | offer)
    return (without - bought) / (market.costs[offer] or 1e-300) if bought * ROUNDING < without else 0.0


def _filled(market: Market, choice: int) -> Iterator[int]:
    while True:
        yield choice
        affordable = (bit for bit in bits(market.everything & ~choice) if market.cost(choice | bit) <= market.budget)
        gain, best = max(((_gain_for_cost(market, choice, bit), bit) for bit in affordable), default=(0, 0))
        if not gain:
            return
        choice |= best


def _thinned(market: Market, choice: int) -> int:
    """Gives up the offer that gains least for its cost, until the rest are within the budget and all gain."""
    gains = {bit: _gain_for_cost(market, choice, bit) for bit in bits(choice)}
    while gains:
        # Only the weakest is measured anew, which keeps this near linear in the offers.
        weakest = min(gains, key=lambda bit: (gains[bit], -market.costs[bit]))
        if (gain := _gain_for_cost(market, choice, weakest)) > gains[weakest]:
            gains[weakest] = gain
        elif gain and market.cost(choice) <= market.budget:
            break
        else:
            choice ^= weakest
            del gains[weakest]
    return choice
