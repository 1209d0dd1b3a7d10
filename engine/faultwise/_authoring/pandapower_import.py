"""`import_pandapower`: a pandapower network as a rule base."""

import os
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from faultwise._errors import InputError, ModelError, Problem
from faultwise._files import KNOWLEDGE, check_output, write_output
from faultwise._formats.loader import read_plant
from faultwise._formats.pandapower.grid_layout import GridLayout
from faultwise._formats.pandapower.grid_writer import GridWriter
from faultwise._formats.pandapower.network_writer import NetworkWriter
from faultwise._formats.pandapower.rates import read_rates
from faultwise._formats.pandapower.reader import read_contents, read_net
from faultwise._loaded_model.core import Core
from faultwise._loaded_model.model import PathName
from faultwise._model.plant import Plant
from faultwise._result import Result
from faultwise._situation.normal_state import normal_state
from faultwise._wording import listing

_TRY_A_GRID = "For protection, switching plans and SAIDI, import it with --grid."
_GENERIC_RATES = "The figures are generic ones, from US Army TM 5-698-1; give your own table of rates."


@dataclass(frozen=True)
class Import(Result):
    """What `import_pandapower` wrote.

    Attributes:
        output: The file that was written.
        notes: Sentences that say what was assumed or left out.
        warnings: The warnings of the table of rates and, with `grid`, those of the grid that was written.
    """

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
    """Write a pandapower network as a rule base.

    By default the result models connectivity only, with a goal for each load: it is supplied while some path of working
    elements joins it to a source. With `grid` it has protection, switching and capacities too.

    Args:
        net: A `pandapowerNet`, or the path of a file that `pandapower.to_json` saved.
        output: The rule base to write, whose name ends in .yaml or .yml.
        rates: An equipment table or a rule base whose names are kinds of element: `source`, `bus`, `line`,
            `transformer`, `switch`, `converter`, `dc_link` and `impedance`. A line's figures are per km, and a kind
            with no row never fails. By default, generic figures are used.
        reserves: Take open switches to close when they are needed. It does not go with `grid`.
        grid: Write a `grid` section, with sections, switches, loads and capacities.
        ties: With `grid`, take the lines that are out of service as open ties.
        feeder_breakers: With `grid`, add a breaker at the start of each feeder that has no breaker or fuse.
        line_switches: With `grid`, add a disconnector at each end of a branch that has no switch.

    Returns:
        The name of the file, and notes on all that was assumed or left out.

    Raises:
        InputError: If the options do not go together, a file cannot be read or written, pandapower is needed and not
            installed, or the network is faulty or lacks a source or a load.
        ModelError: If the rates have errors.
    """
    _check_options(grid=grid, reserves=reserves, changes_grid=ties or feeder_breakers or line_switches)
    path = Path(output)
    rates_path = Path(rates or KNOWLEDGE / "pandapower-rates.csv")
    is_file = isinstance(net, str | os.PathLike)
    inputs = [rates_path, Path(net)] if is_file else [rates_path]
    check_output(path, inputs)
    if path.suffix.lower() not in (".yaml", ".yml"):
        raise InputError(f"{output}: the name must end in .yaml")
    figures, rates_plant = read_rates(rates_path)
    contents = read_contents(read_net(net) if is_file else net, ties=ties)

    writer: GridWriter | NetworkWriter
    if grid:
        writer = GridWriter(GridLayout(contents, feeder_breakers=feeder_breakers, line_switches=line_switches), figures)
    else:
        writer = NetworkWriter(contents, figures, reserves=reserves)
    text = writer.rule_base().encode()
    plant = _read_back(path, text)

    if grid:
        notes = list(writer.notes)
        warnings = rates_plant.warnings + plant.warnings
    else:
        notes = ["This models connectivity, not power flow.", _TRY_A_GRID, *writer.notes, *_notes_on_dead_loads(plant)]
        warnings = rates_plant.warnings
    if not rates:
        notes.append(_GENERIC_RATES)
    write_output(path, text, keep=[*inputs, *rates_plant.files])
    return Import(str(output), tuple(notes), warnings)


def _check_options(*, grid: bool, reserves: bool, changes_grid: bool) -> None:
    if grid and reserves:
        raise InputError("--reserves does not go with --grid, where every open switch is a reserve already")
    if changes_grid and not grid:
        raise InputError("--ties, --feeder-breakers and --line-switches need --grid")


def _read_back(path: Path, text: bytes) -> Plant:
    """Reads a rule base before it is saved, so that none is written that would not load."""
    try:
        return read_plant([path], drafts={path: text})
    except ModelError as error:
        raise InputError(
            f"the network does not fit a rule base, so nothing was written: {error.problems[0].message}"
        ) from None


def _notes_on_dead_loads(plant: Plant) -> list[str]:
    """A note that names the loads that have no supply in the normal state, if there are any."""
    truth = normal_state(Core.of(plant, None)).truth
    dead = [goal for goal in plant.goals if truth[goal]]
    if not dead:
        return []
    return [f"These goals hold even with everything in service, for want of a path: {listing(dead, most=12)}."]
