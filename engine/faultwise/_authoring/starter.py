"""`init`: a rule base to start from, and the schema that gives editors completion."""

from pathlib import Path

from faultwise._errors import InputError
from faultwise._files import KNOWLEDGE, write_output
from faultwise._loaded_model.model import PathName

SCHEMA = KNOWLEDGE / "faultwise.schema.json"


def init(path: PathName = "plant.yaml") -> Path:
    """Write a small, commented rule base to start from.

    Its JSON schema, which gives editors completion, is written beside it if it is not there yet. Nothing that exists is
    replaced.

    Args:
        path: The file to write. For a folder, or a name with no extension, it is `plant.yaml` in there. Folders that
            are missing are made.

    Returns:
        The path of the rule base.

    Raises:
        InputError: If the file exists already, its name does not end in .yaml or .yml, or it cannot be written.
    """
    target = Path(path)
    if target.is_dir() or not target.suffix:
        target /= "plant.yaml"
    if target.suffix.lower() not in (".yaml", ".yml"):
        raise InputError(f"{target}: the name must end in .yaml")
    if target.exists():
        raise InputError(f"{target} exists already; choose another name")
    try:
        target.parent.mkdir(parents=True, exist_ok=True)
    except OSError as error:
        raise InputError(f"{target.parent} cannot be made: {error.strerror}") from None
    write_output(target, (KNOWLEDGE / "starter.yaml").read_bytes())
    if not target.with_name(SCHEMA.name).exists():
        write_output(target.with_name(SCHEMA.name), SCHEMA.read_bytes())
    return target
