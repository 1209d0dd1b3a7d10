"""Reads the sections that say how a plant fails: events, common causes, rules, the network and goals."""

from faultwise._formats.entry import Entry, bare_name, optional_text
from faultwise._formats.plant_builder import PlantBuilder
from faultwise._formats.rule_base.event_laws import is_drawn, read_event, states_its_units
from faultwise._formats.rule_base.scope import Scope
from faultwise._model import common_cause
from faultwise._model.elements import CauseGroup, Event, Goal, Level, Link, Rule
from faultwise._model.formula import Formula, all_of, negation, supplied
from faultwise._wording import suggestion

FLAG_LIKE = ("true", "false", "yes")  # As a demand, these are taken for a mistake.


def read_events(section: Entry, scope: Scope, builder: PlantBuilder) -> None:
    for key, entry in section.items():
        with builder.problems:
            add_event(bare_name(key, entry), entry, scope, builder)


def add_event(name: str, entry: Entry, scope: Scope, builder: PlantBuilder) -> None:
    scope.mentioned.add(name)
    if name in scope.bound:  # The block's own event was only a stand-in for what `with` supplies.
        return
    scope.events.add(name)
    builder.bad_events.add(scope.prefix + name)
    event = _event(entry, scope, builder)
    event = event._replace(label=scope.labelled(event.label))
    builder.repair_laws[scope.prefix + name] = scope.repair_law
    builder.define(builder.plant.events, scope.prefix + name, event, entry.source)
    builder.bad_events.discard(scope.prefix + name)


def _event(entry: Entry, scope: Scope, builder: PlantBuilder) -> Event:
    event = read_event(entry, scope.repair_law)
    builder.note_units(entry.source, are_stated=states_its_units(entry))
    demand = dict(entry.items()).get("on_demand")
    return event._replace(on_demand=_demand(demand, scope)) if demand else event


def _demand(entry: Entry, scope: Scope) -> Formula:
    if entry.text().casefold() in FLAG_LIKE:
        raise entry.error("give the condition that makes the demand, such as the loss of the mains")
    return scope.condition(entry)


def read_override(key: str, entry: Entry, scope: Scope, builder: PlantBuilder) -> None:
    override(scope.name(key, entry), entry, scope, builder, depth=2 * scope.depth)


def override(name: str, entry: Entry, scope: Scope, builder: PlantBuilder, *, depth: int) -> None:
    """New figures. The label, the demand, and whether it is a hazard or uncertain, stay unless stated.

    Of several for one event, that with the least `depth` counts, and of those the last.
    """
    new = _event(entry, scope, builder)
    kept = {"label", "hazard", "error_factor", *["on_demand"] * is_drawn(new.law)} - dict(entry.items()).keys()

    def replace_figures() -> None:
        if old := builder.plant.events.get(name):
            builder.plant.events[name] = new._replace(**{key: getattr(old, key) for key in kept})
        elif name not in builder.bad_events:
            raise entry.error(f"there is no such event to override{suggestion(name, builder.plant.events)}")

    builder.deferred.append((-depth, replace_figures))


def read_common_cause(name: str, entry: Entry, scope: Scope, builder: PlantBuilder) -> None:
    fields = entry.fields(("members", *common_cause.MODEL_KEYS), required=("members",))
    if len(stated := [key for key in common_cause.MODEL_KEYS if key in fields]) != 1:
        raise entry.error("give exactly one of beta, mgl, alpha or phi")
    members = scope.names(fields["members"])
    factors = [factor.probability() for factor in fields[stated[0]].elements()]

    def split() -> None:
        plant = builder.plant
        if not builder.bad_events.isdisjoint(members):
            return
        for member in members:
            if member not in plant.events:
                raise entry.error(f"the member {member} is not an event{plant.hint(member)}")
            if member in plant.common_causes:
                raise entry.error(f"{member} is in another group already")
        laws = {plant.events[member].law for member in members}
        if len(laws) != 1 or not (law := laws.pop()).can_share_a_cause:
            raise entry.error("the members must be single units with the same figures")
        if len({plant.events[member].on_demand is None for member in members}) > 1:
            raise entry.error("either all the members are `on_demand`, or none")
        model = common_cause.MODEL_KEYS[stated[0]]
        common_cause.add_group(
            plant, scope.prefix + name, CauseGroup(model, tuple(members), law, tuple(factors), entry.source)
        )

    builder.deferred.append((1, split))


