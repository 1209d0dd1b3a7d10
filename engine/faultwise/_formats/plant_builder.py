"""A plant while it is being read."""

from collections.abc import Callable
from dataclasses import replace
from typing import TYPE_CHECKING, TypeVar

from faultwise._errors import Problems, Source, error_at
from faultwise._model.checks.likely_mistakes import warn_of_doubtful_figures, warn_of_loose_ends
from faultwise._model.checks.validation import validate
from faultwise._model.elements import Goal
from faultwise._model.formula import names_in, node_of
from faultwise._model.grid.equipment import Grid
from faultwise._model.grid.mistyped import warn_of_mistyped_nodes
from faultwise._model.laws.repair import RepairLaw
from faultwise._model.plant import Plant

if TYPE_CHECKING:
    from faultwise._formats.entry import Entry

Item = TypeVar("Item")


class PlantBuilder:
    def __init__(self, *, pedantic: bool) -> None:
        self.plant = Plant()
        self.problems = Problems(pedantic=pedantic)
        # Names that were defined, but perhaps wrongly: using them is no further error.
        self.bad_events: set[str] = set()
        self.concluded: set[str] = set()
        self.switched_off: dict[str, Source] = {}
        self.is_whole = True  # False once a file could not be read: its names would all seem unknown
        self.has_goals = False
        self.grid: Grid | None = None
        self.is_grid_whole = True  # False once a part of it could not be read
        self.switching_times: list[tuple[bool, float]] = []  # as read, each with whether an instance states it
        self.repair_laws: dict[str, RepairLaw] = {}  # by event: that of the file that defines it
        self.kinds: dict[str, Entry] = {}  # of sections
        self.described_nodes: dict[str, Source] = {}
        self.bad_switches: set[str] = set()
        self._units_stated: dict[Source, bool] = {}
        self.deferred: list[tuple[int, Callable[[], None]]] = []  # steps, by stage, that need every file
        self._defined: dict[tuple[int, str], Source] = {}

    def define(self, section: dict[str, Item], name: str, item: Item, source: Source) -> None:
        if name in section:
            first = self._defined.get((id(section), name), "another file")
            raise error_at(source, f"{name} is defined twice (first at {first}); rename or remove one")
        section[name] = item
        self._defined[id(section), name] = source

    def note_units(self, source: Source, *, are_stated: bool) -> None:
        """A high rate is taken as meant where every figure of its line has a unit that cannot be a slip."""
        self._units_stated[source] = are_stated and self._units_stated.get(source, True)

    def finish(self) -> Plant:
        if self.is_whole and self.is_grid_whole:
            for _, step in sorted(self.deferred, key=lambda staged: staged[0]):
                with self.problems:
                    step()
            if not self.has_goals:
                self._add_default_goals()
            if self.grid:
                from faultwise._formats.grid_expansion import expand_grid

                self._require_a_source(self.grid)
                self._settle_switching_time(self.grid)
                if not expand_grid(self.grid, self):  # All its names would seem unknown.
                    self.problems.raise_errors()
            validate(self.plant, self.problems, self.bad_events | self.concluded)
            deliberate = {source for source, are_stated in self._units_stated.items() if are_stated}
            warn_of_mistyped_nodes(self.plant, self.problems)
            warn_of_doubtful_figures(self.plant, deliberate, self.problems)
            if self.problems.pedantic and self.concluded <= self.plant.rules_for.keys():
                warn_of_loose_ends(self.plant, self.problems)
        self.problems.raise_errors()
        return replace(self.plant, warnings=self.problems.in_order())

    def _require_a_source(self, grid: Grid) -> None:
        is_fed = grid.infeeds or any(node_of(rule.conclusion) for rule in self.plant.rules)
        if grid.sections and not is_fed:
            first = next(iter(grid.sections.values()))
            self.problems.error(first.source, "the grid has no `sources`; list the nodes that have power there")
            self.problems.raise_errors()

    def _settle_switching_time(self, grid: Grid) -> None:
        """A file's own switches have its time already. The file that includes is read last, and sets the rest."""
        if outer := [hours for is_instance, hours in self.switching_times if not is_instance]:
            grid.switching_hours = outer[-1]
        elif self.switching_times:  # An instance's time counts for sources, but not for the switches of other files.
            for name, gear in grid.switches.items():
                grid.switches[name] = gear._replace(operating_hours=grid.operating_hours(name))
            grid.switching_hours = max(hours for _, hours in self.switching_times)

    def _add_default_goals(self) -> None:
        rules = self.plant.rules
        used = {name for rule in rules for name in names_in(rule.condition) if name != rule.conclusion}
        used.update(name for event in self.plant.events.values() for name in names_in(event.on_demand or False))
        for rule in rules:
            if rule.conclusion not in used and node_of(rule.conclusion) is None:
                self.plant.goals.setdefault(rule.conclusion, Goal(rule.source))
