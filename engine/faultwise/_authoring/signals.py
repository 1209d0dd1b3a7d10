"""`read_signals`: a signals file, checked against its model."""

from pathlib import Path

from faultwise._files import bundled
from faultwise._formats.signals.elements import Signals
from faultwise._formats.signals.reader import read_signals_file
from faultwise._loaded_model.model import Model, PathName, core_of


def read_signals(path: PathName, model: Model | None = None) -> Signals:
    """Read and check a signals file. No device is contacted.

    Args:
        path: The file, or the name of a bundled one, such as `town`. A file of that name comes first.
        model: If given, each point's name and states are checked against it.

    Returns:
        The devices and the points, with any warnings.

    Raises:
        ModelError: If anything in the file or its tables is wrong, or a password that it refers to cannot be fetched.
            It lists all the errors.
        InputError: If the file cannot be read.
    """
    example = bundled("signals").get(str(path))
    file = example if example and not Path(path).is_file() else Path(path)
    return read_signals_file(file, core_of(model).plant if model else None)
