"""A whole plant, read and checked: what it holds, the logic that follows from that, and how its names are worded."""

from collections.abc import Collection, Iterable, Mapping, Sequence
from dataclasses import dataclass, field, replace
from pathlib import Path
from typing import TYPE_CHECKING

from faultwise._errors import InputError, Problem
from faultwise._model.advice_rules import AdviceRule
from faultwise._model.chance import HOURS_PER_YEAR, Clock
from faultwise._model.elements import CauseGroup, Event, Goal, Level, Link, Measure, Place, Rule, Scenario
from faultwise._model.formula import Formula, any_of, call_in, substitute, supplied
from faultwise._model.laws.group import COMMON_CAUSE, Group, GroupPart
from faultwise._model.laws.law import Law
from faultwise._model.strata import by_conclusion, least_delays, signs_under
from faultwise._support.caching import cached_property
from faultwise._wording import choice_hint, listing, suggestion

if TYPE_CHECKING:  # Most plants have none of these, so they are not imported at start-up.
    from faultwise._model.delays import Delays
    from faultwise._model.event_trees import EventTrees
    from faultwise._model.grid.wiring import Wiring

# By kind of event, and by the function in a name such as supplied(bus): the words for true and for false.
_STATE_WORDS = {
    "equipment": {True: "failed", False: "in service"},
    "hazard": {True: "present", False: "absent"},
    "switch": {True: "on", False: "off"},
}
_CALL_WORDS = {
    "supplied": {True: "is supplied", False: "is dead"},
    "restorable": {True: "can be restored by switching", False: "cannot be restored by switching"},
    "tripped": {True: "tripped", False: "has not tripped"},
    "open": {True: "is open", False: "is closed"},
}
# By the ending of the name of a switch's failure.
_FAILURE_WORDS = {"fails_to_trip": "failed to trip", "fails_to_close": "does not close"}
_LATEST_HOUR = 1e12


