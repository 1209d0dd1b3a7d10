"""Reading a signals file."""

from pathlib import Path

from faultwise._files import bundled
from faultwise._formats.signals.elements import Signals
from faultwise._formats.signals.reader import read_signals_file
from faultwise._loading import Model, PathName, core_of


def read_signals(path: PathName, model: Model | None = None) -> Signals:
    """Read a signals file, or a bundled one by name. A `ModelError` lists all that is wrong. No device is contacted.

    With a model, each point's name and states are checked against it.
    """
    example = bundled("signals").get(str(path))
    file = example if example and not Path(path).is_file() else Path(path)
    return read_signals_file(file, core_of(model).plant if model else None)
