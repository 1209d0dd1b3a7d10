"""Reads the sections that say how a plant fails: events, overrides, common causes, rules, the network, goals, levels.

Each `read_` function takes an entry, the scope of the file that it stands in, and the builder that it adds to.
"""

from faultwise._formats.entry import Entry, Fields, bare_name, optional_text
from faultwise._formats.plant_builder import COMMON_CAUSE_STAGE, PlantBuilder
from faultwise._formats.rule_base.event_keys import EVENT_OPTIONS, has_clear_units, read_event, unused_repair_key
from faultwise._formats.rule_base.scope import Scope
from faultwise._model import common_cause
from faultwise._model.elements import CauseGroup, Event, Goal, Level, Link, Rule
from faultwise._model.formula import all_of, negation, supplied
from faultwise._model.laws.law import Law
from faultwise._model.plant import Plant
from faultwise._wording import suggestion


def read_events(section: Entry, scope: Scope, builder: PlantBuilder) -> None:
    """Read the section `events`, or a table of equipment."""
    for key, entry in section.items():
        with builder.problems:
            add_event(bare_name(key, entry), entry, scope, builder)


def add_event(name: str, entry: Entry, scope: Scope, builder: PlantBuilder) -> None:
    """Define the event that has this name in its own file."""
    scope.mentioned.add(name)
    if name in scope.bound:  # The block's own event was only a stand-in for what `with` supplies.
        return
    scope.events.add(name)
    full_name = scope.prefix + name
    builder.bad_events.add(full_name)  # until it has been read without an error
    event = _read_event(entry, scope, builder)
    builder.repair_laws[full_name] = scope.repair_law
    builder.define(builder.plant.events, full_name, event._replace(label=scope.labelled(event.label)), entry.source)
    builder.bad_events.discard(full_name)


def _read_event(entry: Entry, scope: Scope, builder: PlantBuilder) -> Event:
    event = read_event(entry, scope)
    builder.note_units(entry.source, are_stated=has_clear_units(entry))
    if key := unused_repair_key(entry):
        builder.problems.warn(entry.source, f"`{key}` is not used: with no `mttr`, the event is never repaired")
    return event


def read_override(key: str, entry: Entry, scope: Scope, builder: PlantBuilder) -> None:
    """Read one entry of `overrides`."""
    override(scope.name(key, entry), entry, scope, builder, depth=2 * scope.depth)


def override(name: str, entry: Entry, scope: Scope, builder: PlantBuilder, *, depth: int) -> None:
    """Give an event new figures, once every file is read. Its label and other options stay unless they are stated.

    Of several overrides of one event, that with the least `depth` counts, and of those the last. An instance is two
    deeper than the file that makes it, which leaves room between them for the `events` of its include.
    """
    new = _read_event(entry, scope, builder)
    kept = EVENT_OPTIONS.keys() - dict(entry.items()).keys()
    if not new.law.can_be_on_demand:
        kept.discard("on_demand")

    def replace_figures() -> None:
        if old := builder.plant.events.get(name):
            builder.plant.events[name] = new._replace(**{key: getattr(old, key) for key in kept})
        elif name not in builder.bad_events:
            raise entry.error(f"there is no such event to override{suggestion(name, builder.plant.events)}")

    builder.defer(-depth, replace_figures)


def read_common_cause(name: str, entry: Entry, scope: Scope, builder: PlantBuilder) -> None:
    """Read one group of `common_causes`. Its members are split once every file is read."""
    fields = entry.fields(("members", *common_cause.MODEL_KEYS), required=("members",))
    model_keys = [key for key in common_cause.MODEL_KEYS if key in fields]
    if len(model_keys) != 1:
        raise entry.error("give exactly one of beta, mgl, alpha or phi")
    [model_key] = model_keys
    members = tuple(scope.names(fields["members"]))
    factors = tuple(factor.probability() for factor in fields[model_key].elements())

    def split_members() -> None:
        if builder.bad_events.isdisjoint(members):
            law = _law_of_members(members, builder.plant, entry)
            group = CauseGroup(common_cause.MODEL_KEYS[model_key], members, law, factors, entry.source)
            common_cause.add_group(builder.plant, scope.prefix + name, group)

    builder.defer(COMMON_CAUSE_STAGE, split_members)


def _law_of_members(members: tuple[str, ...], plant: Plant, entry: Entry) -> Law:
    """The one law that all the members of a common-cause group must have."""
    for member in members:
        if member not in plant.events:
            raise entry.error(f"the member {member} is not an event{plant.hint(member)}")
        if member in plant.common_causes:
            raise entry.error(f"{member} is in another group already")
    laws = {plant.events[member].law for member in members}
    if len(laws) != 1 or not all(law.can_share_a_cause for law in laws):
        raise entry.error("the members must be single units with the same figures")
    if len({plant.events[member].on_demand is None for member in members}) > 1:
        raise entry.error("either all the members are `on_demand`, or none")
    return laws.pop()


