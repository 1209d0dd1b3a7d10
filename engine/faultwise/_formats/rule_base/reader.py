"""Reads a rule base with all that it includes, and hands each section to its own reader.

The readers of grids and tables are imported only for a model that has some, which spares start-up.
"""

from collections.abc import Callable, Sequence
from dataclasses import replace
from pathlib import Path

from faultwise._errors import InputError, ModelError, Source
from faultwise._files import bundled
from faultwise._formats.entry import Entry, Fields, bare_name, optional_text, unknown_key
from faultwise._formats.model_files import ModelFiles
from faultwise._formats.plant_builder import PlantBuilder
from faultwise._formats.rule_base import decision_sections, logic_sections
from faultwise._formats.rule_base.scope import Scope
from faultwise._model.elements import Rule
from faultwise._model.formula import Formula, Gate
from faultwise._model.laws.repair import REPAIR_LAWS
from faultwise._wording import choice_hint, suggestion

FORMAT = 1
MOST_INCLUDE_DEPTH = 20
MOST_CREWS = 10_000
_INCLUDE_KEYS = ("file", "block", "as", "with", "label", "events", "after")

# The sections whose reader takes the whole section.
_READ_WHOLE: dict[str, Callable[[Entry, Scope, PlantBuilder], None]] = {
    "events": logic_sections.read_events,
    "network": logic_sections.read_network,
    "goals": logic_sections.read_goals,
}
# The sections that are lists. Their reader takes one element.
_READ_ELEMENT: dict[str, Callable[[Entry, Scope, PlantBuilder], None]] = {
    "rules": logic_sections.read_rule,
    "efficiency": logic_sections.read_level,
    "advice": decision_sections.read_advice,
}
# The sections that are mappings. Their reader takes one name and its entry.
_READ_NAMED: dict[str, Callable[[str, Entry, Scope, PlantBuilder], None]] = {
    "overrides": logic_sections.read_override,
    "common_causes": logic_sections.read_common_cause,
    "scenarios": decision_sections.read_scenario,
    "redundancy": decision_sections.read_place,
    "safety": decision_sections.read_measure,
}
_SETTINGS = ("faultwise", "title", "mission_time", "repair_law", "crews")
SECTIONS = (*_SETTINGS, "include", "equipment", "grid", *_READ_WHOLE, *_READ_ELEMENT, *_READ_NAMED)


def read_rule_bases(paths: Sequence[Path], builder: PlantBuilder, files: ModelFiles) -> None:
    """Add what these rule bases state to the builder's plant, and what is wrong with them to its problems."""
    reader = _RuleBaseReader(builder, files)
    for path in paths:
        with builder.problems:
            reader.read(Scope((path,)))


