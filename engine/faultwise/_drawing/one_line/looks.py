"""How each part stands in a situation. What is live, failed or tripped is what the rules have concluded."""

from typing import NamedTuple

from faultwise._drawing.one_line.sketch import SketchPart
from faultwise._grid.situation import GridSituation
from faultwise._grid.switching.results import SwitchingPlan
from faultwise._model.formula import TRUTH
from faultwise._model.grid.equipment import is_open
from faultwise._risk.plant_state import PlantState
from faultwise._situation.conditions import Conditions
from faultwise._situation.normal_state import normal_state


class Look(NamedTuple):
    """The `tone` is quiet wherever things are as they normally are. `steps` have their number and action."""

    state: str
    tone: str
    is_live: bool
    is_locked: bool = False
    steps: tuple[tuple[int, str], ...] = ()
    outlook: str = ""


_LIVE, _CLOSED = Look("live", "quiet", True), Look("closed", "quiet", True)


class Looks:
    def __init__(self, conditions: Conditions, plan: SwitchingPlan | None) -> None:
        core, state = conditions.core, PlantState(conditions)
        self._truth, self._normal = state.truth, core.once(normal_state).truth
        if core.plant.common_causes:
            self._truth = {**self._truth, **{name: state.holds(name) for name in core.plant.common_causes}}
        self._locked = set(conditions.situation.stated.locked)
        self._outlooks = plan.loads if plan else {}
        self._steps: dict[str, tuple[tuple[int, str], ...]] = {}
        for number, step in enumerate(plan.steps if plan else (), 1):
            self._steps[step.switch] = (*self._steps.get(step.switch, ()), (number, step.action))
        self._suspects = GridSituation(conditions).suspects if conditions.situation.seen_trips else {}

    def of(self, part: SketchPart) -> Look:
        truth, normal = self._truth, self._normal
        is_live = any(map(truth.get, part.live)) and part.point not in self._suspects
        if part.kind == "switch":
            return self._switch(part, is_live)
        if part.symbol == "disconnector":  # on a link of a network
            is_live = is_live and TRUTH.evaluate(part.passable, truth)
            tone = "quiet" if truth[part.event] == normal[part.event] else "changed"
            return Look("open" if truth[part.event] else "closed", tone, is_live)
        if part.event and truth[part.event]:
            is_usual = normal[part.event]
            return Look("dead", "quiet", False) if is_usual else Look("faulted", "alarm", False)
        if is_live and (part.passable is True or TRUTH.evaluate(part.passable, truth)):
            return _LIVE
        if part.event and part.point in self._suspects:
            return Look("suspect", "dead", False)
        was_live = any(map(normal.get, part.live)) and TRUTH.evaluate(part.passable, normal)
        outlook = self._outlooks.get(part.name, "") if part.kind == "load" else ""
        tone = "plan" if outlook == "restored" else "dead" if was_live or outlook == "waiting" else "quiet"
        return Look("dead", tone, False, outlook=outlook if outlook != "supplied" else "")

    def _switch(self, part: SketchPart, is_live: bool) -> Look:
        position = is_open(part.name)
        stands_open, steps, is_locked = self._truth[position], self._steps.get(part.name, ()), part.name in self._locked
        if part.about and self._truth.get(part.about):
            return Look("tripped", "alarm", is_live, is_locked, steps)
        if is_locked or stands_open != self._normal[position]:
            tone = "changed"
        elif steps:
            tone = "plan"
        elif is_live and not stands_open:
            return _CLOSED
        else:
            tone = "dead" if not is_live and any(map(self._normal.get, part.live)) else "quiet"
        return Look("open" if stands_open else "closed", tone, is_live, is_locked, steps)
