"""The planner's charts."""

from faultwise._analyses.voting import majority
from faultwise._drawing import svg
from faultwise._drawing.plot import Axis, Plot
from faultwise._errors import InputError
from faultwise._redundancy.results import Plan
from faultwise._wording import figure


def trade_off(plan: Plan) -> str:
    """Risk against cost, for a plan made with `compare`."""
    if not plan.trade_off or not plan.uses or plan.after is None:
        raise InputError("there is no trade-off to draw: no plan was compared, or nothing can be added")
    resource = next(iter(plan.uses))
    points = [(point.uses[resource], point.probability) for point in plan.trade_off]
    marks = {"this plan" if plan.feasible else "closest": (plan.uses[resource], plan.after)}
    title = resource
    if plan.equal_share and plan.equal_share.uses[resource] > 3 * points[-1][0] - 2 * points[0][0]:
        title += f" (equal shares, at {figure(plan.equal_share.uses[resource], 9)}, lie far to the right)"
    elif plan.equal_share:
        marks["equal shares"] = (plan.equal_share.uses[resource], plan.equal_share.probability)
    amounts, risks = zip(*points, *marks.values(), strict=True)
    plot = Plot(
        f"Risk against {resource}", Axis(title, amounts), Axis("Risk", [*risks, plan.limit or plan.after], log=True)
    )
    if plan.limit:
        plot.level(plan.limit, "limit")
    plot.line(points, svg.BLUE, "best plans", steps=True)
    for point in points:
        plot.dot(point, svg.BLUE, hint=f"{resource} {figure(point[0])}: {figure(point[1])}")
    for (label, point), colour in zip(marks.items(), (svg.GREEN, svg.ORANGE), strict=False):
        if colour == svg.GREEN or point != next(iter(marks.values())):
            plot.dot(point, colour, label)
    return plot.markup()


def voting(element: float, voter: float, units: int = 3) -> str:
    """A voted group's reliability against one element's, with the range in which voting pays."""
    result = majority(element, voter, units)
    plot = Plot(
        "Voted against single reliability", Axis("Reliability of one element", (0, 1)), Axis("Reliability", (0, 1))
    )
    if result.lower is not None and result.upper is not None:
        plot.box((result.lower, 0), (result.upper, 1), svg.GREEN, 0.15, "voting pays")
    plot.line([(0, 0), (1, 1)], svg.INK, "single")
    for own, colour, name in (
        (result.voter_threshold, svg.RED, f"voter at threshold {figure(result.voter_threshold)}"),
        (voter, svg.BLUE, "voted"),
    ):
        plot.line(
            [(p / 60, majority(p / 60, own, units).reliability) for p in range(61)],
            colour,
            name,
            dashed=colour == svg.RED,
        )
    if result.optimum is not None:
        plot.dot((result.optimum, majority(result.optimum, voter, units).reliability), svg.GREEN, "best")
    plot.dot((element, result.reliability), svg.ORANGE, "yours")
    return plot.markup()
