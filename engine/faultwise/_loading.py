"""A loaded model: the handle that every analysis takes."""

from __future__ import annotations

import os
from collections.abc import Mapping
from pathlib import Path
from typing import TYPE_CHECKING, TypeAlias

from faultwise._core import Core
from faultwise._diagrams.budget import Budget
from faultwise._errors import ModelError, Problem
from faultwise._files import bundled
from faultwise._formats.loader import is_rule_base, locate, read_plant
from faultwise._formats.text import decode, read_bytes
from faultwise._model.spares import open_places, resources_of

if TYPE_CHECKING:
    from faultwise._infos import EventInfo, LoadInfo, ScenarioInfo, SwitchInfo

PathName: TypeAlias = str | os.PathLike[str]


class Model:
    """A plant as `load` read it. It never changes, keeps what it has computed, and may be shared by threads."""

    def __init__(self, core: Core) -> None:
        self._core = core

    def __repr__(self) -> str:
        return f"<Model {self.title!r}: {len(self._core.plant.events)} events, {len(self._core.plant.rules)} rules>"

    @property
    def title(self) -> str:
        return self._core.plant.title

    @property
    def events(self) -> Mapping[str, EventInfo]:
        from faultwise._infos import event_infos

        return self._core.once(event_infos)

    @property
    def parts(self) -> Mapping[str, str]:
        """The units, voters and switches of groups, which a situation can state too, each with its group."""
        return {name: part.group for name, part in self._core.plant.parts.items()}

    @property
    def switches(self) -> Mapping[str, SwitchInfo]:
        """The grid's switches, without those that are only on offer."""
        from faultwise._infos import switch_infos

        return self._core.once(switch_infos)

    @property
    def loads(self) -> Mapping[str, LoadInfo]:
        from faultwise._infos import load_infos

        return self._core.once(load_infos)

    @property
    def sections(self) -> tuple[str, ...]:
        """The events that are short circuits on a grid: its sections, and the nodes that have figures."""
        wiring = self._core.plant.wiring
        return tuple(wiring.fault_points) if wiring else ()

    @property
    def has_grid(self) -> bool:
        return self._core.plant.wiring is not None

    @property
    def conclusions(self) -> tuple[str, ...]:
        return tuple(self._core.plant.rules_for)

    @property
    def goals(self) -> tuple[str, ...]:
        return tuple(self._core.plant.goals)

    @property
    def scenarios(self) -> Mapping[str, ScenarioInfo]:
        from faultwise._infos import scenario_infos

        return scenario_infos(self._core)

    @property
    def measures(self) -> Mapping[str, str]:
        """The safety measures, with their labels."""
        return {name: measure.label or name for name, measure in self._core.plant.measures.items()}

    @property
    def resources(self) -> tuple[str, ...]:
        """What added units use up, and so what a plan can have a budget for."""
        return resources_of(open_places(self._core.plant))

    @property
    def files(self) -> tuple[Path, ...]:
        """Every file that was read."""
        return tuple(self._core.plant.files)

    @property
    def warnings(self) -> tuple[Problem, ...]:
        return self._core.plant.warnings

    def label(self, name: str) -> str:
        """The label of an event, conclusion, switch, load or node, or else its name. `not NAME` is the opposite."""
        plant = self._core.plant
        if plant.wiring and not (plant.knows(name) or plant.is_statable(name)):
            if name in plant.wiring.grid.switches:
                return plant.switch_label(name)
            if name in plant.wiring.grid.loads:
                return plant.load_label(name)
            if name in plant.wiring.nodes:
                return plant.node_label(name)
        return plant.label(name) if (seen := plant.observation(name))[1] else plant.phrase(*seen)


def core_of(model: Model) -> Core:
    """The one way in, for the public functions."""
    return model._core


def load(
    *paths: PathName,
    budget: Budget | None = None,
    within: Path | None = None,
    drafts: Mapping[Path, bytes] | None = None,
) -> Model:
    """Read the files of one model, or a bundled example by name. A `ModelError` lists all that is wrong.

    `within` keeps the model from referring to files outside that folder. `drafts` stand in for files on disk.
    """
    return Model(Core.of(read_plant([locate(path) for path in paths], within, drafts), budget))


def read_text(path: PathName) -> str:
    """A file's text, decoded as `load` would. XML that declares another encoding comes back declaring UTF-8."""
    content = read_bytes(Path(path))
    if is_rule_base(Path(path), content):
        return decode(content, str(path))
    from faultwise._formats.open_psa.xml_tree import editable_text

    try:
        return editable_text(content, str(path))
    except ModelError:  # A wrong declaration must still open, so that it can be put right.
        return decode(content, str(path))


def examples() -> dict[str, Path]:
    """The bundled examples, by name."""
    return bundled("examples")