def read_rule(entry: Entry, scope: Scope, builder: PlantBuilder) -> None:
    if isinstance(entry.content, dict) and isinstance(then := entry.content.get("then", entry).content, str):
        builder.concluded.add(str(scope.resolve(then.strip().strip("`"))))
    fields = entry.fields(("if", "after", "then", "because", "label"), required=("if", "then"))
    conclusion = scope.name(fields["then"].name(), fields["then"])
    rule = Rule(scope.condition(fields["if"]), conclusion, fields["if"].source, optional_text(fields, "because"))
    if "after" in fields:
        scope.delayed.add(own := fields["then"].name())
        rule = rule._replace(after_hours=scope.delays.get(own, fields["after"]).hours())
    builder.plant.rules.append(rule)
    if label := optional_text(fields, "label"):
        builder.plant.labels.setdefault(conclusion, scope.labelled(label))


def read_network(section: Entry, scope: Scope, builder: PlantBuilder) -> None:
    fields = section.fields(("sources", "nodes", "links"))
    plant = builder.plant
    sources = fields["sources"].names() if "sources" in fields else []
    scope.mentioned.update(sources)
    # A source that `with` binds was only a stand-in for the outer node.
    for node in (scope.prefix + name for name in sources if name not in scope.bound):
        plant.sources.append(node)
        plant.rules.append(Rule(True, supplied(node), fields["sources"].source))
    for key, entry in fields["nodes"].items() if "nodes" in fields else ():
        plant.node_labels[scope.name(bare_name(key, entry), entry)] = scope.labelled(entry.text())
    for entry in fields["links"].elements() if "links" in fields else ():
        with builder.problems:
            _read_link(entry, scope, builder)


def _read_link(entry: Entry, scope: Scope, builder: PlantBuilder) -> None:
    fields = entry.fields(("from", "to", "between", "via", "if", "because"))
    ends = [node for key in ("between", "from", "to") if key in fields for node in scope.names(fields[key])]
    builder.concluded.update(map(supplied, ends[-2 if "between" in fields else -1 :]))
    if len(ends) != 2 or fields.keys() & {"between", "from", "to"} not in ({"between"}, {"from", "to"}):
        raise entry.error("a link needs `from` and `to`, or `between` with two nodes")
    if ends[0] == ends[1]:
        raise entry.error(f"the link leads from {ends[0]} to itself")
    via = [scope.resolve(name) for name in fields["via"].names()] if "via" in fields else []
    needs = [*map(negation, via), *([scope.condition(fields["if"])] if "if" in fields else [])]
    builder.plant.links.append(
        Link(
            ends[0],
            ends[1],
            tuple(x for x in via if isinstance(x, str)),
            all_of(needs),
            "between" in fields,
            entry.source,
        )
    )
    for start, end in (ends, ends[::-1]) if "between" in fields else (ends,):
        condition = all_of([supplied(start), *needs])
        builder.plant.rules.append(Rule(condition, supplied(end), entry.source, optional_text(fields, "because")))


def read_goals(section: Entry, scope: Scope, builder: PlantBuilder) -> None:
    if isinstance(section.content, dict):
        stated = list(section.items())
    else:
        stated = [(element.text(), Entry(None, element.source)) for element in section.elements()]
    builder.has_goals |= bool(stated) and not scope.prefix
    for key, entry in stated:
        with builder.problems:
            name = scope.name(bare_name(key, entry), entry)
            fields = entry.fields(("label", "limit", "downtime_budget"))
            # The file that includes is read last, and may restate a goal of what it includes.
            goal = builder.plant.goals.get(name, Goal(entry.source))
            if "limit" in fields:
                goal = goal._replace(limit=fields["limit"].probability())
            if "downtime_budget" in fields:
                goal = goal._replace(downtime_budget_hours=fields["downtime_budget"].hours(zero=False))
            builder.plant.goals[name] = goal
            if label := optional_text(fields, "label"):
                builder.plant.labels[name] = scope.labelled(label)


def read_level(entry: Entry, scope: Scope, builder: PlantBuilder) -> None:
    fields = entry.fields(("name", "if", "level"), required=("name", "if", "level"))
    name = scope.prefix + fields["name"].text()
    if any(level.name == name for level in builder.plant.levels):
        raise entry.error(f"the level {name} is defined twice; rename one")
    builder.plant.levels.append(Level(name, scope.condition(fields["if"]), fields["level"].probability(), entry.source))