def read_rule(entry: Entry, scope: Scope, builder: PlantBuilder) -> None:
    """Read one entry of `rules`."""
    _note_conclusion(entry, scope, builder)
    fields = entry.fields(("if", "after", "then", "because", "label"), required=("if", "then"))
    local_name = fields["then"].name()
    conclusion = scope.name(local_name, fields["then"])
    rule = Rule(scope.condition(fields["if"]), conclusion, fields["if"].source, optional_text(fields, "because"))
    if "after" in fields:
        scope.delayed.add(local_name)
        rule = rule._replace(after_hours=scope.delays.get(local_name, fields["after"]).hours())
    builder.plant.rules.append(rule)
    if label := optional_text(fields, "label"):
        builder.plant.labels.setdefault(conclusion, scope.labelled(label))


def _note_conclusion(rule: Entry, scope: Scope, builder: PlantBuilder) -> None:
    """Note it before the rule is checked, so that a faulty rule does not make its conclusion an unknown name too."""
    then = rule.content.get("then") if isinstance(rule.content, dict) else None
    if then and isinstance(then.content, str):
        builder.concluded.add(str(scope.resolve(then.content.strip().strip("`"))))


def read_network(section: Entry, scope: Scope, builder: PlantBuilder) -> None:
    """Read the section `network`. Its sources and links become rules that conclude `supplied(node)`."""
    fields = section.fields(("sources", "nodes", "links"))
    if "sources" in fields:
        _read_sources(fields["sources"], scope, builder.plant)
    if "nodes" in fields:
        for key, entry in fields["nodes"].items():
            builder.plant.node_labels[scope.name(bare_name(key, entry), entry)] = scope.labelled(entry.text())
    if "links" in fields:
        for entry in fields["links"].elements():
            with builder.problems:
                _read_link(entry, scope, builder)


def _read_sources(entry: Entry, scope: Scope, plant: Plant) -> None:
    for name in entry.names():
        scope.mentioned.add(name)
        if name not in scope.bound:  # A source that `with` binds was only a stand-in for the outer node.
            plant.sources.append(scope.prefix + name)
            plant.rules.append(Rule(True, supplied(scope.prefix + name), entry.source))


def _read_link(entry: Entry, scope: Scope, builder: PlantBuilder) -> None:
    fields = entry.fields(("from", "to", "between", "via", "if", "because"))
    start, end = _read_ends(entry, fields, scope, builder)
    both_ways = "between" in fields
    via = [scope.resolve(name) for name in fields["via"].names()] if "via" in fields else []
    needs = [negation(failure) for failure in via]
    if "if" in fields:
        needs.append(scope.condition(fields["if"]))
    via_names = tuple(failure for failure in via if isinstance(failure, str))
    builder.plant.links.append(Link(start, end, via_names, all_of(needs), both_ways, entry.source))

    because = optional_text(fields, "because")
    builder.plant.rules.append(Rule(all_of([supplied(start), *needs]), supplied(end), entry.source, because))
    if both_ways:
        builder.plant.rules.append(Rule(all_of([supplied(end), *needs]), supplied(start), entry.source, because))


def _read_ends(entry: Entry, fields: Fields, scope: Scope, builder: PlantBuilder) -> tuple[str, str]:
    """The two nodes of a link. Those that it would supply are noted first, in case the link is faulty."""
    end_keys = [key for key in ("between", "from", "to") if key in fields]
    ends = [node for key in end_keys for node in scope.names(fields[key])]
    builder.concluded.update(map(supplied, ends[-2:] if "between" in fields else ends[-1:]))
    if len(ends) != 2 or end_keys not in (["between"], ["from", "to"]):
        raise entry.error("a link needs `from` and `to`, or `between` with two nodes")
    start, end = ends
    if start == end:
        raise entry.error(f"the link leads from {start} to itself")
    return start, end


def read_goals(section: Entry, scope: Scope, builder: PlantBuilder) -> None:
    """Read the section `goals`: a list of names, or a mapping from names to their limits and labels."""
    if isinstance(section.content, dict):
        stated = list(section.items())
    else:
        stated = [(element.text(), Entry(None, element.source)) for element in section.elements()]
    if stated and not scope.prefix:
        builder.has_goals = True
    for key, entry in stated:
        with builder.problems:
            _read_goal(scope.name(bare_name(key, entry), entry), entry, scope, builder.plant)


def _read_goal(name: str, entry: Entry, scope: Scope, plant: Plant) -> None:
    fields = entry.fields(("label", "limit", "downtime_budget"))
    # The file that includes is read last, and may restate a goal of what it includes.
    goal = plant.goals.get(name, Goal(entry.source))
    if "limit" in fields:
        goal = goal._replace(limit=fields["limit"].probability())
    if "downtime_budget" in fields:
        goal = goal._replace(downtime_budget_hours=fields["downtime_budget"].hours(zero=False))
    plant.goals[name] = goal
    if label := optional_text(fields, "label"):
        plant.labels[name] = scope.labelled(label)


def read_level(entry: Entry, scope: Scope, builder: PlantBuilder) -> None:
    """Read one level of `efficiency`."""
    fields = entry.fields(("name", "if", "level"), required=("name", "if", "level"))
    name = scope.prefix + fields["name"].text()
    if any(level.name == name for level in builder.plant.levels):
        raise entry.error(f"the level {name} is defined twice; rename one")
    builder.plant.levels.append(Level(name, scope.condition(fields["if"]), fields["level"].probability(), entry.source))
