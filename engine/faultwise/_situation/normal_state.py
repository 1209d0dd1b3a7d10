"""The normal state: the rules fired on truth values with nothing stated. A situation is worked out as changes to it."""

from faultwise._inference.revision import NormalState
from faultwise._loaded_model.core import Core
from faultwise._model.advice_rules import plant_names
from faultwise._model.formula import argument_of, names_in
from faultwise._situation.chances import EventTable, usual_table
from faultwise._situation.resolved import ResolvedSituation


def normal_state(core: Core) -> NormalState:
    """The normal state in the long run. Ask for it through `core.once`."""
    return normal_state_by(core, core.once(usual_table))


def normal_state_by(core: Core, table: EventTable) -> NormalState:
    """The normal state in which just those variables hold that are certain in this table."""
    is_certain = dict(zip(table.names, (table.usual[:, 1] == 0).tolist(), strict=True))
    return NormalState(core.plant.logic, is_certain | core.plant.settings)


def normal_state_for(core: Core, situation: ResolvedSituation) -> NormalState:
    """The normal state without a grid's `restorable`, which takes a third of its rules, unless something names it."""
    is_observed = any(argument_of(name, "restorable") for name in situation.ages if isinstance(name, str))
    return core.once(normal_state if is_observed else _without_unused_restorable)


def _without_unused_restorable(core: Core) -> NormalState:
    plant, normal = core.plant, core.once(normal_state)
    restoration = {name for name in plant.grid_conclusions if name.startswith(("restorable(", "reachable("))}
    if not restoration:
        return normal
    named = set(plant.goals)
    for advice_rule in filter(None, plant.advice.values()):
        named.update(plant_names(advice_rule))
    for rule in plant.written_rules:
        named.update([rule.conclusion, *names_in(rule.condition)])
    for event in plant.events.values():
        named.update(names_in(event.on_demand or False))
    return normal.without(restoration) if restoration.isdisjoint(named) else normal
