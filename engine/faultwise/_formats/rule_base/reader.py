"""Reads a rule base, with all that it includes."""

from collections.abc import Callable
from dataclasses import replace
from pathlib import Path

from faultwise._errors import InputError, ModelError, Source
from faultwise._files import bundled
from faultwise._formats.entry import Entry, bare_name, optional_text, unknown_key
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

_WHOLE: dict[str, Callable[[Entry, Scope, PlantBuilder], None]] = {
    "events": logic_sections.read_events,
    "network": logic_sections.read_network,
    "goals": logic_sections.read_goals,
}
_LISTED: dict[str, Callable[[Entry, Scope, PlantBuilder], None]] = {
    "rules": logic_sections.read_rule,
    "efficiency": logic_sections.read_level,
    "advice": decision_sections.read_advice,
}
_NAMED: dict[str, Callable[[str, Entry, Scope, PlantBuilder], None]] = {
    "overrides": logic_sections.read_override,
    "common_causes": logic_sections.read_common_cause,
    "scenarios": decision_sections.read_scenario,
    "redundancy": decision_sections.read_place,
    "safety": decision_sections.read_measure,
}
SECTIONS = (
    "faultwise",
    "title",
    "mission_time",
    "repair_law",
    "crews",
    "include",
    "equipment",
    "grid",
    *_WHOLE,
    *_LISTED,
    *_NAMED,
)


