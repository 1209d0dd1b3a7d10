"""Finds the errors that show only once all files are read: unknown names, and loops that have no single meaning."""

from collections.abc import Collection, Iterable, Iterator, Sequence

from faultwise._errors import InputError, Problems, Source
from faultwise._model.advice_rules import plant_names
from faultwise._model.checks.situation_names import checked_situation
from faultwise._model.elements import Rule
from faultwise._model.formula import call_in, names_in, node_of
from faultwise._model.plant import Plant
from faultwise._model.strata import loop_through, negated_in_loop, stratify
from faultwise._wording import look_alikes, skeleton, suggestion

# A hint searches every name, so a file with thousands of errors gets only the first few.
MOST_HINTS = 30


def validate(plant: Plant, problems: Problems, unreadable: Collection[str] = ()) -> None:
    """Add the plant's errors to `problems`. `unreadable` names were defined wrongly, so using them is no new error."""
    _check_conclusions(plant, problems)
    for name, source in uses(plant):
        if not plant.knows(name) and name not in unreadable:
            problems.error(source, _unknown_name(plant, name, with_hint=len(problems) < MOST_HINTS))
    _check_scenarios(plant, problems, unreadable)
    _warn_of_look_alikes(plant, problems)
    _refuse_negation_in_loops(plant, problems)
    _refuse_loops_in_time(plant, problems)


def _check_conclusions(plant: Plant, problems: Problems) -> None:
    """No rule may conclude an event, or a name that belongs to the grid."""
    for name, rules in plant.rules_for.items():
        if name in plant.events:
            problems.error(
                rules[0].source,
                f"{name} is an event ({plant.events[name].source}), so no rule can conclude it; rename one of the two",
            )
    if plant.wiring:
        for rule in plant.written_rules:
            if call_in(rule.conclusion) and node_of(rule.conclusion) is None:
                problems.error(rule.source, f"{rule.conclusion} belongs to the grid, so no rule can conclude it")


def _check_scenarios(plant: Plant, problems: Problems, unreadable: Collection[str]) -> None:
    for name, scenario in plant.scenarios.items():
        situation = scenario.situation
        try:
            checked_situation(plant, situation)
        except InputError as error:
            if not any(event in unreadable for event in (*situation.failed, *situation.working, *situation.observed)):
                problems.error(scenario.source, f"scenario {name}: {error}")


def _warn_of_look_alikes(plant: Plant, problems: Problems) -> None:
    """A conclusion or a node with a letter of the wrong script is no unknown name: it quietly becomes a new one."""
    conclusions = [name for name in plant.rules_for if name not in plant.grid_conclusions or node_of(name)]
    first_of_shape: dict[str, str] = {}
    for name in (*plant.events, *conclusions):
        other = first_of_shape.setdefault(skeleton(name), name)
        if other != name:
            source = plant.events[name].source if name in plant.events else plant.rules_for[name][0].source
            problems.warn(source, f"{name} and {other} are two names, and differ {look_alikes(name, other)}")


# Loops


def _refuse_negation_in_loops(plant: Plant, problems: Problems) -> None:
    for stratum in stratify(plant.rules if plant.is_grid_fed else plant.written_rules):
        negated = next(negated_in_loop(stratum), None) if stratum.is_loop else None
        if negated:
            rule, name = negated
            problems.error(
                rule.source,
                f"a loop runs through the negated conclusion {name}: {' -> '.join(loop_through(stratum, rule, name))};"
                " it has no single meaning, so state the loop without `not`, `works` or `xor`",
            )


def _refuse_loops_in_time(plant: Plant, problems: Problems) -> None:
    """Refuse a delay that waits for its own conclusion, and a demand that rests on its own outcome."""
    if delayed := [rule for rule in plant.written_rules if rule.after_hours]:
        for rule, loop in _loops_through(delayed, plant.rules):
            problems.error(
                rule.source,
                f"a delay lies inside a loop: {loop}; it has no single meaning,"
                " so put `after` on a rule that leads into the loop or out of it",
            )
    if demands := list(plant.demands().values()):
        for rule, loop in _loops_through(demands, [*plant.logic, *demands]):
            problems.error(
                plant.events[rule.conclusion].source,
                f"the demand on {rule.conclusion} depends on its own outcome: {loop};"
                " name what calls for it, such as the loss of the normal supply alone",
            )


def _loops_through(suspects: Sequence[Rule], rules: Sequence[Rule]) -> Iterator[tuple[Rule, str]]:
    """For each loop among the rules that one of the suspects is part of: the first such rule, and the loop as text."""
    for stratum in stratify(rules, [rule.conclusion for rule in suspects]):
        if not stratum.is_loop:
            continue
        members = set(stratum.conclusions)
        steps = [(rule, name) for rule in suspects if rule.conclusion in members for name in names_in(rule.condition)]
        for rule, name in steps:
            if name in members:
                yield rule, " -> ".join(loop_through(stratum, rule, name))
                break


# Names


def uses(plant: Plant) -> Iterator[tuple[str, Source]]:
    """Every use of an event or a conclusion, with where it is."""
    yield from _uses_in_logic(plant)
    for level in plant.levels:
        yield from ((name, level.source) for name in names_in(level.condition))
    for advice in plant.advice.values():
        if advice:
            yield from ((name, advice.source) for name in plant_names(advice))
    yield from ((name, goal.source) for name, goal in plant.goals.items())
    for scenario in plant.scenarios.values():
        yield from ((name, expected.source) for name, expected in scenario.expect.items())


def _uses_in_logic(plant: Plant) -> Iterator[tuple[str, Source]]:
    for rule in plant.written_rules:
        yield from ((name, rule.source) for name in names_in(rule.condition))
    for event in plant.events.values():
        if event.on_demand is not None:
            yield from ((name, event.source) for name in names_in(event.on_demand))
    yield from ((name, plant.events[name].source) for name in plant.grid_events)
    if plant.event_trees:
        for rule in plant.event_trees.rules:
            yield from ((name, rule.source) for name in names_in(rule.condition) if plant.knows(name))


def _unknown_name(plant: Plant, name: str, *, with_hint: bool) -> str:
    """The error for a name that nothing defines."""
    call = call_in(name)
    if call is None:
        hint = plant.hint(name) if with_hint else ""
        return f"unknown name {name}{hint or '; define it under `events`, or conclude it in a rule'}"
    function, argument = call

    def hint_among(known: Iterable[str | None]) -> str:
        return suggestion(argument, [name for name in known if name]) if with_hint else ""

    if function == "supplied":
        hint = hint_among(map(node_of, plant.rules_for))
        return f"unknown network node {argument}{hint or '; make it a source, or lead a link to it'}"
    if plant.wiring is None:
        return f"{name} needs a `grid` section"
    if function == "restorable":
        return f"unknown node {argument}{hint_among(plant.wiring.nodes)}"
    if argument in plant.wiring.switches:
        return f"{argument} is a disconnector, which never trips"
    if argument in plant.wiring.grid.switches:
        return f"the switch {argument} has a cost, so it is on offer and not yet built"
    return f"unknown switch {argument}{hint_among(plant.wiring.switches)}"
