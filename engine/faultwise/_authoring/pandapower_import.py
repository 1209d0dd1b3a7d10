"""`import_pandapower`."""

import os
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from faultwise._core import Core
from faultwise._errors import InputError, ModelError, Problem
from faultwise._files import KNOWLEDGE, check_output, write_output
from faultwise._formats.loader import read_plant
from faultwise._formats.pandapower.grid_layout import GridLayout
from faultwise._formats.pandapower.grid_writer import GridWriter
from faultwise._formats.pandapower.network_writer import NetworkWriter
from faultwise._formats.pandapower.rates import read_rates
from faultwise._formats.pandapower.reader import read_contents, read_net
from faultwise._loading import PathName
from faultwise._model.plant import Plant
from faultwise._result import Result
from faultwise._situation.normal_state import normal_state
from faultwise._wording import listing

_TRY_A_GRID = "For protection, switching plans and SAIDI, import it with --grid."


@dataclass(frozen=True)
class Import(Result):
    """`notes` say what was assumed or left out, and `warnings` are those of the rates and of the grid."""

    output: str
    notes: tuple[str, ...]
    warnings: tuple[Problem, ...] = ()


def import_pandapower(
    net: Any,
    output: PathName,
    *,
    rates: PathName | None = None,
    reserves: bool = False,
    grid: bool = False,
    ties: bool = False,
    feeder_breakers: bool = False,
    line_switches: bool = False,
) -> Import:
    """Write a network, or the JSON file of one, as a rule base with a goal for each load. It models connectivity only.

    `rates` is an equipment table, or a rule base, whose names are kinds of element; a line's figures are per km.
    With `reserves`, open switches are taken to close when needed.

    With `grid` it becomes a `grid` section instead, with switches, loads and capacities. `ties` then takes lines that
    are out of service as open ties, and `feeder_breakers` and `line_switches` add those where the network has none.
    """
    if grid and reserves:
        raise InputError("--reserves does not go with --grid, where every open switch is a reserve already")
    if not grid and (ties or feeder_breakers or line_switches):
        raise InputError("--ties, --feeder-breakers and --line-switches need --grid")
    path, table = Path(output), Path(rates or KNOWLEDGE / "pandapower-rates.csv")
    is_file = isinstance(net, str | os.PathLike)
    inputs = [table, Path(net)] if is_file else [table]
    check_output(path, inputs)
    if path.suffix.lower() not in (".yaml", ".yml"):
        raise InputError(f"{output}: the name must end in .yaml")
    figures, rated = read_rates(table)
    warnings = rated.warnings
    held = read_contents(read_net(net) if is_file else net, ties=ties)
    writer = (
        GridWriter(GridLayout(held, feeder_breakers=feeder_breakers, line_switches=line_switches), figures)
        if grid
        else NetworkWriter(held, figures, reserves=reserves)
    )
    content = writer.rule_base().encode()
    try:
        plant = read_plant([path], drafts={path: content})
    except ModelError as error:
        raise InputError(
            f"the network does not fit a rule base, so nothing was written: {error.problems[0].message}"
        ) from None
    notes = list(writer.notes) if grid else ["This models connectivity, not power flow.", _TRY_A_GRID, *writer.notes]
    if grid:
        warnings += plant.warnings
    elif dead := _never_supplied(plant):
        notes.append(f"These goals hold even with everything in service, for want of a path: {listing(dead, most=12)}.")
    if not rates:
        notes.append("The figures are generic ones, from US Army TM 5-698-1; give your own table of rates.")
    write_output(path, content, keep=[*inputs, *rated.files])
    return Import(str(output), tuple(notes), warnings)


def _never_supplied(plant: Plant) -> list[str]:
    truth = normal_state(Core.of(plant, None)).truth
    return [goal for goal in plant.goals if truth[goal]]
