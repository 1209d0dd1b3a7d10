"""`load`, and the `Model` that it gives: the handle that every analysis takes.

What only some properties need is imported inside them, which spares start-up.
"""

from __future__ import annotations

import os
from collections.abc import Mapping
from pathlib import Path
from typing import TYPE_CHECKING, TypeAlias

from faultwise._diagrams.budget import Budget
from faultwise._errors import ModelError, Problem
from faultwise._files import bundled
from faultwise._formats.loader import is_rule_base, locate, read_plant
from faultwise._formats.text import decode, read_bytes
from faultwise._loaded_model.core import Core

if TYPE_CHECKING:
    from faultwise._loaded_model.element_infos import EventInfo, LoadInfo, ScenarioInfo, SwitchInfo


PathName: TypeAlias = str | os.PathLike[str]


class Model:
    """A plant as `load` read it, which every analysis takes as its first argument.

    It never changes, keeps what it has computed, and may be shared by threads. Get one from `load`; the constructor is
    for the engine's own use.

    Args:
        core: The plant with its solvers.
    """

    def __init__(self, core: Core) -> None:
        self._core = core

    def __repr__(self) -> str:
        return f"<Model {self.title!r}: {len(self._core.plant.events)} events, {len(self._core.plant.rules)} rules>"

    @property
    def title(self) -> str:
        """The model's title, or else the name of its first file."""
        return self._core.plant.title

    @property
    def events(self) -> Mapping[str, EventInfo]:
        """The basic events by name, including those that common causes and a grid add."""
        from faultwise._loaded_model.element_infos import event_infos

        return self._core.once(event_infos)

    @property
    def parts(self) -> Mapping[str, str]:
        """The units, voters and switches of groups, which a situation can state too, each with its group."""
        return {name: part.group for name, part in self._core.plant.parts.items()}

    @property
    def switches(self) -> Mapping[str, SwitchInfo]:
        """The grid's switches by name, without those that are only on offer."""
        from faultwise._loaded_model.element_infos import switch_infos

        return self._core.once(switch_infos)

    @property
    def loads(self) -> Mapping[str, LoadInfo]:
        """The grid's loads by name. It is empty if there is no grid."""
        from faultwise._loaded_model.element_infos import load_infos

        return self._core.once(load_infos)

    @property
    def sections(self) -> tuple[str, ...]:
        """The events that are short circuits on a grid: its sections, and the nodes that have figures."""
        wiring = self._core.plant.wiring
        return tuple(wiring.fault_points) if wiring else ()

    @property
    def has_grid(self) -> bool:
        """Whether the model has a `grid` section."""
        return self._core.plant.wiring is not None

    @property
    def conclusions(self) -> tuple[str, ...]:
        """The names that rules conclude, including all those that a grid expands into."""
        return tuple(self._core.plant.rules_for)

    @property
    def goals(self) -> tuple[str, ...]:
        """The goals that an analysis takes by default."""
        return tuple(self._core.plant.goals)

    @property
    def scenarios(self) -> Mapping[str, ScenarioInfo]:
        """The stored situations by name."""
        from faultwise._loaded_model.element_infos import scenario_infos

        return scenario_infos(self._core)

    @property
    def measures(self) -> Mapping[str, str]:
        """The label of each safety measure, by its name."""
        return {name: measure.label or name for name, measure in self._core.plant.measures.items()}

    @property
    def resources(self) -> tuple[str, ...]:
        """What added units use up, and so what a plan can have a budget for."""
        from faultwise._model.redundancy_places import open_places, resources_of

        return resources_of(open_places(self._core.plant))

    @property
    def files(self) -> tuple[Path, ...]:
        """Every file that was read, by its absolute path."""
        return tuple(self._core.plant.files)

    @property
    def warnings(self) -> tuple[Problem, ...]:
        """What was doubtful in the files, but did not keep them from loading."""
        return self._core.plant.warnings

    def label(self, name: str) -> str:
        """Tell what people call something in the model.

        Args:
            name: The name of an event, a group's part, a conclusion, a switch, a load or a node. It may also be an
                observation of the form `not NAME`.

        Returns:
            The label, or the name itself if it has none or is unknown. For `not NAME`, words that say that the name
            does not hold.
        """
        plant = self._core.plant
        if plant.wiring and not (plant.knows(name) or plant.is_statable(name)):
            if name in plant.wiring.grid.switches:
                return plant.switch_label(name)
            if name in plant.wiring.grid.loads:
                return plant.load_label(name)
            if name in plant.wiring.nodes:
                return plant.node_label(name)
        subject, holds = plant.observation(name)
        return plant.label(name) if holds else plant.phrase(subject, holds=False)


def core_of(model: Model) -> Core:
    """The inside of a model. A public function passes it on to the engine's own code."""
    return model._core


def load(
    *paths: PathName,
    budget: Budget | None = None,
    within: Path | None = None,
    drafts: Mapping[Path, bytes] | None = None,
) -> Model:
    """Read and check the files of one model.

    Example::

        model = faultwise.load("busbar")

    Args:
        *paths: Rule bases and Open-PSA files, which together make one model, or the name of a bundled example.
        budget: The time and memory that each question about the model may take. None gives the default `Budget`.
        within: A folder outside which the model may not refer to any file, except the bundled blocks. None sets no
            such limit.
        drafts: By path, bytes that stand in for files on disk, so that an edit can be checked before it is saved.

    Returns:
        The model. What was doubtful in its files is in its `warnings`.

    Raises:
        InputError: If no path is given, or one cannot be read or is a table.
        ModelError: If the files have errors. It lists all of them.
    """
    return Model(Core.of(read_plant([locate(path) for path in paths], within, drafts), budget))


def read_text(path: PathName) -> str:
    """Read a model's file as text, decoded as `load` would, for an editor to show.

    Args:
        path: A rule base or an Open-PSA file.

    Returns:
        The text. XML that declares another encoding comes back declaring UTF-8, so that it can be saved as that.

    Raises:
        InputError: If the file cannot be read.
        ModelError: If its bytes are not valid in its encoding.
    """
    content = read_bytes(Path(path))
    if is_rule_base(Path(path), content):
        return decode(content, str(path))
    from faultwise._formats.open_psa.xml_tree import editable_text

    try:
        return editable_text(content, str(path))
    except ModelError:  # A wrong declaration must still open, so that it can be put right.
        return decode(content, str(path))


def examples() -> dict[str, Path]:
    """List the bundled examples.

    Returns:
        The file of each example, by the name that `load` takes.
    """
    return bundled("examples")
