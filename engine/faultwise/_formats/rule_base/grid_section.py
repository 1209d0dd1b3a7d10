"""Reads the `grid` section: its sources, kinds, nodes, sections, switches and loads."""

import math

from faultwise._formats.entry import Entry, Fields, bare_name, optional_text
from faultwise._formats.grid_units import is_apparent, kilometres, kilowatts
from faultwise._formats.model_files import ModelFiles
from faultwise._formats.plant_builder import PlantBuilder
from faultwise._formats.rule_base import logic_sections
from faultwise._formats.rule_base.event_keys import EVENT_KEYS, LAW_KEYS, MAIN_KEYS, RATE_KEYS, UNIT_KEYS
from faultwise._formats.rule_base.grid_tables import rows_of
from faultwise._formats.rule_base.scope import Scope
from faultwise._model.grid.equipment import SWITCH_KINDS, Grid, Infeed, Load, Section, Switchgear
from faultwise._wording import choice_hint, listing

GRID_KEYS = ("switching_time", "sources", "kinds", "nodes", "sections", "switches", "loads")
NODE_KEYS = ("x", "y", *EVENT_KEYS)
KIND_KEYS = ("capacity", *EVENT_KEYS)
SECTION_KEYS = ("from", "to", "kind", "length", *KIND_KEYS)
SWITCH_KEYS = (
    "kind", "section", "at", "between", "label", "open", "trip_chance", "close_chance", "operating_time", "cost",
)  # fmt: skip
LOAD_KEYS = ("at", "power", "customers", "priority", "label")
_MOST_CUSTOMERS = 10**9


def read_grid(section: Entry, scope: Scope, builder: PlantBuilder, files: ModelFiles) -> None:
    """Add the equipment of one file's `grid` section to the builder's grid."""
    known_problems = len(builder.problems)
    with builder.problems:
        _GridReader(scope, builder).read(section.fields(GRID_KEYS), files)
    if builder.problems.has_errors_since(known_problems):
        builder.is_grid_whole = False


