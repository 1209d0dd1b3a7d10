"""A whole plant, read and validated."""

from collections.abc import Collection, Iterable, Mapping, Sequence
from dataclasses import dataclass, field, replace
from pathlib import Path
from typing import TYPE_CHECKING

from faultwise._errors import InputError, Problem
from faultwise._model.advice_rules import AdviceRule
from faultwise._model.chance import HOURS_PER_YEAR, Clock
from faultwise._model.elements import CauseGroup, Event, Goal, Level, Link, Measure, Place, Rule, Scenario
from faultwise._model.event_trees import EventTrees
from faultwise._model.formula import Formula, any_of, call_in, substitute, supplied
from faultwise._model.grid.wiring import Wiring
from faultwise._model.laws.group import COMMON_CAUSE, Group, GroupPart
from faultwise._model.laws.law import Law
from faultwise._model.situation import Situation
from faultwise._model.strata import by_conclusion, least_delays, signs_under
from faultwise._support.caching import cached_property
from faultwise._wording import choice_hint, listing, suggestion

if TYPE_CHECKING:
    from faultwise._model.delays import Delays

_STATE_WORDS = {"equipment": ("in service", "failed"), "hazard": ("absent", "present"), "switch": ("off", "on")}
_FAILURE_WORDS = {"fails_to_trip": "failed to trip", "fails_to_close": "does not close"}
_CALL_WORDS = {
    "supplied": ("is dead", "is supplied"),
    "restorable": ("cannot be restored by switching", "can be restored by switching"),
    "tripped": ("has not tripped", "tripped"),
    "open": ("is closed", "is open"),
}


