"""`import_pandapower`."""

import os
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from faultwise._errors import InputError, Problems
from faultwise._files import KNOWLEDGE, write_output
from faultwise._formats.loader import read_plant
from faultwise._formats.pandapower.network import KINDS, NetTranslator
from faultwise._formats.rule_base.event_laws import read_event
from faultwise._formats.tables.equipment import read_equipment
from faultwise._formats.text import read_bytes
from faultwise._loading import PathName, read_text
from faultwise._model.laws import Law
from faultwise._result import Result
from faultwise._wording import choice_hint


@dataclass(frozen=True)
class Import(Result):
    output: str
    notes: tuple[str, ...]


def import_pandapower(net: Any, output: PathName, *, rates: PathName | None = None, reserves: bool = False) -> Import:
    """Write a network, or the JSON file of one, as a rule base with a goal for each load. It models connectivity only.

    `rates` is an equipment table whose names are kinds of element; a line's rate is per km. With `reserves`, open
    switches are taken to close when needed.
    """
    path = Path(output)
    if path.suffix.lower() not in (".yaml", ".yml"):
        raise InputError(f"{output}: the name must end in .yaml")
    figures = _figures(Path(rates or KNOWLEDGE / "pandapower-rates.csv"))
    translator = NetTranslator(
        _read_net(net) if isinstance(net, str | os.PathLike) else net, figures, reserves=reserves
    )
    content = translator.rule_base().encode()
    read_plant([path], drafts={path: content})
    write_output(path, content)
    generic = [] if rates else ["The figures are generic ones, from US Army TM 5-698-1; give your own table of rates."]
    return Import(str(output), ("This models connectivity, not power flow.", *translator.notes, *generic))


def _read_net(path: PathName) -> Any:
    try:
        import pandapower
    except ImportError:
        raise InputError("reading pandapower needs an optional package: pip install pandapower") from None
    text = read_text(path)
    try:
        net = pandapower.from_json_string(text, convert=True)
        if not isinstance(net, pandapower.pandapowerNet):
            raise ValueError("it holds something else")
    except Exception as error:  # pandapower passes on whatever its decoders raise.
        raise InputError(f"{path} is not a network saved by pandapower.to_json: {error}") from None
    return net


def _figures(path: Path) -> dict[str, Law]:
    problems, figures = Problems(), {}
    for kind, entry in read_equipment(read_bytes(path), str(path), problems).items():
        with problems:
            if kind.lower() not in KINDS:
                raise entry.error(f"unknown kind of element{choice_hint(kind, KINDS)}")
            figures[kind.lower()] = read_event(entry, "exponential").law
    problems.raise_errors()
    return figures
