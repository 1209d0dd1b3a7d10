"""The errors that show only once all files are read."""

from collections.abc import Collection, Iterator

from faultwise._errors import InputError, Problems, Source
from faultwise._model.advice_rules import plant_names
from faultwise._model.checks.situation_names import checked_situation
from faultwise._model.elements import Rule
from faultwise._model.formula import call_in, names_in, node_of
from faultwise._model.grid.equipment import fails_to_close, fails_to_trip
from faultwise._model.plant import Plant
from faultwise._model.strata import loop_through, negated_in_loop, stratify
from faultwise._wording import look_alikes, skeleton, suggestion

# A hint searches every name, so a file with thousands of errors gets only the first few.
MOST_HINTS = 30


def validate(plant: Plant, problems: Problems, unreadable: Collection[str] = ()) -> None:
    """`unreadable` names were defined, but wrongly: using them is no further error."""
    for name, rules in plant.rules_for.items():
        if name in plant.events:
            problems.error(
                rules[0].source,
                f"{name} is an event ({plant.events[name].source}), so no rule can conclude it; rename one of the two",
            )
    for rule in plant.written_rules if plant.wiring else ():
        if (call := call_in(rule.conclusion)) and call[0] != "supplied":
            problems.error(rule.source, f"{rule.conclusion} belongs to the grid, so no rule can conclude it")
    for name, source in uses(plant):
        if not plant.knows(name) and name not in unreadable:
            problems.error(source, _unknown(plant, name, with_hint=len(problems) < MOST_HINTS))
    for name, scenario in plant.scenarios.items():
        try:
            checked_situation(plant, scenario.situation)
        except InputError as error:
            stated = (*scenario.situation.failed, *scenario.situation.working, *scenario.situation.observed)
            if not any(event in unreadable for event in stated):
                problems.error(scenario.source, f"scenario {name}: {error}")
    _warn_of_look_alikes(plant, problems)
    for stratum in stratify(plant.rules if plant.is_grid_fed else plant.written_rules):
        if stratum.is_loop and (found := next(negated_in_loop(stratum), None)):
            problems.error(
                found[0].source,
                f"a loop runs through the negated conclusion {found[1]}: {' -> '.join(loop_through(stratum, *found))};"
                " it has no single meaning, so state the loop without `not`, `works` or `xor`",
            )
    _refuse_loops_in_time(plant, problems)


def _refuse_loops_in_time(plant: Plant, problems: Problems) -> None:
    """A delay that waits for its own conclusion, or a demand that rests on its own outcome."""
    demands = [
        Rule(plant.expand(event.on_demand), name, event.source)
        for name, event in plant.events.items()
        if event.on_demand is not None
    ]
    delayed = [rule for rule in plant.written_rules if rule.after_hours]
    for rules, is_demand in ((delayed, False), (demands, True)):
        logic = [*plant.logic, *demands] if is_demand else plant.rules
        for stratum in stratify(logic, [rule.conclusion for rule in rules]) if rules else ():
            members = set(stratum.conclusions) if stratum.is_loop else set()
            inside = ((rule, name) for rule in rules if rule.conclusion in members for name in names_in(rule.condition))
            if found := next(((rule, name) for rule, name in inside if name in members), None):
                loop = " -> ".join(loop_through(stratum, *found))
                problems.error(
                    found[0].source,
                    f"the demand on {found[0].conclusion} depends on its own outcome: {loop};"
                    " name what calls for it, such as the loss of the normal supply alone"
                    if is_demand
                    else f"a delay lies inside a loop: {loop}; it has no single meaning,"
                    " so put `after` on a rule that leads into the loop or out of it",
                )


def _warn_of_look_alikes(plant: Plant, problems: Problems) -> None:
    """A mistyped conclusion or node is no unknown name: it quietly becomes a new one."""
    first: dict[str, str] = {}
    for name in (
        *plant.events,
        *(name for name in plant.rules_for if name not in plant.grid_conclusions or node_of(name)),
    ):
        if (other := first.setdefault(skeleton(name), name)) != name:
            source = plant.events[name].source if name in plant.events else plant.rules_for[name][0].source
            problems.warn(source, f"{name} and {other} are two names, and differ {look_alikes(name, other)}")


def uses(plant: Plant) -> Iterator[tuple[str, Source]]:
    """Every place that relies on an event or a conclusion."""
    for rule in plant.written_rules:
        yield from ((name, rule.source) for name in names_in(rule.condition))
    for event in plant.events.values():
        if event.on_demand is not None:
            yield from ((name, event.source) for name in names_in(event.on_demand))
    yield from ((name, plant.events[name].source) for name in _grid_events(plant))
    for rule in plant.event_trees.rules if plant.event_trees else ():
        yield from ((name, rule.source) for name in names_in(rule.condition) if plant.knows(name))
    for level in plant.levels:
        yield from ((name, level.source) for name in names_in(level.condition))
    for advice in plant.advice.values():
        if advice:
            yield from ((name, advice.source) for name in plant_names(advice))
    yield from ((name, goal.source) for name, goal in plant.goals.items())
    for scenario in plant.scenarios.values():
        yield from ((name, expected.source) for name, expected in scenario.expect.items())


def _grid_events(plant: Plant) -> Iterator[str]:
    if wiring := plant.wiring:
        parts = (part(switch) for switch in wiring.switches for part in (fails_to_trip, fails_to_close))
        yield from (name for name in (*wiring.fault_points, *parts) if name in plant.events)


def _unknown(plant: Plant, name: str, with_hint: bool) -> str:
    if (call := call_in(name)) and call[0] != "supplied":
        if plant.wiring is None:
            return f"{name} needs a `grid` section"
        if call[0] == "restorable":
            return f"unknown node {call[1]}{suggestion(call[1], plant.wiring.nodes if with_hint else ())}"
        if call[1] in plant.wiring.switches:
            return f"{call[1]} is a disconnector, which never trips"
        if call[1] in plant.wiring.grid.switches:
            return f"the switch {call[1]} has a cost, so it is on offer and not yet built"
        return f"unknown switch {call[1]}{suggestion(call[1], plant.wiring.switches if with_hint else ())}"
    if (node := node_of(name)) is not None:
        nodes = [other for other in map(node_of, plant.rules_for if with_hint else ()) if other]
        return f"unknown network node {node}{suggestion(node, nodes) or '; make it a source, or lead a link to it'}"
    hint = plant.hint(name) if with_hint else ""
    return f"unknown name {name}{hint or '; define it under `events`, or conclude it in a rule'}"