@dataclass(eq=False)
class Plant:
    """Everything that the files state. The readers fill it in; nothing changes it afterwards."""

    title: str = ""
    mission_hours: float = HOURS_PER_YEAR
    crews: int | None = None  # how many repairs can go on at once, if there is a limit
    events: dict[str, Event] = field(default_factory=dict)
    rules: list[Rule] = field(default_factory=list)
    goals: dict[str, Goal] = field(default_factory=dict)
    labels: dict[str, str] = field(default_factory=dict)
    node_labels: dict[str, str] = field(default_factory=dict)
    sources: list[str] = field(default_factory=list)
    links: list[Link] = field(default_factory=list)
    wiring: Wiring | None = None
    grid_rules: tuple[Rule, ...] = ()  # the last of `rules`: those that the grid expands into
    is_grid_fed: bool = False  # whether other rules supply its nodes too
    settings: dict[str, bool] = field(default_factory=dict)  # names that are never in doubt, as they usually are
    cause_groups: dict[str, CauseGroup] = field(default_factory=dict)
    common_causes: dict[str, list[str]] = field(default_factory=dict)  # member → the events it shares with others
    event_trees: EventTrees | None = None
    levels: list[Level] = field(default_factory=list)
    advice: dict[str, AdviceRule | None] = field(default_factory=dict)  # None switches a built-in rule off
    scenarios: dict[str, Scenario] = field(default_factory=dict)
    places: dict[str, Place] = field(default_factory=dict)
    measures: dict[str, Measure] = field(default_factory=dict)
    programme: tuple[str, ...] = ()  # the measures in force
    paths: tuple[Path, ...] = ()  # the files that were asked for
    files: list[Path] = field(default_factory=list)  # those, and all that they refer to
    warnings: tuple[Problem, ...] = ()
    not_analysed: Mapping[Problem, str] = field(default_factory=dict)

    @cached_property
    def rules_for(self) -> Mapping[str, Sequence[Rule]]:
        return by_conclusion(self.rules)

    @property
    def written_rules(self) -> Sequence[Rule]:
        return self.rules[: len(self.rules) - len(self.grid_rules)]

    @cached_property
    def grid_conclusions(self) -> frozenset[str]:
        return frozenset(rule.conclusion for rule in self.grid_rules)

    @cached_property
    def grid_faults(self) -> Collection[str]:
        """The events that are short circuits."""
        return self.wiring.fault_points.keys() if self.wiring else ()

    @cached_property
    def grid_events(self) -> frozenset[str]:
        """The short circuits, and the failures of switches."""
        failures = (f"{name}.{way}" for name in (self.wiring.switches if self.wiring else ()) for way in _FAILURE_WORDS)
        return frozenset(name for name in (*self.grid_faults, *failures) if name in self.events)

    def is_inner(self, name: str) -> bool:
        """Whether it is a step of the grid's expansion, which means nothing to a user."""
        return name in self.grid_conclusions and not call_in(name)

    @cached_property
    def parts(self) -> Mapping[str, GroupPart]:
        parts = (
            GroupPart(name, key)
            for name, event in self.events.items()
            if isinstance(event.law, Group)
            for key in event.law.parts()
            if key != COMMON_CAUSE
        )
        return {part.name: part for part in parts if not self.knows(part.name)}

    def is_statable(self, name: str) -> bool:
        return name in self.events or name in self.parts

    def law(self, name: str) -> Law:
        """Of an event, or of a group's part."""
        if name not in self.events and isinstance(group := self.events[self.parts[name].group].law, Group):
            return replace(group, beta=0.0).structure()[1][self.parts[name].key]
        return self.events[name].law

    def is_repaired_by_crews(self, event: str) -> bool:
        """A hazard passes by itself. A common cause is marked as one, but its damage needs repair."""
        group = self.cause_groups.get(self.events[event].group)
        return not self.events[group.members[0] if group else event].hazard

    @cached_property
    def logic(self) -> Sequence[Rule]:
        """The rules over independent events."""
        if not self.common_causes:
            return self.rules
        return [rule._replace(condition=self.expand(rule.condition)) for rule in self.rules]

    @cached_property
    def logic_for(self) -> Mapping[str, Sequence[Rule]]:
        return by_conclusion(self.logic) if self.common_causes else self.rules_for

    @cached_property
    def delays(self) -> "Delays | None":
        if not any(rule.after_hours for rule in self.written_rules):
            return None
        from faultwise._model.delays import Delays

        return Delays(self)

    @property
    def timed_logic(self) -> Sequence[Rule]:
        """The rules that the diagrams are built from: with their delays written out."""
        return self.delays.logic if self.delays else self.logic

    def expand(self, formula: Formula) -> Formula:
        """A member of a common-cause group fails by itself, or by a cause that it shares."""
        if not self.common_causes:
            return formula
        return substitute(formula, lambda name: any_of([name, *self.common_causes.get(name, ())]))

    def goal_formula(self, goal: str) -> Formula:
        return any_of(
            [self.expand(goal), *(device_event(name) for name in self.programme if self.measures[name].device)]
        )

    def support(self, formula: Formula) -> dict[str, int]:
        """The events under a formula: 1 if one can only bring it on, -1 if only prevent it, 0 if perhaps either."""
        return {name: sign for name, sign in signs_under([formula], self.logic_for).items() if name in self.events}

    def lead_hours(self, formula: Formula) -> dict[str, float]:
        """By name that can bring a formula about by holding: the least time that the delays take to pass it on."""
        return least_delays(formula, self.logic_for)

    def knows(self, name: str) -> bool:
        return name in self.events or name in self.rules_for or name in self.settings

    def hint(self, name: str) -> str:
        if self.knows(supplied(name)):
            return f"; did you mean {supplied(name)}?"
        if "," in name and all(self.knows(part.strip()) for part in name.split(",")):
            return "; give each name by itself"
        if own := [part for part, (group, _) in self.parts.items() if group == name.rpartition(".")[0]]:
            return f"; {name} is a group's part" if name in own else f"; the group's parts are {listing(own)}"
        labelled = (
            own for own, event in self.events.items() if event.label and name.casefold() in event.label.casefold()
        )
        by_name = suggestion(name, [*self.events, *(own for own in self.rules_for if not self.is_inner(own))])
        return by_name or next((f"; did you mean {own}?" for own in labelled if len(name) > 3), "")

    def label(self, name: str) -> str:
        if label := self.labels.get(name) or (name in self.events and self.events[name].label):
            return label
        if not self.knows(name) and (part := self.parts.get(name)):
            return f"{self.label(part.group)}, {part.key}"
        return self.phrase(name, True) if self._call_in(name) else name

    def _call_in(self, name: str) -> tuple[str, str] | None:
        """An event, or a conclusion of the user's, may look like one of a grid's."""
        call = None if name in self.events else call_in(name)
        return call if call and (self.wiring or call[0] == "supplied") else None

    def node_label(self, node: str) -> str:
        load = self.wiring.grid.loads.get(node) if self.wiring and node not in self.wiring.nodes else None
        return self.node_labels.get(node) or (load.label if load else "") or node

    def load_label(self, load: str) -> str:
        return (self.wiring.grid.loads[load].label if self.wiring else "") or load

    def switch_label(self, switch: str) -> str:
        gear = self.wiring.grid.switches.get(switch) if self.wiring else None
        return (gear.label if gear else "") or switch

    def describe_switch(self, switch: str) -> str:
        label = self.switch_label(switch)
        return label if label == switch else f"{label} ({switch})"

    def phrase(self, name: str, holds: bool) -> str:
        if name in self.grid_faults:
            label = self.label(name) if self.label(name) != name else self.node_label(name)
            return f"{label} has {'a' if holds else 'no known'} fault"
        switch, _, failure = name.rpartition(".")
        if holds and self.wiring and switch in self.wiring.switches and failure in _FAILURE_WORDS:
            return f"{self.switch_label(switch)} {_FAILURE_WORDS[failure]}"
        if name in self.events:
            return f"{self.label(name)} ({_STATE_WORDS[self.events[name].kind][holds]})"
        if call := self._call_in(name):
            subject = self.switch_label if call[0] in ("tripped", "open") else self.node_label
            return f"{subject(call[1])} {_CALL_WORDS[call[0]][holds]}"
        if holds and self.label(name) != name:
            return self.label(name)
        return f"{name} holds" if holds else f"“{self.label(name)}” does not hold"

    def describe(self, name: str) -> str:
        """The label, with the name by which to find it in the rule base."""
        label = self.label(name)
        return label if label == name or self._call_in(name) else f"{label} ({name})"

    def clock(self, time_hours: float | None = None) -> Clock:
        if time_hours is None:
            return Clock(self.mission_hours, long_run=True)
        if not 0 <= time_hours <= 1e12:
            raise InputError(f"the time must be between 0 and 1e12 hours, not {time_hours:g}")
        return Clock(float(time_hours), long_run=False)

    def select_goals(self, wanted: Iterable[str] = ()) -> tuple[str, ...]:
        """The goals asked for, or all. Any event or conclusion may be asked for."""
        goals = tuple(dict.fromkeys([wanted] if isinstance(wanted, str) else wanted))
        for goal in goals:
            if not self.knows(goal):
                raise InputError(f"unknown goal {goal}{self.hint(goal)}")
        if not goals and not self.goals and self.wiring:
            raise InputError(
                f"{self.paths[0]}: loads are not goals; use `faultwise indices`, or add a rule such as"
                f" {{if: not supplied({next(reversed(self.wiring.nodes), 'NODE')}), then: dark}}"
            )
        if not goals and not self.goals and self.event_trees:
            raise InputError(f"{self.paths[0]}: there are event trees, but no goals; use `analyze` or `report`")
        if not goals and not self.goals:
            raise InputError(f"{self.paths[0]}: there is nothing to analyse; add a rule or name a goal under `goals`")
        return goals or tuple(self.goals)

    def limit(self, goal: str) -> float | None:
        return self.goals[goal].limit if goal in self.goals else None

    def resolve(self, situation: Situation | None) -> Situation:
        """Use `checked_situation`."""
        from faultwise._model.checks.situation_names import checked_situation

        return checked_situation(self, situation)

    def observation(self, text: str) -> tuple[str, bool]:
        """`NAME` was seen to hold, and `not NAME` not to."""
        return (text[4:].strip(), False) if text[:4].lower() == "not " and not self.knows(text) else (text, True)

    def under(self, measures: Iterable[str]) -> "Plant":
        """The plant with these safety measures in force."""
        programme = tuple(dict.fromkeys([measures] if isinstance(measures, str) else measures))
        for name in programme:
            if name not in self.measures:
                raise InputError(f"unknown safety measure {name}{choice_hint(name, self.measures)}")
        if not programme:
            return self
        events = dict(self.events)
        for name in programme:
            if device := (measure := self.measures[name]).device:
                events[device_event(name)] = Event(device, measure.source, measure.label)
        delay = sum(self.measures[name].adds_hours for name in programme)
        events = {name: event._replace(law=event.law.with_longer_repairs(delay)) for name, event in events.items()}
        return replace(self, events=events, programme=programme)


def device_event(measure: str) -> str:
    return f"device({measure})"
