"""Writes a plant as one flat rule base, and notes what the format or this writer cannot carry over."""

from collections.abc import Mapping

import yaml

from faultwise._errors import InputError
from faultwise._formats.conversion_losses import Losses
from faultwise._formats.rule_base.event_keys import Written, event_fields, law_fields
from faultwise._formats.rule_base.grid_writer import grid_fields, rules_as_written
from faultwise._formats.rule_base.reader import FORMAT
from faultwise._model.chance import HOURS_PER_YEAR
from faultwise._model.common_cause import MODEL_KEYS
from faultwise._model.elements import Goal, Rule
from faultwise._model.formula import render
from faultwise._model.plant import Plant

_NO_LINE_BREAKS = 1 << 30  # as the width of a line


class _Dumper(yaml.SafeDumper):
    """Writes YAML as a person would: with no anchors, and with lists indented under their keys."""

    def ignore_aliases(self, data: object) -> bool:
        return True

    def increase_indent(self, flow: bool = False, indentless: bool = False) -> None:
        super().increase_indent(flow, False)


def dump(data: object, *, inline: bool | None = None) -> str:
    """The data as YAML. By default, only the innermost lists and mappings stand on one line."""
    return yaml.dump(
        data, Dumper=_Dumper, default_flow_style=inline, sort_keys=False, allow_unicode=True, width=_NO_LINE_BREAKS
    )


def write_rule_base(plant: Plant, losses: Losses, changed: Mapping[str, Written]) -> str:
    """The text of the rule base. `changed` has the keys to write for some events in place of their own."""
    events = _events(plant, losses, changed)
    losses.sections(plant, "network", "advice", "scenarios", "redundancy", "safety")
    grid = grid_fields(plant, plant.wiring.grid, events) if plant.wiring else None
    key_of_model = {model: key for key, model in MODEL_KEYS.items()}
    document = _without_empty(
        faultwise=FORMAT,
        title=plant.title,
        mission_time=None if plant.mission_hours == HOURS_PER_YEAR else plant.mission_hours,
        crews=plant.crews,
        events=events,
        grid=grid,
        common_causes={
            name: {"members": list(group.members), key_of_model[group.model]: list(group.factors)}
            for name, group in plant.cause_groups.items()
        },
        rules=[_rule(rule, plant.labels.get(rule.conclusion)) for rule in rules_as_written(plant)],
        goals={name: _goal(goal, plant.labels.get(name)) for name, goal in plant.goals.items()},
        efficiency=[
            {"name": level.name, "if": render(level.condition), "level": level.level} for level in plant.levels
        ],
    )
    return dump(document)


def _events(plant: Plant, losses: Losses, changed: Mapping[str, Written]) -> dict[str, Written]:
    """The members of a common-cause group get their whole law, and the events that they share are left out."""
    events = {}
    for name, event in plant.events.items():
        if event.group and name not in plant.common_causes:
            continue
        law = plant.cause_groups[event.group].law if event.group else event.law
        if not law.is_quantified:
            raise InputError(
                f"{event.source}: {name} has no figures, and every event of a rule base needs them;"
                " give it some, or keep the model as Open-PSA"
            )
        if changed.get(name):
            events[name] = changed[name]
        elif figures := law_fields(law):
            events[name] = event_fields(event, figures)
        else:
            losses.add("written as their probability at the mission time", name)
            events[name] = event_fields(event, {"probability": law.chance(plant.clock()).probability})
        if event.expression:
            losses.add("written by the means of their deviates", name)
    return events


def _rule(rule: Rule, label: str | None) -> Written:
    return {
        "if": render(rule.condition),
        **_without_empty(after=rule.after_hours),
        "then": rule.conclusion,
        **_without_empty(label=label, because=rule.because),
    }


def _goal(goal: Goal, label: str | None) -> Written:
    written = _without_empty(label=label, downtime_budget=goal.downtime_budget_hours)
    if goal.limit is not None:  # A limit of 0 is a limit.
        written["limit"] = goal.limit
    return written


def _without_empty(**fields: object) -> Written:
    return {key: value for key, value in fields.items() if value}
