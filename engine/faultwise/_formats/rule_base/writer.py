"""Writes a plant as one flat rule base."""

import itertools
from collections.abc import Mapping
from typing import Any

import yaml

from faultwise._errors import InputError
from faultwise._formats.losses import Losses
from faultwise._formats.quantities import parse_rate
from faultwise._formats.rule_base.grid_writer import grid_fields, rules_as_written
from faultwise._formats.rule_base.logic_sections import FLAG_LIKE
from faultwise._formats.rule_base.reader import FORMAT
from faultwise._model import laws
from faultwise._model.chance import HOURS_PER_YEAR, Clock
from faultwise._model.common_cause import MODEL_KEYS
from faultwise._model.elements import Event
from faultwise._model.formula import render
from faultwise._model.plant import Plant


class _Dumper(yaml.SafeDumper):
    def ignore_aliases(self, data: object) -> bool:
        return True

    def increase_indent(self, flow: bool = False, indentless: bool = False) -> None:
        super().increase_indent(flow, False)


def dump(data: object, *, inline: bool | None = None) -> str:
    return yaml.dump(
        data, Dumper=_Dumper, default_flow_style=inline, sort_keys=False, allow_unicode=True, width=1 << 30
    )


def law_fields(law: laws.Law) -> dict[str, Any] | None:
    """The keys that state a law, if the format has any."""
    match law:
        case laws.Switch(state):
            return {"state": state}
        case laws.Constant(probability):
            return {"probability": probability}
        case laws.Unrepaired(rate):
            return {"failure_rate": _rate(rate)}
        case laws.Repaired(rate, repair):
            spread = {"repair_error_factor": repair.error_factor} if repair.law == "lognormal" else {}
            return {"failure_rate": _rate(rate), "mttr": repair.mean_hours, "repair_law": repair.law, **spread}
        case laws.Weibull(scale, shape, shift):
            return {"weibull": {"scale": scale, "shape": shape, "shift": shift}}
        case laws.Tested(rate, interval, first):
            return {
                "failure_rate": _rate(rate),
                "test_interval": interval,
                **({} if first is None else {"first_test": first}),
            }
        case laws.Group():
            return _group_fields(law)
    return None


def _rate(per_hour: float) -> str | float:
    """Per year, if that is short and reads back as the very same number."""
    yearly = f"{per_hour * HOURS_PER_YEAR:.6g} /year"
    return yearly if len(yearly) < len(repr(per_hour)) and parse_rate(yearly) == per_hour else per_hour


def _group_fields(group: laws.Group) -> dict[str, Any] | None:
    runs = [(law_fields(unit), len(list(same))) for unit, same in itertools.groupby(group.units)]
    units = [{**fields, "count": count} for fields, count in runs if fields]
    if len(units) < len(runs):
        return None
    whole = {**(runs[0][0] or {}), "units": runs[0][1]} if len(runs) == 1 else {"units": units}
    parts = {key: law_fields(law) for key, law in (("voter", group.voter), ("switch", group.switch)) if law}
    return whole | _stated(need=group.need > 1 and group.need, beta=group.beta, standby=group.cold and "cold") | parts


def _stated(**fields: object) -> dict[str, Any]:
    return {key: value for key, value in fields.items() if value}


def figures(name: str, law: laws.Law, clock: Clock, losses: Losses) -> dict[str, Any]:
    if (fields := law_fields(law)) is None:
        losses.add("written as their probability at the mission time", name)
    return fields or {"probability": law.chance(clock).probability}


def event_fields(event: Event, law: Mapping[str, object]) -> dict[str, Any]:
    extras = _stated(hazard=event.hazard, error_factor=event.error_factor > 1 and event.error_factor)
    condition = "" if event.on_demand is None else render(event.on_demand)
    demand = _stated(on_demand=f"({condition})" if condition.casefold() in FLAG_LIKE else condition)
    return _stated(label=event.label) | dict(law) | demand | extras


def write_rule_base(plant: Plant, losses: Losses, changed: Mapping[str, dict[str, Any]]) -> str:
    events = {}
    for name, event in plant.events.items():
        if event.group and name not in plant.common_causes:
            continue
        law = plant.cause_groups[event.group].law if event.group else event.law
        if isinstance(law, laws.Unquantified):
            raise InputError(
                f"{event.source}: {name} has no figures, and every event of a rule base needs them;"
                " give it some, or keep the model as Open-PSA"
            )
        events[name] = changed.get(name) or event_fields(event, figures(name, law, plant.clock(), losses))
        if event.expression:
            losses.add("written by the means of their deviates", name)
    losses.sections(plant, "network", "advice", "scenarios", "redundancy", "safety")
    keys = {model: key for key, model in MODEL_KEYS.items()}
    grid = plant.wiring and grid_fields(plant, plant.wiring.grid, events)
    document = _stated(
        faultwise=FORMAT,
        title=plant.title,
        mission_time=plant.mission_hours != HOURS_PER_YEAR and plant.mission_hours,
        crews=plant.crews,
        events=events,
        grid=grid,
        common_causes={
            name: {"members": list(g.members), keys[g.model]: list(g.factors)} for name, g in plant.cause_groups.items()
        },
        rules=[
            {"if": render(rule.condition), **_stated(after=rule.after_hours), "then": rule.conclusion}
            | _stated(label=plant.labels.get(rule.conclusion), because=rule.because)
            for rule in rules_as_written(plant)
        ],
        goals={
            name: _stated(label=plant.labels.get(name), downtime_budget=goal.downtime_budget_hours)
            | ({} if goal.limit is None else {"limit": goal.limit})
            for name, goal in plant.goals.items()
        },
        efficiency=[
            {"name": level.name, "if": render(level.condition), "level": level.level} for level in plant.levels
        ],
    )
    return dump(document)
