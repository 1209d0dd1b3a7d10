"""Finds good choices of offers soon, with capacities left out. They are shown if nothing better is found in time."""

from collections.abc import Iterator

from faultwise._grid.offers.problem import ROUNDING, OfferProblem, offers_in

_COST_OF_A_FREE_OFFER = 1e-300  # so that its gain can be divided by it


def greedy_choices(problem: OfferProblem) -> Iterator[int]:
    """Choices within the budget, made by buying the offer that gains most for its cost, one by one.

    That alone misses a tie that pays only together with a disconnector. So it also starts from having all.
    """
    yield from _buying_more(problem, 0)
    yield from _buying_more(problem, _thinned(problem, problem.everything))


def _gain_for_cost(problem: OfferProblem, choice: int, offer: int) -> float:
    """How much less the loss of a choice is with this offer than without it, over the offer's cost."""
    loss_without, loss_with = problem.unrated_loss(choice & ~offer), problem.unrated_loss(choice | offer)
    if loss_with * ROUNDING >= loss_without:
        return 0.0
    return (loss_without - loss_with) / (problem.costs[offer] or _COST_OF_A_FREE_OFFER)


def _buying_more(problem: OfferProblem, choice: int) -> Iterator[int]:
    """This choice, and the choice after each further offer that is affordable and gains."""
    while True:
        yield choice
        others = offers_in(problem.everything & ~choice)
        affordable = [offer for offer in others if problem.cost(choice | offer) <= problem.budget]
        gain, best = max(((_gain_for_cost(problem, choice, offer), offer) for offer in affordable), default=(0, 0))
        if not gain:
            return
        choice |= best


def _thinned(problem: OfferProblem, choice: int) -> int:
    """Gives up the offer that gains least for its cost, until the rest are within the budget and all gain."""
    gains = {offer: _gain_for_cost(problem, choice, offer) for offer in offers_in(choice)}
    while gains:
        # Only the weakest is measured anew, which keeps this near linear in the offers.
        weakest = min(gains, key=lambda offer: (gains[offer], -problem.costs[offer]))
        gain = _gain_for_cost(problem, choice, weakest)
        if gain > gains[weakest]:
            gains[weakest] = gain
        elif gain and problem.cost(choice) <= problem.budget:
            break
        else:
            choice &= ~weakest
            del gains[weakest]
    return choice
