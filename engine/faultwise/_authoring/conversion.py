"""`convert`: a model in the other format."""

from dataclasses import dataclass
from pathlib import Path

from faultwise._errors import InputError, ModelError, Problem
from faultwise._files import same_file, write_output
from faultwise._formats.conversion_losses import Losses
from faultwise._formats.loader import is_rule_base, read_plant
from faultwise._formats.open_psa.writer import write_open_psa
from faultwise._formats.rule_base.amending import amend
from faultwise._formats.rule_base.writer import write_rule_base
from faultwise._loading import Model, PathName, core_of
from faultwise._result import Result


@dataclass(frozen=True)
class Conversion(Result):
    """`losses` say what could not be carried over, and `warnings` are those of the model that was read."""

    output: str
    losses: tuple[str, ...]
    warnings: tuple[Problem, ...] = ()


def convert(model: Model, output: PathName) -> Conversion:
    """Write the model as a rule base (.yaml) or as Open-PSA (.xml). Every goal keeps its probability."""
    core = core_of(model)
    plant, path, losses = core.plant, Path(output), Losses()
    if any(same_file(path, file) for file in plant.files):
        raise InputError(f"{output} is a file of the model itself; choose another name")
    if plant.event_trees and not plant.goals:
        raise InputError(f"{plant.paths[0]}: event trees are not converted, and this model has no goal beside them")
    if path.suffix.lower() == ".xml":
        if plant.wiring and not plant.goals:
            raise InputError(
                f"{plant.paths[0]}: a fault tree needs a goal, and loads are not goals;"
                " add a rule such as {if: not supplied(LOAD), then: load_off}"
            )
        plant.select_goals()
        content = write_open_psa(plant, losses)
    elif path.suffix.lower() not in (".yaml", ".yml"):
        raise InputError(f"{output}: the format follows the extension, which must be .yaml or .xml")
    elif len(plant.paths) == 1 and is_rule_base(plant.paths[0]):
        content = amend(plant.paths[0], path.parent, {}).encode()
    else:
        content = write_rule_base(plant, losses, {}).encode()
    try:
        written = read_plant([path], drafts={path: content})
    except ModelError as error:
        raise InputError(
            f"the model does not fit this format, so nothing was written: {error.problems[0].message}"
        ) from None
    write_output(path, content, keep=plant.files)
    losses.unwritten(plant, written)
    return Conversion(str(output), losses.messages(), plant.warnings)