@dataclass(eq=False)
class Plant:
    """Everything that the files of a model state. The readers fill it in, and nothing changes it afterwards.

    Attributes:
        title: What results call it.
        mission_hours: The hour at which the long run takes what is never repaired.
        crews: How many repairs can go on at once, or None if there is no limit.
        events: The basic events, including those that common causes and a grid add.
        rules: The rules as written, then those of the grid.
        goals: The conclusions or events whose risks are asked for by default.
        labels: The labels of conclusions and goals. An event has its own.
        node_labels: The labels of the nodes of a network or a grid.
        sources: The nodes of the `network` section that always have power.
        links: The links of that section. Their rules are among `rules`.
        wiring: The grid, or None if there is none.
        grid_rules: The last of `rules`: those that the grid expands into.
        is_grid_fed: Whether other rules supply the grid's nodes too.
        settings: The names that are never in doubt, such as open(CB), each with its usual truth.
        cause_groups: The common-cause groups.
        common_causes: By member of such a group, the events that it shares with other members.
        event_trees: Open-PSA's event trees, or None if there are none.
        levels: The levels of efficiency.
        advice: The model's own advice rules. None switches off the built-in rule of that name.
        scenarios: The stored situations.
        places: By event, how a plan may add units to it.
        measures: The safety measures that are on offer.
        programme: The names of the measures in force.
        paths: The files that were asked for.
        files: Those, and all that they refer to.
        warnings: What was doubtful in the files.
        not_analysed: By its warning, each part of an Open-PSA model that no analysis takes in.
    """

    title: str = ""
    mission_hours: float = HOURS_PER_YEAR
    crews: int | None = None
    events: dict[str, Event] = field(default_factory=dict)
    rules: list[Rule] = field(default_factory=list)
    goals: dict[str, Goal] = field(default_factory=dict)
    labels: dict[str, str] = field(default_factory=dict)
    node_labels: dict[str, str] = field(default_factory=dict)
    sources: list[str] = field(default_factory=list)
    links: list[Link] = field(default_factory=list)
    wiring: "Wiring | None" = None
    grid_rules: tuple[Rule, ...] = ()
    is_grid_fed: bool = False
    settings: dict[str, bool] = field(default_factory=dict)
    cause_groups: dict[str, CauseGroup] = field(default_factory=dict)
    common_causes: dict[str, list[str]] = field(default_factory=dict)
    event_trees: "EventTrees | None" = None
    levels: list[Level] = field(default_factory=list)
    advice: dict[str, AdviceRule | None] = field(default_factory=dict)
    scenarios: dict[str, Scenario] = field(default_factory=dict)
    places: dict[str, Place] = field(default_factory=dict)
    measures: dict[str, Measure] = field(default_factory=dict)
    programme: tuple[str, ...] = ()
    paths: tuple[Path, ...] = ()
    files: list[Path] = field(default_factory=list)
    warnings: tuple[Problem, ...] = ()
    not_analysed: Mapping[Problem, str] = field(default_factory=dict)

    # Names

    def knows(self, name: str) -> bool:
        """Whether a condition can use the name: it is an event, a conclusion or a setting."""
        return name in self.events or name in self.rules_for or name in self.settings

    def is_statable(self, name: str) -> bool:
        """Whether a situation can give the name as failed or working: it is an event, or a part of a group."""
        return name in self.events or name in self.parts

    def is_inner(self, name: str) -> bool:
        """Whether it is a step of the grid's expansion, which means nothing to a user."""
        return name in self.grid_conclusions and not call_in(name)

    def observation(self, text: str) -> tuple[str, bool]:
        """The name in an observation, and whether it was seen to hold: `NAME` was, and `not NAME` was seen not to."""
        if text.lower().startswith("not ") and not self.knows(text):
            return text[len("not ") :].strip(), False
        return text, True

    # Events

    @cached_property
    def parts(self) -> Mapping[str, GroupPart]:
        """The units, voters and switches of groups, by the names that a situation gives them."""
        parts = (
            GroupPart(name, key)
            for name, event in self.events.items()
            if isinstance(event.law, Group)
            for key in event.law.parts()
            if key != COMMON_CAUSE
        )
        return {part.name: part for part in parts if not self.knows(part.name)}

    def law(self, name: str) -> Law:
        """The law of an event, or that of a group's part, with the failures that it shares with the others."""
        if name in self.events:
            return self.events[name].law
        part = self.parts[name]
        group = self.events[part.group].law
        assert isinstance(group, Group)
        return replace(group, beta=0.0).parts()[part.key]

    @property
    def shared_causes(self) -> set[str]:
        """The events that strike several members of a common-cause group at once."""
        return {cause for causes in self.common_causes.values() for cause in causes}

    def is_repaired_by_crews(self, event: str) -> bool:
        """A hazard passes by itself. A common cause is marked as one, but its damage needs repair."""
        group = self.cause_groups.get(self.events[event].group)
        return not self.events[group.members[0] if group else event].hazard

    @cached_property
    def grid_faults(self) -> Collection[str]:
        """The events that are short circuits."""
        return self.wiring.fault_points.keys() if self.wiring else ()

    @cached_property
    def grid_events(self) -> frozenset[str]:
        """The short circuits, and the failures of switches."""
        switches = self.wiring.switches if self.wiring else ()
        failures = [f"{switch}.{failure}" for switch in switches for failure in _FAILURE_WORDS]
        return frozenset(name for name in (*self.grid_faults, *failures) if name in self.events)

    def clock(self, time_hours: float | None = None) -> Clock:
        """The clock for a given hour, or else for the long run."""
        if time_hours is None:
            return Clock(self.mission_hours, long_run=True)
        if not 0 <= time_hours <= _LATEST_HOUR:
            raise InputError(f"the time must be between 0 and 1e12 hours, not {time_hours:g}")
        return Clock(float(time_hours), long_run=False)

    # Rules. `rules` are as written, `logic` has the common causes written in, and `timed_logic` the delays too.

    @cached_property
    def rules_for(self) -> Mapping[str, Sequence[Rule]]:
        """The `rules`, by conclusion."""
        return by_conclusion(self.rules)

    @property
    def written_rules(self) -> Sequence[Rule]:
        """The `rules` without those of the grid."""
        return self.rules[: len(self.rules) - len(self.grid_rules)]

    @cached_property
    def grid_conclusions(self) -> frozenset[str]:
        return frozenset(rule.conclusion for rule in self.grid_rules)

    def with_common_causes(self, formula: Formula) -> Formula:
        """The formula over independent events: a member of a common-cause group fails alone, or by a shared cause."""
        if not self.common_causes:
            return formula
        return substitute(formula, lambda name: any_of([name, *self.common_causes.get(name, ())]))

    @cached_property
    def logic(self) -> Sequence[Rule]:
        """The rules over independent events."""
        if not self.common_causes:
            return self.rules
        return [rule._replace(condition=self.with_common_causes(rule.condition)) for rule in self.rules]

    @cached_property
    def logic_for(self) -> Mapping[str, Sequence[Rule]]:
        """The `logic`, by conclusion."""
        return by_conclusion(self.logic) if self.common_causes else self.rules_for

    def demands(self) -> dict[str, Rule]:
        """For each event that is `on_demand`: its demand, as a rule that concludes the event. None is ever fired."""
        return {
            name: Rule(self.with_common_causes(event.on_demand), name)
            for name, event in self.events.items()
            if event.on_demand is not None
        }

    @cached_property
    def delays(self) -> "Delays | None":
        """The delayed rules written out as plain ones, or None if no rule has a delay."""
        if not any(rule.after_hours for rule in self.written_rules):
            return None
        from faultwise._model.delays import Delays

        return Delays(self.logic, self.events, self.settings, self.demands())

    @property
    def timed_logic(self) -> Sequence[Rule]:
        """The rules that the diagrams are built from: the `logic`, with its delays written out."""
        return self.delays.logic if self.delays else self.logic

    def support(self, formula: Formula) -> dict[str, int]:
        """The events under a formula: 1 if one can only bring it on, -1 if only prevent it, 0 if perhaps either."""
        return {name: sign for name, sign in signs_under([formula], self.logic_for).items() if name in self.events}

    def lead_hours(self, formula: Formula) -> dict[str, float]:
        """By name that can bring a formula about by holding: the least time that the delays take to pass it on."""
        return least_delays(formula, self.logic_for)

    # Goals and safety measures

    def select_goals(self, wanted: Iterable[str] = ()) -> tuple[str, ...]:
        """The goals asked for, or else all. Any event or conclusion may be asked for."""
        goals = _each_once(wanted)
        for goal in goals:
            if not self.knows(goal):
                raise InputError(f"unknown goal {goal}{self.hint(goal)}")
        if not goals and not self.goals:
            raise InputError(f"{self.paths[0]}: {self._why_no_goals()}")
        return goals or tuple(self.goals)

    def _why_no_goals(self) -> str:
        if self.wiring:
            node = next(reversed(self.wiring.nodes), "NODE")
            rule = f"{{if: not supplied({node}), then: dark}}"
            return f"loads are not goals; use `faultwise indices`, or add a rule such as {rule}"
        if self.event_trees:
            return "there are event trees, but no goals; use `analyze` or `report`"
        return "there is nothing to analyse; add a rule or name a goal under `goals`"

    def limit(self, goal: str) -> float | None:
        """The highest risk that is acceptable for a goal, or None if none is set."""
        return self.goals[goal].limit if goal in self.goals else None

    def goal_formula(self, goal: str) -> Formula:
        """The formula whose probability is the goal's risk: the goal itself, or the failure of a safety device."""
        devices = [device_event(name) for name in self.programme if self.measures[name].device]
        return any_of([self.with_common_causes(goal), *devices])

    def with_measures(self, measures: Iterable[str]) -> "Plant":
        """The plant with these safety measures in force: their devices are events, and every repair takes longer."""
        programme = _each_once(measures)
        for name in programme:
            if name not in self.measures:
                raise InputError(f"unknown safety measure {name}{choice_hint(name, self.measures)}")
        if not programme:
            return self
        events = dict(self.events)
        for name in programme:
            measure = self.measures[name]
            if measure.device:
                events[device_event(name)] = Event(measure.device, measure.source, measure.label)
        hours = sum(self.measures[name].adds_hours for name in programme)
        events = {name: event._replace(law=event.law.with_longer_repairs(hours)) for name, event in events.items()}
        return replace(self, events=events, programme=programme)

    # Names in words

    def label(self, name: str) -> str:
        """What people call an event, a conclusion or a group's part. It is the name itself if there is no label."""
        if self.labels.get(name):
            return self.labels[name]
        if name in self.events:
            return self.events[name].label or name
        if not self.knows(name) and name in self.parts:
            part = self.parts[name]
            return f"{self.label(part.group)}, {part.key}"
        return self.phrase(name, True) if self._call_in(name) else name

    def describe(self, name: str) -> str:
        """The label, with the name by which to find it in the rule base."""
        label = self.label(name)
        return label if label == name or self._call_in(name) else f"{label} ({name})"

    def phrase(self, name: str, holds: bool, *, verb: str = "holds") -> str:
        """That a name holds, or does not, in words: "Feeder 1 (failed)", "Bus B is dead".

        A conclusion that holds, and has no label, is given as its name and the `verb`.
        """
        if name in self.grid_faults:
            label = self.label(name)
            place = self.node_label(name) if label == name else label
            return f"{place} has a fault" if holds else f"{place} has no known fault"
        switch, _, failure = name.rpartition(".")
        if holds and self.wiring and switch in self.wiring.switches and failure in _FAILURE_WORDS:
            return f"{self.switch_label(switch)} {_FAILURE_WORDS[failure]}"
        if name in self.events:
            return f"{self.label(name)} ({_STATE_WORDS[self.events[name].kind][holds]})"
        if call := self._call_in(name):
            function, argument = call
            subject = self.switch_label(argument) if function in ("tripped", "open") else self.node_label(argument)
            return f"{subject} {_CALL_WORDS[function][holds]}"
        label = self.label(name)
        if not holds:
            return f"“{label}” does not hold"
        return f"{name} {verb}" if label == name else label

    def node_label(self, node: str) -> str:
        """The label of a node, or of a load that is named in its place."""
        if self.node_labels.get(node):
            return self.node_labels[node]
        is_load = self.wiring is not None and node in self.wiring.grid.loads and node not in self.wiring.nodes
        return self.load_label(node) if is_load else node

    def load_label(self, load: str) -> str:
        label = self.wiring.grid.loads[load].label if self.wiring else ""
        return label or load

    def switch_label(self, switch: str) -> str:
        if self.wiring and switch in self.wiring.grid.switches:
            return self.wiring.grid.switches[switch].label or switch
        return switch

    def describe_switch(self, switch: str) -> str:
        """A switch's label, with its name."""
        label = self.switch_label(switch)
        return label if label == switch else f"{label} ({switch})"

    def _call_in(self, name: str) -> tuple[str, str] | None:
        """As `call_in`, but not for an event or a user's conclusion that only looks like a name of the grid's."""
        call = None if name in self.events else call_in(name)
        if call is None:
            return None
        function, _ = call
        return call if self.wiring or function == "supplied" else None

    def hint(self, name: str) -> str:
        """The end of a message about an unknown name: what was probably meant. It may be empty."""
        if self.knows(supplied(name)):
            return f"; did you mean {supplied(name)}?"
        if "," in name and all(self.knows(piece.strip()) for piece in name.split(",")):
            return "; give each name by itself"
        if name in self.parts:
            return f"; {name} is a group's part"
        group, _, _ = name.rpartition(".")
        if parts := [part_name for part_name, part in self.parts.items() if part.group == group]:
            return f"; the group's parts are {listing(parts)}"
        conclusions = [conclusion for conclusion in self.rules_for if not self.is_inner(conclusion)]
        return suggestion(name, [*self.events, *conclusions]) or self._hint_from_labels(name)

    def _hint_from_labels(self, text: str) -> str:
        if len(text) > 3:  # Anything shorter is in too many labels.
            for name, event in self.events.items():
                if text.casefold() in event.label.casefold():
                    return f"; did you mean {name}?"
        return ""


def device_event(measure: str) -> str:
    """The name of the event that a safety measure's device has failed."""
    return f"device({measure})"


def _each_once(names: Iterable[str]) -> tuple[str, ...]:
    """One name or several, without repeats."""
    return tuple(dict.fromkeys([names] if isinstance(names, str) else names))
