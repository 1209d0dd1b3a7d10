"""The rule base with a plan built in."""

from pathlib import Path

from faultwise._errors import InputError
from faultwise._formats.amending import amend
from faultwise._formats.loader import is_rule_base
from faultwise._formats.losses import Losses
from faultwise._formats.rule_base_writer import event_fields, write_rule_base
from faultwise._loading import Model, PathName
from faultwise._planning.results import Plan


def planned_rule_base(model: Model, plan: Plan, folder: PathName | None = None) -> str:
    """The model's text with the plan's changes, comments kept. It is to be saved in `folder`, or beside the model."""
    plant = model._plant
    if not plan.feasible:
        raise InputError(f"there is no plan to write. {plan.summary}")
    events = {change.event: event_fields(plant.events[change.event], change.figures) for change in plan.changes}
    if len(plant.paths) == 1 and is_rule_base(plant.paths[0]):
        return amend(plant.paths[0], Path(folder) if folder else None, events)
    return write_rule_base(plant, Losses(), events)
