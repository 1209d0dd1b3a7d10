"""The pages that explain: pictures, and the chain of rules."""

from flask import Blueprint, current_app, request

import faultwise
from faultwise import charts
from faultwise_web._scene import Scene

blueprint = Blueprint("insight", __name__, url_prefix="/plants/<name>")
_MOST_CHAINS, _MOST_STEPS = 12, 200


@blueprint.get("/pictures")
def pictures(name: str) -> str:
    scene, is_whole = Scene(name), "whole" in request.args
    model = scene.model
    tops = model.goals or tuple(f"supplied({load})" for load in model.loads)
    top = request.args.get("top") or next(iter(tops), None)

    urls = current_app.create_url_adapter(request)  # The job outlives the request.
    assert urls

    def to_tree(below: str) -> str:
        whole = 1 if below == top else None
        return urls.build("insight.pictures", {"name": name, "top": below, "whole": whole, **scene.query}) + "#tree"

    def to_why(node: str) -> str:
        return urls.build("insight.why", {"name": name, "about": node, **scene.query})

    def draw() -> tuple[str | None, str | None]:
        tree = charts.fault_tree(model, top, scene.situation, whole=is_whole, link=to_tree) if top else None
        return (charts.one_line if scene.is_large else charts.supply_network)(model, scene.situation, link=to_why), tree

    job = scene.job("pictures", (top, is_whole, repr(scene.query)), draw)
    network, tree = job.result or (None, None)
    return scene.render("pictures.html", job=job, network=network, tree=tree, top=top, tops=tops)


@blueprint.get("/why")
def why(name: str) -> str:
    scene, names = Scene(name), request.args.getlist("about")[:_MOST_CHAINS]
    answer, rule = scene.answer, request.args.get("rule")
    advice = next(
        (item for item in answer.advice if item.rule == rule and list(item.names[:_MOST_CHAINS]) == names), None
    )
    chains = [faultwise.why(scene.model, about, scene.situation) for about in names]
    if advice:  # Advice comes from what has changed. Of what is as usual, one sentence is enough.
        chains = [answer.consequences[::-1], *(chain[:1] for chain in chains)]
    steps = {step.name: step for chain in chains for step in chain}
    return scene.render("why.html", rule=rule, advice=advice, steps=list(steps.values()), most=_MOST_STEPS)
