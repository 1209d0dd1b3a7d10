"""Reads the `grid` section."""

import math

from faultwise._formats.entry import Entry, bare_name, optional_text
from faultwise._formats.grid_units import is_apparent, kilometres, kilowatts
from faultwise._formats.model_files import ModelFiles
from faultwise._formats.plant_builder import PlantBuilder
from faultwise._formats.rule_base import logic_sections
from faultwise._formats.rule_base.event_laws import EVENT_KEYS, LAW_KEYS, MAIN_KEYS, UNIT_KEYS
from faultwise._formats.rule_base.grid_parts import rows_of
from faultwise._formats.rule_base.scope import Scope
from faultwise._model.grid.equipment import SWITCH_KINDS, Grid, Infeed, Load, Section, Switchgear
from faultwise._wording import choice_hint, listing

GRID_KEYS = ("switching_time", "sources", "kinds", "nodes", "sections", "switches", "loads")
NODE_KEYS = ("x", "y", *EVENT_KEYS)
KIND_KEYS = ("capacity", *EVENT_KEYS)
SECTION_KEYS = ("from", "to", "kind", "length", *KIND_KEYS)
SWITCH_KEYS = (
    *("kind", "section", "at", "between", "label", "open"),
    *("trip_chance", "close_chance", "operating_time", "cost"),
)
LOAD_KEYS = ("at", "power", "customers", "priority", "label")
_MOST_CUSTOMERS = 10**9


