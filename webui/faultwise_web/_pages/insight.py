"""The pages that explain: pictures, the chain of rules, and diagnosis."""

from flask import Blueprint, request, url_for
from flask.typing import ResponseReturnValue

import faultwise
from faultwise import charts
from faultwise_web._answers import advise
from faultwise_web._context import Scene

blueprint = Blueprint("insight", __name__, url_prefix="/plants/<name>")
_MOST_CHAINS, _MOST_STEPS = 12, 200


@blueprint.get("/pictures")
def pictures(name: str) -> str:
    scene = Scene(name)
    top = request.args.get("top") or scene.model.goals[0]
    network = charts.supply_network(
        scene.model, scene.situation, link=lambda node: url_for(".why", name=name, about=node, **scene.query)
    )
    tree = charts.fault_tree(
        scene.model,
        top,
        scene.situation,
        whole="whole" in request.args,
        link=lambda below: url_for(
            ".pictures", name=name, top=below, whole=1 if below == top else None, _anchor="tree", **scene.query
        ),
    )
    return scene.render("pictures.html", network=network, tree=tree, top=top)


@blueprint.get("/why")
def why(name: str) -> str:
    scene, names = Scene(name), request.args.getlist("about")[:_MOST_CHAINS]
    answer = advise(scene.model, scene.situation)
    rule = request.args.get("rule")
    advice = next(
        (item for item in answer.advice if item.rule == rule and list(item.names[:_MOST_CHAINS]) == names), None
    )
    chains = [faultwise.why(scene.model, about, scene.situation) for about in names]
    if advice:  # Advice comes from what has changed. Of what is as usual, one sentence is enough.
        chains = [answer.consequences[::-1], *(chain[:1] for chain in chains)]
    steps = {step.name: step for chain in chains for step in chain}
    return scene.render("why.html", rule=rule, advice=advice, steps=list(steps.values()), most=_MOST_STEPS)


@blueprint.get("/diagnosis")
def diagnosis(name: str) -> ResponseReturnValue:
    """Events say nothing of each other's causes, so only conclusions are offered."""
    scene = Scene(name)
    try:
        answer, refusal = advise(scene.model, scene.situation), ""
    except faultwise.InputError as error:
        answer, refusal = None, str(error)
    choices = [
        f"not {own}" if own.startswith("supplied(") else own for own in (*scene.model.goals, *scene.model.conclusions)
    ]
    page = scene.render("diagnosis.html", answer=answer, refusal=refusal, choices=dict.fromkeys(choices))
    return page, 400 if refusal else 200
