"""A plant while it is being read: what the readers of all formats fill in and share."""

from collections.abc import Callable
from operator import itemgetter
from typing import TYPE_CHECKING, TypeVar

from faultwise._errors import Problems, Source, error_at
from faultwise._model.laws.repair import RepairLaw
from faultwise._model.plant import Plant

if TYPE_CHECKING:
    from faultwise._formats.entry import Entry
    from faultwise._model.grid.equipment import Grid

Item = TypeVar("Item")

# The stages of the steps that wait until every file is read. Overrides come first, at stages of 0 and below.
COMMON_CAUSE_STAGE = 1
REDUNDANCY_STAGE = 2


class PlantBuilder:
    """A plant, the problems found so far, and what the readers must remember until every file is read.

    Several fields note what could not be read. They keep one mistake from bringing on a flood of further errors.

    Attributes:
        plant: The plant so far.
        problems: The errors and warnings so far.
        is_whole: False once a file could not be read, whose names would all seem unknown.
        bad_events: The events that are defined, but could not be read.
        concluded: The names that rules and links conclude, including those that could not be read.
        has_goals: Whether the goals are stated. If not, they are the conclusions that nothing uses.
        switched_off: The built-in advice rules that are switched off, and where.
        repair_laws: By event, the default repair law of the file that defines it.
        grid: The equipment of all `grid` sections, if there are any.
        is_grid_whole: False once a part of a grid could not be read.
        bad_switches: The switches that are defined, but could not be read.
        kinds: The kinds of section, as they are written.
        described_nodes: The nodes that are listed under `nodes`, and where.
        switching_times: Each `switching_time` in hours, after whether an instance of a block states it.
    """

    def __init__(self, *, pedantic: bool) -> None:
        self.plant = Plant()
        self.problems = Problems(pedantic=pedantic)
        self.is_whole = True
        self.bad_events: set[str] = set()
        self.concluded: set[str] = set()
        self.has_goals = False
        self.switched_off: dict[str, Source] = {}
        self.repair_laws: dict[str, RepairLaw] = {}
        self.grid: Grid | None = None
        self.is_grid_whole = True
        self.bad_switches: set[str] = set()
        self.kinds: dict[str, Entry] = {}
        self.described_nodes: dict[str, Source] = {}
        self.switching_times: list[tuple[bool, float]] = []
        self._units_stated: dict[Source, bool] = {}
        self._deferred: list[tuple[int, Callable[[], None]]] = []
        self._first_defined: dict[tuple[int, str], Source] = {}

    def define(self, section: dict[str, Item], name: str, item: Item, source: Source) -> None:
        """Put an item into one of the plant's dicts, and refuse a name that is there already."""
        if name in section:
            first = self._first_defined.get((id(section), name), "another file")
            raise error_at(source, f"{name} is defined twice (first at {first}); rename or remove one")
        section[name] = item
        self._first_defined[id(section), name] = source

    def defer(self, stage: int, step: Callable[[], None]) -> None:
        """Keep a step that needs every file to be read. Lower stages run first."""
        self._deferred.append((stage, step))

    def run_deferred_steps(self) -> None:
        for _, step in sorted(self._deferred, key=itemgetter(0)):
            with self.problems:
                step()

    def note_units(self, source: Source, *, are_stated: bool) -> None:
        """Note whether the rates on a line have units that cannot be a slip."""
        self._units_stated[source] = are_stated and self._units_stated.get(source, True)

    def lines_with_clear_units(self) -> set[Source]:
        """The lines on which every rate has such a unit, so that a high one is taken as meant."""
        return {source for source, are_stated in self._units_stated.items() if are_stated}
