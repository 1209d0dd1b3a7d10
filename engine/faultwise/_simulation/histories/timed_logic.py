"""A plant's rules with the clock written in, so that one diagram holds all that is true at an instant.

A delayed rule also needs a variable, its timer, which means "its time has run out". An event on demand is its demand,
and a variable for the draw. Each variable counts only while its condition holds, so it can be reset afterwards without
changing a conclusion.
"""

import functools
from collections.abc import Iterable
from typing import NamedTuple

from faultwise._diagrams.solver import Solver
from faultwise._graphs import reachable
from faultwise._loaded_model.core import Core
from faultwise._model.elements import Rule
from faultwise._model.formula import Formula, all_of, any_of, signed_names, substitute
from faultwise._model.plant import Plant
from faultwise._model.strata import settled_rules
from faultwise._simulation.histories.units import Units

_MOST_SOLVERS_KEPT = 8


class Watch(NamedTuple):
    """The condition that a variable follows: that of a delay of `after_hours`, or, if that is 0, that of a demand."""

    condition: Formula
    after_hours: float = 0.0


def follows_the_clock(plant: Plant) -> bool:
    """Whether the plant has crews, delays, demands or cold spares, so that its events are not independent in time."""
    return bool(
        plant.crews
        or any(rule.after_hours for rule in plant.rules)
        or any(event.on_demand is not None or event.law.has_cold_spares for event in plant.events.values())
    )


class TimedLogic:
    """The rules over variables. An event's variable has the event's name, also where it is only the draw.

    Attributes:
        units: The groups, taken apart.
        plant: The plant of those units.
        watches: What each timer and each event on demand follows, by name.
    """

    def __init__(self, core: Core) -> None:
        self.units = Units(core.plant)
        self.plant = self.units.plant
        self.watches = {
            name: Watch(self.over_variables(event.on_demand))
            for name, event in self.plant.events.items()
            if event.on_demand is not None
        }
        rules: list[Rule] = []
        self._conditions_of: dict[str, list[Formula]] = {}
        timers: dict[Watch, str] = {}  # Like batteries on one supply share a timer.
        for rule in self.plant.rules:
            condition = self.over_variables(rule.condition)
            if rule.after_hours:
                timer = timers.setdefault(Watch(condition, rule.after_hours), f"{rule.conclusion}`delay {len(timers)}")
                condition = all_of([condition, timer])
            rules.append(Rule(condition, rule.conclusion))
            self._conditions_of.setdefault(rule.conclusion, []).append(condition)
        self.watches |= {timer: watch for watch, timer in timers.items()}
        settings, budget = self.plant.settings, core.budget

        @functools.lru_cache(_MOST_SOLVERS_KEPT)
        def solver(changed: frozenset[str], moved: frozenset[str]) -> Solver:
            """The solver with the `changed` settings off their usual state. Those that have `moved` stay variables."""
            truths = {name: usual != (name in changed) for name, usual in settings.items() if name not in moved}
            return Solver(settled_rules(rules, truths) if truths else rules, budget)

        self.solver = solver

    def over_variables(self, formula: Formula) -> Formula:
        """The formula with each event replaced by its own cause or a common one, and by its demand if it has one."""
        return substitute(formula, self._meaning)

    def _meaning(self, name: str) -> Formula:
        causes = any_of([name, *self.plant.common_causes.get(name, ())])
        event = self.plant.events.get(name)
        if event is None or event.on_demand is None:
            return causes
        return all_of([self.over_variables(event.on_demand), causes])

    def names_under(self, formulas: Iterable[Formula]) -> dict[str, set[int]]:
        """The names under these formulas, nearest first, each with its signs: 1 if plain, and -1 if negated."""

        def uses_below(use: tuple[str, int]) -> list[tuple[str, int]]:
            name, sign = use
            return [below for condition in self._conditions_of.get(name, ()) for below in signed_names(condition, sign)]

        signs: dict[str, set[int]] = {}
        for name, sign in reachable((use for formula in formulas for use in signed_names(formula)), uses_below):
            signs.setdefault(name, set()).add(sign)
        return signs
