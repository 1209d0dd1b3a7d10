"""The rule base with a plan built in."""

import math
from pathlib import Path

from faultwise._errors import InputError, ModelError
from faultwise._formats.conversion_losses import Losses
from faultwise._formats.loader import is_rule_base, read_plant
from faultwise._formats.rule_base.amending import amend
from faultwise._formats.rule_base.event_keys import event_fields, law_fields
from faultwise._formats.rule_base.writer import write_rule_base
from faultwise._loaded_model.model import Model, PathName, core_of
from faultwise._model.plant import Plant
from faultwise._redundancy.results import Plan


def planned_rule_base(model: Model, plan: Plan, folder: PathName | None = None) -> str:
    """The text of the model's rule base with a plan built in. Nothing is written to disk.

    A model that is one rule base keeps its layout and comments if it can. Any other is written anew as one flat file,
    with a comment at the top that says what was lost.

    Args:
        model: The model for which the plan was made.
        plan: A feasible plan, as `plan` returns it.
        folder: The folder in which the text is to be saved, which decides the paths of the files that it includes. By
            default, the model's own.

    Returns:
        The rule base, as YAML. It has been read back, to check that it holds the plan.

    Raises:
        InputError: If the plan is not feasible, or the changed model cannot be written as a rule base.
    """
    plant = core_of(model).plant
    if not plan.feasible:
        raise InputError(f"there is no plan to write. {plan.summary}")
    events = {change.event: event_fields(plant.events[change.event], change.figures) for change in plan.changes}
    source, *other_sources = plant.paths
    target = Path(folder or source.parent, f".planned-{source.stem}.yaml")
    if not other_sources and is_rule_base(source):
        text = amend(source, target.parent, events)
        if not _fault_on_reading_back(text, target, plant, plan):
            return text
    losses = Losses()
    text = write_rule_base(plant, losses, events)
    if fault := _fault_on_reading_back(text, target, plant, plan):
        raise InputError(f"the changed model cannot be written as a rule base: {fault}")
    losses.unwritten(plant)
    remarks = ["The model was written anew as one flat file, without its comments.", *losses.messages()]
    return "".join(f"# {remark}\n" for remark in remarks) + text


def _fault_on_reading_back(text: str, target: Path, plant: Plant, plan: Plan) -> str:
    """What is wrong with the text if it is read as the file `target`. Empty if it holds just the planned plant."""
    try:
        written = read_plant([target], drafts={target: text.encode()})
    except ModelError as error:
        return error.problems[0].message
    planned = {change.event: change.figures for change in plan.changes}
    clock = plant.clock()
    for name, event in plant.events.items():
        if name not in written.events:
            is_right = False
        elif name in planned:
            is_right = law_fields(written.events[name].law) == planned[name]
        else:
            probability = written.events[name].law.chance(clock).probability
            is_right = math.isclose(probability, event.law.chance(clock).probability, rel_tol=1e-12)
        if not is_right:
            return f"{name} does not read back as planned"
    return ""
