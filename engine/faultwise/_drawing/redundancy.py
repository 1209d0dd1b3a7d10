"""The charts of redundancy: what it costs, and when voting pays."""

from faultwise._drawing import svg
from faultwise._drawing.plot import Axis, Plot
from faultwise._errors import InputError
from faultwise._redundancy.results import Plan
from faultwise._redundancy.voting import majority
from faultwise._wording import figure

_VOTING_STEPS = 60


def trade_off(plan: Plan) -> str:
    """Draws the risk of the best plans against their use of the first resource, such as cost.

    Args:
        plan: A redundancy plan that was made with `compare`.

    Returns:
        An SVG document.

    Raises:
        InputError: No plans were compared, or nothing can be added.
    """
    if not plan.trade_off or not plan.uses or plan.after is None:
        raise InputError("there is no trade-off to draw: no plan was compared, or nothing can be added")
    resource = next(iter(plan.uses))
    best_plans = [(point.uses[resource], point.probability) for point in plan.trade_off]
    this_plan = (plan.uses[resource], plan.after)
    shown = [*best_plans, this_plan]
    x_title = resource
    equal_shares = None
    if plan.equal_share:
        amount = plan.equal_share.uses[resource]
        least, most = plan.trade_off[0].uses[resource], plan.trade_off[-1].uses[resource]
        if amount > 3 * most - 2 * least:  # It would squeeze the rest into a third of the width.
            x_title += f" (equal shares, at {figure(amount, 9)}, lie far to the right)"
        else:
            equal_shares = (amount, plan.equal_share.probability)
            shown.append(equal_shares)

    x = Axis(x_title, [amount for amount, _ in shown])
    y = Axis("Risk", [*(risk for _, risk in shown), plan.limit or plan.after], log=True)
    plot = Plot(f"Risk against {resource}", x, y)
    if plan.limit:
        plot.horizontal_limit(plan.limit, "limit")
    plot.line(best_plans, svg.BLUE, "best plans", steps=True)
    for amount, risk in best_plans:
        plot.dot((amount, risk), svg.BLUE, hint=f"{resource} {figure(amount)}: {figure(risk)}")
    plot.dot(this_plan, svg.GREEN, "this plan" if plan.feasible else "closest")
    if equal_shares and equal_shares != this_plan:
        plot.dot(equal_shares, svg.ORANGE, "equal shares")
    return plot.markup()


def voting(element: float, voter: float, units: int = 3) -> str:
    """Draws a voted group's reliability against that of one element, with the range in which voting pays.

    Args:
        element: The reliability of one element, from 0 to 1. It is marked on the curve.
        voter: The reliability of the voter, from 0 to 1.
        units: The number of elements that vote.

    Returns:
        An SVG document.

    Raises:
        InputError: `majority` refuses these figures.
    """

    def curve(voter_reliability: float) -> list[tuple[float, float]]:
        singles = [step / _VOTING_STEPS for step in range(_VOTING_STEPS + 1)]
        return [(single, majority(single, voter_reliability, units).reliability) for single in singles]

    result = majority(element, voter, units)
    x = Axis("Reliability of one element", (0, 1))
    plot = Plot("Voted against single reliability", x, Axis("Reliability", (0, 1)))
    if result.lower is not None and result.upper is not None:
        plot.box((result.lower, 0), (result.upper, 1), svg.GREEN, 0.15, "voting pays")
    plot.line([(0, 0), (1, 1)], svg.INK, "single")
    threshold = result.voter_threshold
    plot.line(curve(threshold), svg.RED, f"voter at threshold {figure(threshold)}", dashed=True)
    plot.line(curve(voter), svg.BLUE, "voted")
    if result.optimum is not None:
        plot.dot((result.optimum, majority(result.optimum, voter, units).reliability), svg.GREEN, "best")
    plot.dot((element, result.reliability), svg.ORANGE, "yours")
    return plot.markup()