class _RuleBaseReader:
    """Reads the rule bases of one model. What a file includes is read before its own sections."""

    def __init__(self, builder: PlantBuilder, files: ModelFiles) -> None:
        self._builder, self._files = builder, files
        self._done: set[tuple[Path, str]] = set()  # files, each with the prefix that it was read under
        self._mission_source: Source | None = None
        self._crews_source: Source | None = None

    def read(self, scope: Scope) -> None:
        """Read the scope's file. One that is reached twice, with the same prefix, is read once."""
        builder = self._builder
        reading = scope.file.resolve(), scope.prefix
        if reading in self._done:
            return
        self._done.add(reading)
        try:
            sections = self._sections_of(scope)
        except (InputError, ModelError):
            builder.is_whole = False
            raise
        with builder.problems:
            scope = self._read_settings(sections, scope)
        if "events" in sections and isinstance(sections["events"].content, dict):
            scope.events.update(sections["events"].content)
        self._read_other_files(sections, scope)
        for key, section in sections.items():
            with builder.problems:
                self._read_section(key, section, scope)

    def _sections_of(self, scope: Scope) -> Fields:
        """The file's sections, once its format is known to be right. An included file need not state the format."""
        document = self._files.document(scope.file)
        sections = document.content if isinstance(document.content, dict) else {}
        if "faultwise" in sections:
            version = sections["faultwise"].text()
            if version not in ("1", "1.0"):
                raise sections["faultwise"].error(
                    f"format version {version} is not known to this release, which reads format {FORMAT};"
                    " upgrade Faultwise"
                )
        elif scope.is_root or not sections:
            raise document.error(f"this is not a rule base: it must hold the line `faultwise: {FORMAT}`")
        for key in sections.keys() - SECTIONS:
            self._builder.problems.error(sections[key].source, unknown_key(key, sections[key], SECTIONS).message)
        return sections

    def _read_section(self, key: str, section: Entry, scope: Scope) -> None:
        builder = self._builder
        if key == "grid":
            from faultwise._formats.rule_base.grid_section import read_grid

            read_grid(section, scope, builder, self._files)
        elif key in _READ_WHOLE:
            _READ_WHOLE[key](section, scope, builder)
        elif key in _READ_ELEMENT:
            for entry in section.elements():
                with builder.problems:
                    _READ_ELEMENT[key](entry, scope, builder)
        elif key in _READ_NAMED:
            for name, entry in section.items():
                with builder.problems:
                    _READ_NAMED[key](bare_name(name, entry), entry, scope, builder)

    # Settings

    def _read_settings(self, sections: Fields, scope: Scope) -> Scope:
        """Read the settings of the whole plant, and give the scope with this file's repair law."""
        plant = self._builder.plant
        if scope.is_root:
            plant.title = plant.title or optional_text(sections, "title")
        if "mission_time" in sections:
            self._read_mission_time(sections["mission_time"], scope)
        if "crews" in sections:
            self._read_crews(sections["crews"], scope)
        if "repair_law" in sections:
            return replace(scope, repair_law=sections["repair_law"].choice(REPAIR_LAWS))
        return scope

    def _read_mission_time(self, entry: Entry, scope: Scope) -> None:
        plant = self._builder.plant
        if self._mission_source is None and not scope.prefix:
            plant.mission_hours = entry.hours(zero=False)
            self._mission_source = entry.source
        elif entry.hours() != plant.mission_hours:
            in_force = f"{plant.mission_hours:g} h ({self._mission_source or 'default'})"
            self._report_conflict("mission_time", entry, scope, f"the model's one mission time is {in_force}")

    def _read_crews(self, entry: Entry, scope: Scope) -> None:
        plant = self._builder.plant
        crews = entry.count(MOST_CREWS)
        if self._crews_source is None and not scope.prefix:
            plant.crews = crews
            self._crews_source = entry.source
        elif crews != plant.crews:
            in_force = f"{plant.crews or 'no limit'} ({self._crews_source or 'default'})"
            self._report_conflict("crews", entry, scope, f"the whole model shares its crews, and has {in_force}")

    def _report_conflict(self, key: str, entry: Entry, scope: Scope, message: str) -> None:
        """A second value of a setting is an error in a file that the user named, and ignored in an included one."""
        if scope.is_root:
            raise entry.error(message)
        self._builder.problems.warn(entry.source, f"{key} is ignored: {message}")

    # Includes and tables

    def _read_other_files(self, sections: Fields, scope: Scope) -> None:
        for key, follow in (("include", self._include), ("equipment", self._read_equipment_table)):
            entries = sections[key].elements() if key in sections else []
            for entry in entries:
                with self._builder.problems:
                    try:
                        follow(entry, scope)
                    except ModelError:
                        self._builder.is_whole = False
                        raise
                    except InputError as error:
                        self._builder.is_whole = False
                        raise entry.error(str(error)) from None

    def _read_equipment_table(self, entry: Entry, scope: Scope) -> None:
        from faultwise._formats.tables.equipment.reader import read_equipment

        table = self._files.table(scope.file, entry, read_equipment)
        logic_sections.read_events(table, scope, self._builder)

    def _include(self, entry: Entry, scope: Scope) -> None:
        fields = entry.fields(_INCLUDE_KEYS) if isinstance(entry.content, dict) else {"file": entry}
        path = self._included_file(entry, fields, scope)
        chain = (*scope.chain, path)
        if path.resolve() in [earlier.resolve() for earlier in scope.chain]:
            raise entry.error(f"include cycle: {' -> '.join(map(str, chain))}; remove one of these includes")
        if len(chain) > MOST_INCLUDE_DEPTH:
            raise entry.error(f"includes nest deeper than the limit of {MOST_INCLUDE_DEPTH}")
        if "as" in fields:
            self._instantiate(fields, scope, chain)
        elif len(fields) > 1:
            raise entry.error("`with`, `label`, `events` and `after` make an instance, which needs a name: add `as`")
        elif path.suffix.lower() == ".xml" and not scope.prefix:
            self._files.fault_trees.append((path, self._files.content(path)))
        else:
            self.read(replace(scope, chain=chain))

    def _included_file(self, entry: Entry, fields: Fields, scope: Scope) -> Path:
        if len(fields.keys() & {"file", "block"}) != 1:
            raise entry.error("an include needs either `file`, or `block` for a bundled one")
        if "block" in fields:
            blocks = bundled("blocks")
            return blocks[fields["block"].choice(blocks)]
        return self._files.beside(scope.file, fields["file"].text())

    # Instances

    def _instantiate(self, fields: Fields, outer: Scope, chain: tuple[Path, ...]) -> None:
        """Read the last file of the chain as an instance, whose names get the prefix that `as` gives."""
        builder = self._builder
        instance = outer.prefix + fields["as"].name()
        prefix = f"{instance}."
        if (chain[-1].resolve(), prefix) in self._done:
            raise fields["as"].error(f"the instance {instance} is defined twice; rename one")
        bindings, overrides, delays = (_mapping_under(key, fields) for key in ("with", "events", "after"))
        bound = {name: self._bound_formula(prefix + name, entry, outer) for name, entry in bindings.items()}
        label = outer.labelled(optional_text(fields, "label") or fields["as"].name())
        scope = Scope(chain, outer.repair_law, prefix, label, bound, delays, depth=outer.depth + 1)
        self.read(scope)
        if builder.is_whole:
            self._check_delays(scope)
        if builder.is_whole and builder.is_grid_whole:
            self._check_bindings(bindings, scope)
            self._override(overrides, scope, outer)

    def _bound_formula(self, name: str, entry: Entry, outer: Scope) -> Formula:
        """What `with` binds a name to. A longer condition becomes a rule, so that explanations show it once."""
        formula = outer.condition(entry)
        if not isinstance(formula, Gate) or (formula.operator == "not" and isinstance(formula.operands[0], str)):
            return formula
        self._builder.plant.rules.append(Rule(formula, name, entry.source))
        return name

    def _check_delays(self, scope: Scope) -> None:
        for name in scope.delays.keys() - scope.delayed:
            message = f"{scope.file.name} has no delayed conclusion {name}{choice_hint(name, sorted(scope.delayed))}"
            self._builder.problems.error(scope.delays[name].source, message)

    def _check_bindings(self, bindings: Fields, scope: Scope) -> None:
        file, problems = scope.file.name, self._builder.problems
        for name, entry in bindings.items():
            if name not in scope.mentioned:
                problems.error(entry.source, f"{file} has no name {name}{suggestion(name, scope.mentioned)}")
            elif scope.prefix + name in self._builder.plant.events:
                problems.warn(
                    entry.source,
                    f"{scope.prefix}{name} stays an event: `with` does not reach into the instances that {file}"
                    " includes; bind it there",
                )

    def _override(self, overrides: Fields, scope: Scope, outer: Scope) -> None:
        """Apply the include's `events`. They rank between the `overrides` inside the instance and those beside it."""
        builder = self._builder
        for name, entry in overrides.items():
            full_name = scope.prefix + name
            if full_name in builder.repair_laws:
                written_in = replace(outer, repair_law=builder.repair_laws[full_name])
                with builder.problems:
                    logic_sections.override(full_name, entry, written_in, builder, depth=2 * outer.depth + 1)
            elif full_name not in builder.bad_events:
                hint = suggestion(name, scope.mentioned - {name})
                builder.problems.error(entry.source, f"{scope.file.name} has no event {name}{hint}")


def _mapping_under(key: str, fields: Fields) -> Fields:
    return dict(fields[key].items()) if key in fields else {}
