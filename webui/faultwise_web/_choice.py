"""The details that the board shows of whatever was chosen. The choice is in the page's address."""

from collections.abc import Mapping
from contextlib import suppress
from typing import NamedTuple

import faultwise
from faultwise_web._answers import in_detail, kept
from faultwise_web._entries import protects, states_for
from faultwise_web._jobs import BusyError, Job
from faultwise_web._scene import Scene

CHOICE_KEYS = ("item", "load", "about", "goal", "goals")
_COMBINATIONS, _MOST_EVENTS = 5, 6


class Choice(NamedTuple):
    """`item` can be reported on. `chain` says why `about` is as it is."""

    title: str
    item: str | None
    load: faultwise.LoadInfo | None
    about: str | None
    chain: tuple[faultwise.Step, ...]
    rests_on: list[str]  # the events that the chain names


class Priorities(NamedTuple):
    """The job of `combinations` gives each goal's smallest sets of further failures."""

    goals: Mapping[str, faultwise.GoalAdvice]
    combinations: Job | None


def choice_of(scene: Scene, asked: Mapping[str, str]) -> Choice | None:
    """A name that the rule base no longer has is no choice."""
    model, about = scene.model, asked.get("about")
    item = name if states_for(model, name := asked.get("item", "")) else None
    if load := model.loads.get(asked.get("load", "")):
        about = f"supplied({load.node})"
    elif item and protects(model, item):
        about = f"tripped({item})" if (plan := scene.answer.restoration) and item in plan.tripped else None
    chain: tuple[faultwise.Step, ...] = ()
    if about and about != item:
        with suppress(faultwise.InputError):
            chain = kept(model, ("why", about, scene.situation), lambda: faultwise.why(model, about, scene.situation))
    title = load.label if load else model.label(item) if item else _title(model, chain[0]) if chain else None
    events = {cause: None for step in chain for cause in step.causes if cause in model.events and not item}
    # Of what is as it should be, one sentence is enough.
    is_amiss = bool(chain) and chain[0].holds != chain[0].name.startswith("supplied(")
    return (
        Choice(title, item, load, about, chain[: 3 if is_amiss else 1], list(events)[:_MOST_EVENTS]) if title else None
    )


def _title(model: faultwise.Model, step: faultwise.Step) -> str:
    return step.statement if step.holds or step.name.endswith(")") else f"{model.label(step.name)}? No"


def priorities_of(scene: Scene, names: tuple[str, ...]) -> Priorities:
    model, situation = scene.model, scene.situation
    goals = in_detail(model, situation, names, scene.order).goals if names else {}
    ahead = (name for name in names if goals[name].band != "lost" and name not in scene.answer.countdowns)
    standing = tuple(name for name in ahead if not goals[name].bounds)

    def combinations() -> dict[str, faultwise.MinimalSets | None]:
        found = faultwise.analyze(
            model, situation, goals=standing, cut_sets=_COMBINATIONS, smallest_first=True, sequences=False
        )
        return {name: goal.cut_sets for name, goal in found.goals.items()}

    try:
        job = scene.job("combinations", standing, combinations, most_seconds=0.5) if standing else None
    except BusyError:  # The board must come, with them or without.
        job = None
    return Priorities({name: goals[name] for name in names}, job)