class RuleBaseReader:
    def __init__(self, builder: PlantBuilder, files: ModelFiles) -> None:
        self._builder, self._files = builder, files
        self._merged: set[tuple[Path, str]] = set()
        self._mission: Source | None = None
        self._crews: Source | None = None

    def read(self, scope: Scope) -> None:
        """Read the last file of the scope's chain. A file that is reached twice is merged once."""
        path = scope.chain[-1]
        if (path.resolve(), scope.prefix) in self._merged:
            return
        self._merged.add((path.resolve(), scope.prefix))
        was_whole, self._builder.is_whole = self._builder.is_whole, False
        sections = self._sections(self._files.document(path), is_root=len(scope.chain) == 1)
        self._builder.is_whole = was_whole
        with self._builder.problems:
            scope = self._read_settings(sections, scope)
        if "events" in sections and isinstance(events := sections["events"].content, dict):
            scope.events.update(events)
        for key in ("include", "equipment"):
            for entry in sections[key].elements() if key in sections else ():
                with self._builder.problems:
                    self._follow(key, entry, scope)
        for key, section in sections.items():
            with self._builder.problems:
                self._read_section(key, section, scope)

    def _sections(self, document: Entry, *, is_root: bool) -> dict[str, Entry]:
        sections = document.content if isinstance(document.content, dict) else {}
        if "faultwise" not in sections and (is_root or not sections):
            raise document.error(f"this is not a rule base: it must hold the line `faultwise: {FORMAT}`")
        if "faultwise" in sections and (version := sections["faultwise"].text()) not in ("1", "1.0"):
            raise sections["faultwise"].error(
                f"format version {version} is not known to this release, which reads format {FORMAT}; upgrade Faultwise"
            )
        for key in sections.keys() - SECTIONS:
            self._builder.problems.error(sections[key].source, unknown_key(key, sections[key], SECTIONS).message)
        return sections

    def _read_settings(self, sections: dict[str, Entry], scope: Scope) -> Scope:
        plant = self._builder.plant
        if len(scope.chain) == 1:
            plant.title = plant.title or optional_text(sections, "title")
        if entry := sections.get("mission_time"):
            if self._mission is None and not scope.prefix:
                plant.mission_hours, self._mission = entry.hours(zero=False), entry.source
            elif entry.hours() != plant.mission_hours:
                message = f"the model's one mission time is {plant.mission_hours:g} h ({self._mission or 'default'})"
                if len(scope.chain) == 1:
                    raise entry.error(message)
                self._builder.problems.warn(entry.source, f"mission_time is ignored: {message}")
        if entry := sections.get("crews"):
            self._read_crews(entry, scope)
        if "repair_law" in sections:
            return replace(scope, repair_law=sections["repair_law"].choice(REPAIR_LAWS))
        return scope

    def _read_crews(self, entry: Entry, scope: Scope) -> None:
        plant, crews = self._builder.plant, entry.count(MOST_CREWS)
        if self._crews is None and not scope.prefix:
            plant.crews, self._crews = crews, entry.source
        elif crews != plant.crews:
            message = f"the whole model shares its crews, and has {plant.crews or 'no limit'}"
            message += f" ({self._crews or 'default'})"
            if len(scope.chain) == 1:
                raise entry.error(message)
            self._builder.problems.warn(entry.source, f"crews is ignored: {message}")

    def _read_section(self, key: str, section: Entry, scope: Scope) -> None:
        builder = self._builder
        if key == "grid":
            from faultwise._formats.rule_base.grid_section import read_grid

            read_grid(section, scope, builder, self._files)
        if key in _WHOLE:
            _WHOLE[key](section, scope, builder)
        for entry in section.elements() if key in _LISTED else ():
            with builder.problems:
                _LISTED[key](entry, scope, builder)
        for name, entry in section.items() if key in _NAMED else ():
            with builder.problems:
                _NAMED[key](bare_name(name, entry), entry, scope, builder)

    def _follow(self, key: str, entry: Entry, scope: Scope) -> None:
        try:
            if key == "include":
                self._include(entry, scope)
            else:
                from faultwise._formats.tables.equipment.reader import read_equipment

                table = self._files.table(scope.chain[-1], entry, read_equipment)
                logic_sections.read_events(table, scope, self._builder)
        except (InputError, ModelError) as error:
            self._builder.is_whole = False
            raise error if isinstance(error, ModelError) else entry.error(str(error)) from None

    def _include(self, entry: Entry, scope: Scope) -> None:
        is_mapping = isinstance(entry.content, dict)
        fields = entry.fields(_INCLUDE_KEYS) if is_mapping else {"file": entry}
        if ("file" in fields) == ("block" in fields):
            raise entry.error("an include needs either `file`, or `block` for a bundled one")
        if "block" in fields:
            path = bundled("blocks")[fields["block"].choice(bundled("blocks"))]
        else:
            path = self._files.beside(scope.chain[-1], fields["file"].text())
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

    def _instantiate(self, fields: dict[str, Entry], outer: Scope, chain: tuple[Path, ...]) -> None:
        prefix = f"{outer.prefix}{fields['as'].name()}."
        if (chain[-1].resolve(), prefix) in self._merged:
            raise fields["as"].error(f"the instance {prefix[:-1]} is defined twice; rename one")
        given, overrides, delays = (dict(fields[k].items()) if k in fields else {} for k in ("with", "events", "after"))
        bound = {name: self._binding(prefix + name, entry, outer) for name, entry in given.items()}
        label = outer.labelled(optional_text(fields, "label") or fields["as"].name())
        scope = Scope(chain, outer.repair_law, prefix, label, bound, delays=delays, depth=outer.depth + 1)
        self.read(scope)
        for name in delays.keys() - scope.delayed if self._builder.is_whole else ():
            message = f"{chain[-1].name} has no delayed conclusion {name}{choice_hint(name, sorted(scope.delayed))}"
            self._builder.problems.error(delays[name].source, message)
        if self._builder.is_whole and self._builder.is_grid_whole:
            self._check_bindings(given, scope)
            self._override(overrides, scope, outer)

    def _check_bindings(self, given: dict[str, Entry], scope: Scope) -> None:
        file, problems = scope.chain[-1].name, self._builder.problems
        for name, entry in given.items():
            if name not in scope.mentioned:
                problems.error(entry.source, f"{file} has no name {name}{suggestion(name, scope.mentioned)}")
            elif scope.prefix + name in self._builder.plant.events:
                problems.warn(
                    entry.source,
                    f"{scope.prefix}{name} stays an event: `with` does not reach into the instances that {file}"
                    " includes; bind it there",
                )

    def _override(self, overrides: dict[str, Entry], scope: Scope, outer: Scope) -> None:
        """They rank between the `overrides` inside the instance and those beside it."""
        builder = self._builder
        for name, entry in overrides.items():
            with builder.problems:
                if law := builder.repair_laws.get(whole := scope.prefix + name):
                    written_in = replace(outer, repair_law=law)
                    logic_sections.override(whole, entry, written_in, builder, depth=2 * outer.depth + 1)
                elif whole not in builder.bad_events:
                    hint = suggestion(name, scope.mentioned - {name})
                    builder.problems.error(entry.source, f"{scope.chain[-1].name} has no event {name}{hint}")

    def _binding(self, name: str, entry: Entry, outer: Scope) -> Formula:
        """A longer condition becomes a rule, so that explanations show it once."""
        formula = outer.condition(entry)
        if not isinstance(formula, Gate) or (formula.operator == "not" and isinstance(formula.operands[0], str)):
            return formula
        self._builder.plant.rules.append(Rule(formula, name, entry.source))
        return name