class GridReader:
    def __init__(self, scope: Scope, builder: PlantBuilder) -> None:
        self._scope, self._builder, self._plant = scope, builder, builder.plant
        self._grid = builder.grid = builder.grid or Grid()
        self._switching_hours: float | None = None
        self._doubts: dict[str, list[tuple[str, Entry]]] = {}
        self._measured: set[str] = set()  # the kinds that some section has a length of
        self._unmeasured: dict[str, tuple[str, Entry]] = {}

    def read(self, fields: dict[str, Entry], files: ModelFiles) -> None:
        with self._builder.problems:
            if "switching_time" in fields:
                self._switching_hours = fields["switching_time"].hours()
                self._builder.switching_times.append((bool(self._scope.prefix), self._switching_hours))
        if "sources" in fields and not isinstance((listed := fields["sources"]).content, dict):
            named = {element.name(): Entry(None, element.source) for element in listed.elements()}
            fields = fields | {"sources": Entry(named, listed.source)}
        readers = (self._source, self._kind, self._node, self._section, self._switch, self._load)
        for key, read in zip(GRID_KEYS[1:], readers, strict=True):
            rows = rows_of(key, fields[key], self._scope.chain[-1], files, self._builder) if key in fields else ()
            for name, entry in rows:
                with self._builder.problems:
                    read(bare_name(name, entry), entry)
        for name, (kind, entry) in self._unmeasured.items():
            if kind in self._measured:
                self._doubt(name, entry, "there is no length for {}, as there is for others of the kind; 1 km is taken")
        for message, found in self._doubts.items():
            self._builder.problems.warn(found[0][1].source, message.format(listing([name for name, _ in found])))

    def _doubt(self, name: str, entry: Entry, message: str) -> None:
        self._doubts.setdefault(message, []).append((name, entry))

    def _capacity(self, name: str, fields: dict[str, Entry]) -> float:
        if "capacity" not in fields:
            return math.inf
        if not (capacity := kilowatts(fields["capacity"])):
            raise fields["capacity"].error("it must be above 0; leave it out if it is not known")
        if is_apparent(fields["capacity"]):
            self._doubt(name, fields["capacity"], "the capacity of {} is in volt-amperes, taken at a power factor of 1")
        return capacity

    def _node_at(self, entry: Entry) -> str:
        return self._scope.name(entry.name(), entry)

    def _source(self, name: str, entry: Entry) -> None:
        fields = entry.fields(("capacity", "label"))
        node = self._scope.name(name, entry)
        if name not in self._scope.bound:  # A source that `with` binds was only a stand-in for the outer node.
            self._builder.define(
                self._grid.infeeds, node, Infeed(entry.source, self._capacity(name, fields)), entry.source
            )
            if label := optional_text(fields, "label"):
                self._plant.node_labels[node] = self._scope.labelled(label)

    def _kind(self, name: str, entry: Entry) -> None:
        self._builder.define(self._builder.kinds, self._scope.prefix + name, entry, entry.source)
        entry.fields(KIND_KEYS)  # also if no section has this kind

    def _node(self, name: str, entry: Entry) -> None:
        fields = {"label": entry} if isinstance(entry.content, str) else entry.fields(NODE_KEYS)
        node = self._scope.name(name, entry)
        self._builder.described_nodes[node] = entry.source
        if label := optional_text(fields, "label"):
            self._plant.node_labels[node] = self._scope.labelled(label)
        if "x" in fields or "y" in fields:
            entry.fields(NODE_KEYS, required=("x", "y"))
            self._grid.places[node] = fields["x"].number(-math.inf), fields["y"].number(-math.inf)
        if not fields.keys().isdisjoint((*LAW_KEYS, "state")) and name not in self._scope.bound:
            self._event(name, entry, fields)
            self._grid.faulty_nodes.append(node)

    def _event(self, name: str, entry: Entry, fields: dict[str, Entry]) -> None:
        figures = Entry({key: fields[key] for key in fields if key in EVENT_KEYS}, entry.source, entry.key)
        logic_sections.add_event(name, figures, self._scope, self._builder)

    def _section(self, name: str, entry: Entry) -> None:
        whole = self._scope.prefix + name
        self._builder.bad_events.add(whole)
        if name in self._scope.bound:
            self._scope.mentioned.add(name)
            raise entry.error("`with` cannot replace a section; give it other figures under the include's `events`")
        own = entry.fields(SECTION_KEYS, required=("from", "to"))
        start, end = self._node_at(own["from"]), self._node_at(own["to"])
        if start == end:
            raise entry.error(f"the section leads from {start} to itself")
        usual = self._usual(own["kind"]) if "kind" in own else {}
        lists_units = "units" in own and isinstance(own["units"].content, list)
        if has_own_rate := lists_units or not own.keys().isdisjoint(MAIN_KEYS):
            replaced = MAIN_KEYS if own.keys() & {"failure_rate", "mtbf"} else (*MAIN_KEYS, *UNIT_KEYS)
            usual = {key: value for key, value in usual.items() if key not in replaced}
        elif "kind" in own and "length" in own:
            self._measured.add(own["kind"].name())
        elif "kind" in own:
            self._unmeasured[name] = own["kind"].name(), entry
        fields = {key: value for key, value in usual.items() if key != "label"} | own
        if fields.keys().isdisjoint((*LAW_KEYS, "state")):
            fields["probability"] = Entry("0", entry.source)
            self._doubt(name, entry, "there are no figures for {}, taken never to fail; `probability: 0` says so")
        section = Section(start, end, entry.source, self._capacity(name, fields))
        length = kilometres(own["length"]) if "length" in own else None
        self._event(name, entry, fields)
        if length is not None and has_own_rate:
            self._doubt(name, entry, "the length of {} is not used: only the figures of a `kind` are per km")
        elif length is not None and (event := self._plant.events.get(whole)):
            self._plant.events[whole] = event._replace(law=event.law.over_length(length))
        self._grid.sections[whole] = section

    def _usual(self, kind: Entry) -> dict[str, Entry]:
        kinds = self._builder.kinds
        if (found := kinds.get(self._scope.prefix + kind.name()) or kinds.get(kind.name())) is None:
            raise kind.error(f"unknown kind {kind.name()}{choice_hint(kind.name(), kinds)}")
        return found.fields(KIND_KEYS)

    def _switch(self, name: str, entry: Entry) -> None:
        self._builder.bad_switches.add(whole := self._scope.prefix + name)
        fields = entry.fields(SWITCH_KEYS, required=("kind",))
        nodes = tuple(node for key in ("between", "at") if key in fields for node in self._scope.names(fields[key]))
        place = fields.keys() & {"section", "at", "between"}
        if (place, len(set(nodes)), len(nodes)) not in (({"section", "at"}, 1, 1), ({"between"}, 2, 2)):
            raise entry.error("a switch needs a `section` and the node it is `at`, or `between` with two nodes")
        gear = Switchgear(
            fields["kind"].choice(SWITCH_KINDS),
            nodes,
            self._scope.name(fields["section"].name(), entry) if "section" in fields else "",
            entry.source,
            self._scope.labelled(optional_text(fields, "label")),
            "open" in fields and fields["open"].flag(),
            fields["trip_chance"].probability() if "trip_chance" in fields else 1.0,
            fields["close_chance"].probability() if "close_chance" in fields else 1.0,
            fields["operating_time"].hours() if "operating_time" in fields else self._switching_hours,
            fields["cost"].number() if "cost" in fields else None,
        )
        if "trip_chance" in fields and not gear.protects:
            raise fields["trip_chance"].error("a disconnector never trips; make it a breaker or a fuse")
        self._builder.define(self._grid.switches, whole, gear, entry.source)
        self._builder.bad_switches.discard(whole)

    def _load(self, name: str, entry: Entry) -> None:
        fields = entry.fields(LOAD_KEYS, required=("at", "power"))
        customers = fields["customers"].number() if "customers" in fields else 1
        if customers != int(customers) or customers > _MOST_CUSTOMERS:
            raise fields["customers"].error(
                f"{fields['customers'].text()} is not a whole number up to {_MOST_CUSTOMERS:,}"
            )
        if is_apparent(fields["power"]):
            self._doubt(name, fields["power"], "the power of {} is in volt-amperes, taken at a power factor of 1")
        load = Load(
            self._node_at(fields["at"]),
            kilowatts(fields["power"]),
            entry.source,
            self._scope.labelled(optional_text(fields, "label")),
            int(customers),
            fields["priority"].number() if "priority" in fields else 1.0,
        )
        self._builder.define(self._grid.loads, self._scope.prefix + name, load, entry.source)


def read_grid(section: Entry, scope: Scope, builder: PlantBuilder, files: ModelFiles) -> None:
    known = len(builder.problems)
    with builder.problems:
        GridReader(scope, builder).read(section.fields(GRID_KEYS), files)
    builder.is_grid_whole &= not builder.problems.has_errors_since(known)