class _GridReader:
    """Reads one `grid` section. A doubt that many rows raise becomes one warning, which lists them."""

    def __init__(self, scope: Scope, builder: PlantBuilder) -> None:
        self._scope, self._builder, self._plant = scope, builder, builder.plant
        self._grid = builder.grid = builder.grid or Grid()
        self._switching_hours: float | None = None
        self._doubts: dict[str, list[tuple[str, Entry]]] = {}  # by message: the names and entries that it is about
        self._kinds_with_lengths: set[str] = set()
        self._without_length: dict[str, tuple[str, Entry]] = {}  # by section: its kind and its entry

    def read(self, fields: Fields, files: ModelFiles) -> None:
        builder = self._builder
        if "switching_time" in fields:
            with builder.problems:
                self._switching_hours = fields["switching_time"].hours()
                builder.switching_times.append((bool(self._scope.prefix), self._switching_hours))
        if "sources" in fields:
            fields = fields | {"sources": _as_mapping(fields["sources"])}
        readers = {
            "sources": self._read_source,
            "kinds": self._read_kind,
            "nodes": self._read_node,
            "sections": self._read_section,
            "switches": self._read_switch,
            "loads": self._read_load,
        }
        for part, read_row in readers.items():
            if part in fields:
                for name, entry in rows_of(part, fields[part], self._scope.file, files, builder):
                    with builder.problems:
                        read_row(bare_name(name, entry), entry)
        self._warn_of_doubts()

    def _doubt(self, name: str, entry: Entry, message: str) -> None:
        """Keep a warning for the end. The names that it is about will stand at the `{}` in the message."""
        self._doubts.setdefault(message, []).append((name, entry))

    def _warn_of_doubts(self) -> None:
        for name, (kind, entry) in self._without_length.items():
            if kind in self._kinds_with_lengths:
                self._doubt(name, entry, "there is no length for {}, as there is for others of the kind; 1 km is taken")
        for message, rows in self._doubts.items():
            names, entries = zip(*rows, strict=True)
            self._builder.problems.warn(entries[0].source, message.format(listing(names)))

    def _read_source(self, name: str, entry: Entry) -> None:
        fields = entry.fields(("capacity", "label"))
        node = self._scope.name(name, entry)
        if name in self._scope.bound:  # A source that `with` binds was only a stand-in for the outer node.
            return
        infeed = Infeed(entry.source, self._capacity_kw(name, fields))
        self._builder.define(self._grid.infeeds, node, infeed, entry.source)
        self._label_node(node, fields)

    def _read_kind(self, name: str, entry: Entry) -> None:
        self._builder.define(self._builder.kinds, self._scope.prefix + name, entry, entry.source)
        entry.fields(KIND_KEYS)  # Its keys are checked even if no section has this kind.

    def _read_node(self, name: str, entry: Entry) -> None:
        fields = {"label": entry} if isinstance(entry.content, str) else entry.fields(NODE_KEYS)
        node = self._scope.name(name, entry)
        self._builder.described_nodes[node] = entry.source
        self._label_node(node, fields)
        if "x" in fields or "y" in fields:
            entry.require("x", "y")
            self._grid.places[node] = fields["x"].number(least=-math.inf), fields["y"].number(least=-math.inf)
        if _has_figures(fields) and name not in self._scope.bound:
            self._add_fault(name, entry, fields)
            self._grid.faulty_nodes.append(node)

    def _read_section(self, name: str, entry: Entry) -> None:
        full_name = self._scope.prefix + name
        self._builder.bad_events.add(full_name)  # until its fault is defined
        if name in self._scope.bound:
            self._scope.mentioned.add(name)
            raise entry.error("`with` cannot replace a section; give it other figures under the include's `events`")
        stated = entry.fields(SECTION_KEYS, required=("from", "to"))
        start, end = self._node_at(stated["from"]), self._node_at(stated["to"])
        if start == end:
            raise entry.error(f"the section leads from {start} to itself")
        fields = self._inherited_from_kind(name, entry, stated) | stated
        if not _has_figures(fields):
            fields["probability"] = Entry("0", entry.source)
            self._doubt(name, entry, "there are no figures for {}, taken never to fail; `probability: 0` says so")
        section = Section(start, end, entry.source, self._capacity_kw(name, fields))
        length_km = kilometres(stated["length"]) if "length" in stated else None
        self._add_fault(name, entry, fields)
        if length_km is not None and _has_its_own_law(stated):
            self._doubt(name, entry, "the length of {} is not used: only the figures of a `kind` are per km")
        elif length_km is not None:
            fault = self._plant.events[full_name]
            self._plant.events[full_name] = fault._replace(law=fault.law.over_length(length_km))
        self._grid.sections[full_name] = section

    def _inherited_from_kind(self, name: str, entry: Entry, stated: Fields) -> Fields:
        """The keys that a section takes from its kind.

        One with a rate of its own still takes the kind's repair or tests. One with any other law takes no part of it.
        """
        if "kind" not in stated:
            return {}
        kind, kinds = stated["kind"].name(), self._builder.kinds
        definition = kinds.get(self._scope.prefix + kind) or kinds.get(kind)
        if definition is None:
            raise stated["kind"].error(f"unknown kind {kind}{choice_hint(kind, kinds)}")
        of_kind = definition.fields(KIND_KEYS)
        left_out = {"label"}
        if _has_its_own_law(stated):
            left_out.update(MAIN_KEYS)
            if stated.keys().isdisjoint(RATE_KEYS):
                left_out.update(UNIT_KEYS)
        elif "length" in stated:
            self._kinds_with_lengths.add(kind)
        else:
            self._without_length[name] = kind, entry
        return {key: value for key, value in of_kind.items() if key not in left_out}

    def _read_switch(self, name: str, entry: Entry) -> None:
        full_name = self._scope.prefix + name
        self._builder.bad_switches.add(full_name)  # until it has been read without an error
        fields = entry.fields(SWITCH_KEYS, required=("kind",))
        nodes = self._nodes_of_switch(entry, fields)
        switch = Switchgear(
            kind=fields["kind"].choice(SWITCH_KINDS),
            nodes=nodes,
            section=self._scope.name(fields["section"].name(), entry) if "section" in fields else "",
            source=entry.source,
            label=self._scope.labelled(optional_text(fields, "label")),
            is_open="open" in fields and fields["open"].flag(),
            trip_chance=fields["trip_chance"].probability() if "trip_chance" in fields else 1.0,
            close_chance=fields["close_chance"].probability() if "close_chance" in fields else 1.0,
            operating_hours=fields["operating_time"].hours() if "operating_time" in fields else self._switching_hours,
            cost=fields["cost"].number() if "cost" in fields else None,
        )
        if "trip_chance" in fields and not switch.is_protective:
            raise fields["trip_chance"].error("a disconnector never trips; make it a breaker or a fuse")
        self._builder.define(self._grid.switches, full_name, switch, entry.source)
        self._builder.bad_switches.discard(full_name)

    def _nodes_of_switch(self, entry: Entry, fields: Fields) -> tuple[str, ...]:
        nodes = tuple(node for key in ("between", "at") if key in fields for node in self._scope.names(fields[key]))
        place_keys = fields.keys() & {"section", "at", "between"}
        is_on_a_section = place_keys == {"section", "at"} and len(nodes) == 1
        is_between_nodes = place_keys == {"between"} and len(nodes) == len(set(nodes)) == 2
        if not (is_on_a_section or is_between_nodes):
            raise entry.error("a switch needs a `section` and the node it is `at`, or `between` with two nodes")
        return nodes

    def _read_load(self, name: str, entry: Entry) -> None:
        fields = entry.fields(LOAD_KEYS, required=("at", "power"))
        customers = _read_customers(fields["customers"]) if "customers" in fields else 1
        if is_apparent(fields["power"]):
            self._doubt(name, fields["power"], "the power of {} is in volt-amperes, taken at a power factor of 1")
        load = Load(
            node=self._node_at(fields["at"]),
            power_kw=kilowatts(fields["power"]),
            source=entry.source,
            label=self._scope.labelled(optional_text(fields, "label")),
            customers=customers,
            priority=fields["priority"].number() if "priority" in fields else 1.0,
        )
        self._builder.define(self._grid.loads, self._scope.prefix + name, load, entry.source)

    def _node_at(self, entry: Entry) -> str:
        return self._scope.name(entry.name(), entry)

    def _label_node(self, node: str, fields: Fields) -> None:
        if label := optional_text(fields, "label"):
            self._plant.node_labels[node] = self._scope.labelled(label)

    def _capacity_kw(self, name: str, fields: Fields) -> float:
        if "capacity" not in fields:
            return math.inf
        capacity = kilowatts(fields["capacity"])
        if not capacity:
            raise fields["capacity"].error("it must be above 0; leave it out if it is not known")
        if is_apparent(fields["capacity"]):
            self._doubt(name, fields["capacity"], "the capacity of {} is in volt-amperes, taken at a power factor of 1")
        return capacity

    def _add_fault(self, name: str, entry: Entry, fields: Fields) -> None:
        """Define the event of a short circuit on a section or a node, from those of its keys that an event has."""
        event_keys = {key: value for key, value in fields.items() if key in EVENT_KEYS}
        logic_sections.add_event(name, Entry(event_keys, entry.source, entry.key), self._scope, self._builder)


def _as_mapping(sources: Entry) -> Entry:
    """The sources may be a plain list of nodes."""
    if isinstance(sources.content, dict):
        return sources
    return Entry({element.name(): Entry(None, element.source) for element in sources.elements()}, sources.source)


def _has_figures(fields: Fields) -> bool:
    return not fields.keys().isdisjoint(LAW_KEYS)


def _has_its_own_law(section: Fields) -> bool:
    """Whether a section states how often it fails, and does not leave that to its kind."""
    lists_units = "units" in section and isinstance(section["units"].content, list)
    return lists_units or not section.keys().isdisjoint(MAIN_KEYS)


def _read_customers(entry: Entry) -> int:
    customers = entry.number()
    if customers != int(customers) or customers > _MOST_CUSTOMERS:
        raise entry.error(f"{entry.text()} is not a whole number up to {_MOST_CUSTOMERS:,}")
    return int(customers)
