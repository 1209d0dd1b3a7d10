"""SAY WHAT THIS FILE DOES."""

from faultwise._core import Core
from faultwise._inference.revision import NormalState
from faultwise._model.formula import argument_of, names_in
from faultwise._model.subjects import plant_names
from faultwise._situation.chances import EventTable, usual_table
from faultwise._situation.resolved import ResolvedSituation


def normal_state(core: Core) -> NormalState:
    """The rules fired with nothing stated."""
    return normal_state_by(core, core.once(usual_table))


def normal_state_by(core: Core, table: EventTable) -> NormalState:
    return NormalState(
        core.plant.logic, dict(zip(table.names, (table.usual[:, 1] == 0).tolist(), strict=True)) | core.plant.settings
    )


def normal_state_for(core: Core, situation: ResolvedSituation) -> NormalState:
    """The rules of `restorable` are a third of a grid's. They are left out unless something names it."""
    is_observed = any(argument_of(name, "restorable") for name in situation.ages if isinstance(name, str))
    return core.once(normal_state if is_observed else _named_state)


def _named_state(core: Core) -> NormalState:
    plant, normal = core.plant, core.once(normal_state)
    advised = (name for rule in plant.advice.values() if rule for name in plant_names(rule))
    used = (name for rule in plant.written_rules for name in (rule.conclusion, *names_in(rule.condition)))
    demands = (name for event in plant.events.values() for name in names_in(event.on_demand or False))
    unused = {name for name in plant.grid_conclusions if name.startswith(("restorable(", "reachable("))}
    return normal.without(unused) if unused and unused.isdisjoint([*plant.goals, *advised, *used, *demands]) else normal
