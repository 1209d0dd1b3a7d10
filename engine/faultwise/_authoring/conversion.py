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
from faultwise._loaded_model.model import Model, PathName, core_of
from faultwise._model.plant import Plant
from faultwise._result import Result


@dataclass(frozen=True)
class Conversion(Result):
    """What `convert` wrote.

    Attributes:
        output: The file that was written.
        losses: Sentences that name what could not be carried over, or was changed. Empty if nothing was.
        warnings: The warnings of the model that was read.
    """

    output: str
    losses: tuple[str, ...]
    warnings: tuple[Problem, ...] = ()


def convert(model: Model, output: PathName) -> Conversion:
    """Write a model as a rule base or as an Open-PSA fault tree.

    Every goal keeps its probability, unless the result's `losses` say otherwise, as for delays in Open-PSA. The text is
    read back as a check before the file is written.

    Args:
        model: The model, from `load`.
        output: The file to write. Its extension gives the format: .yaml or .yml for a rule base, and .xml for Open-PSA.

    Returns:
        The name of the file, and what could not be carried over.

    Raises:
        InputError: If the extension is unknown, the file is one of the model's own or cannot be written, or the model
            does not fit the format, as when it has no goal for a fault tree.
        ModelError: If a rule base is to be written, and an event has no figures.
        LimitError: If a loop is too large to unroll into a fault tree.
    """
    plant = core_of(model).plant
    path = Path(output)
    if any(same_file(path, file) for file in plant.files):
        raise InputError(f"{output} is a file of the model itself; choose another name")
    if plant.event_trees and not plant.goals:
        raise InputError(f"{plant.paths[0]}: event trees are not converted, and this model has no goal beside them")
    losses = Losses()
    if path.suffix.lower() == ".xml":
        content = _as_open_psa(plant, losses)
    elif path.suffix.lower() in (".yaml", ".yml"):
        content = _as_rule_base(plant, path.parent, losses)
    else:
        raise InputError(f"{output}: the format follows the extension, which must be .yaml or .xml")
    try:
        written = read_plant([path], drafts={path: content})
    except ModelError as error:
        raise InputError(
            f"the model does not fit this format, so nothing was written: {error.problems[0].message}"
        ) from None
    write_output(path, content, keep=plant.files)
    losses.unwritten(plant, written)
    return Conversion(str(output), losses.messages(), plant.warnings)


def _as_open_psa(plant: Plant, losses: Losses) -> bytes:
    if plant.wiring and not plant.goals:
        raise InputError(
            f"{plant.paths[0]}: a fault tree needs a goal, and loads are not goals;"
            " add a rule such as {if: not supplied(LOAD), then: load_off}"
        )
    plant.select_goals()  # This raises an error if there are none.
    return write_open_psa(plant, losses)


def _as_rule_base(plant: Plant, folder: Path, losses: Losses) -> bytes:
    """A model that is one rule base already is copied, with the paths in it changed to fit the new folder."""
    if len(plant.paths) == 1 and is_rule_base(plant.paths[0]):
        return amend(plant.paths[0], folder, {}).encode()
    return write_rule_base(plant, losses, {}).encode()
