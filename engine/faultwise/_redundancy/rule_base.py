"""The rule base with a plan built in."""

import math
from pathlib import Path

from faultwise._errors import InputError, ModelError
from faultwise._formats.loader import is_rule_base, read_plant
from faultwise._formats.losses import Losses
from faultwise._formats.rule_base.amending import amend
from faultwise._formats.rule_base.writer import event_fields, law_fields, write_rule_base
from faultwise._loading import Model, PathName, core_of
from faultwise._model.laws.fixed import Constant
from faultwise._model.plant import Plant
from faultwise._redundancy.results import Plan


def planned_rule_base(model: Model, plan: Plan, folder: PathName | None = None) -> str:
    """The model's text with the plan's changes, comments kept. It is to be saved in `folder`, or beside the model."""
    core = core_of(model)
    plant = core.plant
    if not plan.feasible:
        raise InputError(f"there is no plan to write. {plan.summary}")
    events = {change.event: event_fields(plant.events[change.event], change.figures) for change in plan.changes}
    target = Path(folder or plant.paths[0].parent, f".planned-{plant.paths[0].stem}.yaml")
    if len(plant.paths) == 1 and is_rule_base(plant.paths[0]):
        text = amend(plant.paths[0], target.parent, events)
        if not _fault(text, target, plant, plan):
            return text
    losses = Losses()
    text = write_rule_base(plant, losses, events)
    if fault := _fault(text, target, plant, plan):
        raise InputError(f"the changed model cannot be written as a rule base: {fault}")
    losses.unwritten(plant)
    remarks = ["The model was written anew as one flat file, without its comments.", *losses.messages()]
    return "".join(f"# {remark}\n" for remark in remarks) + text


def _fault(text: str, target: Path, plant: Plant, plan: Plan) -> str:
    """The text is read back, so that no file is handed over that does not hold the plan."""
    try:
        written = read_plant([target], drafts={target: text.encode()})
    except ModelError as error:
        return error.problems[0].message
    changed, clock = {change.event: change.figures for change in plan.changes}, plant.clock()
    for name, event in plant.events.items():
        law = written.events[name].law if name in written.events else Constant(math.nan)
        is_same = math.isclose(law.chance(clock).probability, event.law.chance(clock).probability, rel_tol=1e-12)
        if law_fields(law) != changed[name] if name in changed else not is_same:
            return f"{name} does not read back as planned"
    return ""
