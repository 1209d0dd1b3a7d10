"""A plant's rules with the clock written in, so that one diagram holds all that is true at an instant.

A delayed rule also needs a variable, "its time has run out". An event on demand is its demand, and a variable for the
draw. Each variable counts only while its condition holds, so it can be reset afterwards without changing a conclusion.
"""

import functools
from collections.abc import Iterable
from typing import NamedTuple

from faultwise._core import Core
from faultwise._diagrams.solver import Solver
from faultwise._model.elements import Rule
from faultwise._model.formula import Formula, all_of, any_of, signed_names, substitute
from faultwise._model.plant import Plant
from faultwise._model.settling import settled_rules
from faultwise._simulation.histories.units import Units

_MOST_SETTINGS_KEPT = 8


class Watch(NamedTuple):
    """The condition of a delay of so many hours, or with none, of a demand."""

    condition: Formula
    after_hours: float = 0.0


def follows_the_clock(plant: Plant) -> bool:
    return bool(
        plant.crews
        or any(rule.after_hours for rule in plant.rules)
        or any(event.on_demand is not None or getattr(event.law, "cold", False) for event in plant.events.values())
    )


class TimedLogic:
    """A variable has its event's name, also where it is only the draw."""

    def __init__(self, core: Core) -> None:
        self.units = Units(core.plant)
        self.plant = plant = self.units.plant
        self.watches = {name: Watch(self.formula(own)) for name, own in self._demands()}
        delays: dict[Watch, str] = {}
        rules = []
        for rule in plant.rules:
            condition = self.formula(rule.condition)
            if rule.after_hours:  # Like batteries on one supply share a variable.
                timer = delays.setdefault(Watch(condition, rule.after_hours), f"{rule.conclusion}`delay {len(delays)}")
                condition = all_of([condition, timer])
            rules.append(Rule(condition, rule.conclusion))
        self.watches |= {timer: watch for watch, timer in delays.items()}
        self._conditions: dict[str, list[Formula]] = {}
        for rule in rules:
            self._conditions.setdefault(rule.conclusion, []).append(rule.condition)

        @functools.lru_cache(_MOST_SETTINGS_KEPT)
        def solver(changed: frozenset[str], moved: frozenset[str]) -> Solver:
            """The settings that have `moved` stay variables."""
            truths = {name: usual != (name in changed) for name, usual in plant.settings.items() if name not in moved}
            return Solver(settled_rules(rules, truths) if truths else rules, core.budget)

        self.solver = solver

    def _demands(self) -> Iterable[tuple[str, Formula]]:
        return ((name, event.on_demand) for name, event in self.plant.events.items() if event.on_demand is not None)

    def formula(self, formula: Formula) -> Formula:
        """Over the variables."""
        return substitute(formula, self._meaning)

    def _meaning(self, name: str) -> Formula:
        causes = any_of([name, *self.plant.common_causes.get(name, ())])
        event = self.plant.events.get(name)
        return causes if event is None or event.on_demand is None else all_of([self.formula(event.on_demand), causes])

    def support(self, formulas: Iterable[Formula]) -> dict[str, set[int]]:
        """The names under these formulas, with the signs that they are used in."""
        signs: dict[str, set[int]] = {}
        waiting = [use for formula in formulas for use in signed_names(formula)]
        for name, sign in waiting:
            if sign not in (own := signs.setdefault(name, set())):
                own.add(sign)
                waiting.extend(use for below in self._conditions.get(name, ()) for use in signed_names(below, sign))
        return signs
