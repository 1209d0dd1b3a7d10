"""What holds in a situation, as truth values and not as probabilities."""

from faultwise._loaded_model.core import Core
from faultwise._model.advice_rules import plant_names
from faultwise._model.formula import node_of
from faultwise._risk.exact_or_bounds.shared_diagram import solve_what_fits
from faultwise._situation.conditions import Conditions
from faultwise._situation.normal_state import normal_state, normal_state_for
from faultwise._situation.replay import known_now
from faultwise._situation.timers import Proposition, Timers


class PlantState:
    """The truth of every name, from firing the rules on a situation. An event counts only if it is known to hold.

    Attributes:
        truth: By name, whether it holds.
        normal_truth: The same with nothing stated.
        timers: The firings that gave `truth`, and how far each delay has run.
        unlocated_trips: By switch whose trip no known fault explains, the short circuit taken to lie beyond it.
    """

    def __init__(self, conditions: Conditions, *, only_named: bool = False) -> None:
        """With `only_named`, a grid's `restorable` is left out unless the rule base or an observation names it."""
        core, situation = conditions.core, conditions.situation
        normal = normal_state_for(core, situation) if only_named else core.once(normal_state)
        known, shorts = known_now(core, situation)
        if situation.timers:
            timers = situation.timers.with_all_rules(normal)
        else:
            timers = Timers.for_ever(normal, core.plant.delays, known).at(0.0)
        # Trips alone need no diagram: the rules spread their short circuits.
        if conditions.evidence and (shorts is None or situation.has_evidence_beyond_trips):
            timers = _with_what_the_evidence_settles(conditions, timers)
        self.conditions = conditions
        self.truth = timers.truth
        self.normal_truth = normal.truth
        self.timers = timers
        self.unlocated_trips = shorts or {}
        self._common_causes = core.plant.common_causes

    def holds(self, name: str) -> bool:
        """Whether a name holds. Unlike in `truth`, an event also holds if one of its common causes has occurred."""
        return self.truth[name] or any(map(self.truth.get, self._common_causes.get(name, ())))

    def everything(self) -> dict[str, bool]:
        """`holds` for every name."""
        return {name: self.holds(name) for name in self.truth}


def _with_what_the_evidence_settles(conditions: Conditions, timers: Timers) -> Timers:
    """Adds the visible conclusions that the evidence makes certain or impossible, though no known event does."""
    visible = conditions.core.once(_visible_conclusions)
    if not visible:
        return timers
    solved = solve_what_fits(conditions, visible)
    settled: dict[Proposition, bool | None] = {}
    for position, index in enumerate(solved.shared):
        holds, fails = solved.assessment.pair(position)
        if not (holds and fails):
            settled[visible[index]] = not fails
    return timers.with_changes(settled).left_to_the_rules()


def _visible_conclusions(core: Core) -> list[str]:
    """The conclusions that people see: the goals, those that advice rules test, and the supply of each node."""
    plant = core.plant
    advised = (name for rule in plant.advice.values() if rule for name in plant_names(rule))
    names = dict.fromkeys([*plant.goals, *advised, *filter(node_of, plant.rules_for)])
    return [name for name in names if name in plant.rules_for]
