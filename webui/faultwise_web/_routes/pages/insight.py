"""The pages that explain: the pictures of the supply network and the fault tree, and the chain of rules."""

from flask import Blueprint, current_app, request

import faultwise
from faultwise import charts
from faultwise_web._plants.equipment import supplied
from faultwise_web._presentation.plant_view import PlantView

blueprint = Blueprint("insight", __name__, url_prefix="/plants/<name>")
_MOST_CHAINS = 12  # The macro `why` puts no more names in a link.
_MOST_STEPS = 200


@blueprint.get("/pictures")
def pictures(name: str) -> str:
    view = PlantView.as_asked(name)
    model = view.model
    tops = model.goals or tuple(supplied(load) for load in model.loads)
    top = request.args.get("top") or next(iter(tops), None)
    is_whole = "whole" in request.args
    urls = current_app.create_url_adapter(request)  # The job outlives the request, and so cannot use `url_for`.
    assert urls

    def link_to_tree(branch: str) -> str:
        """A folded branch opens as a tree of its own. The top itself unfolds the whole."""
        whole = 1 if branch == top else None
        return urls.build("insight.pictures", {"name": name, "top": branch, "whole": whole, **view.query}) + "#tree"

    def link_to_why(node: str) -> str:
        return urls.build("insight.why", {"name": name, "about": node, **view.query})

    def draw() -> tuple[str | None, str | None]:
        tree = charts.fault_tree(model, top, view.situation, whole=is_whole, link=link_to_tree) if top else None
        draw_network = charts.one_line if view.is_large else charts.supply_network
        return draw_network(model, view.situation, link=link_to_why), tree

    job = view.job("pictures", (top, is_whole, repr(view.query)), draw)
    network, tree = job.result or (None, None)
    return view.render("pictures.html", job=job, network=network, tree=tree, top=top, tops=tops)


@blueprint.get("/why")
def why(name: str) -> str:
    """Explains the names in `about`. With a `rule`, it explains the message that this advice rule gave about them."""
    view = PlantView.as_asked(name)
    names = request.args.getlist("about")[:_MOST_CHAINS]
    rule = request.args.get("rule")
    of_the_rule = (message for message in view.advice.advice if message.rule == rule)
    message = next((message for message in of_the_rule if list(message.names[:_MOST_CHAINS]) == names), None)
    chains = [faultwise.why(view.model, about, view.situation) for about in names]
    if message:  # Advice comes from what has changed. Of what is as usual, one sentence is enough.
        chains = [view.advice.consequences[::-1], *(chain[:1] for chain in chains)]
    steps = {step.name: step for chain in chains for step in chain}
    return view.render("why.html", rule=rule, message=message, steps=list(steps.values()), most=_MOST_STEPS)
