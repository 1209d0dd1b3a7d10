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
    """How one part is to be drawn.

    Attributes:
        state: Its `data-state`, such as "dead" or "tripped".
        tone: Its colour. It is "quiet" wherever things are as they normally are.
        steps: The number and the action of each step that a plan makes at this switch.
        outlook: For a dead load under a plan, "restored" or "waiting".
    """

    state: str
    tone: str
    is_live: bool
    is_locked: bool = False
    steps: tuple[tuple[int, str], ...] = ()
    outlook: str = ""


# Most parts look so, and need no look of their own.
_LIVE = Look("live", "quiet", is_live=True)
_CLOSED = Look("closed", "quiet", is_live=True)


class Looks:
    """Gives each part its look, by comparing the situation with the normal state."""

    def __init__(self, conditions: Conditions, plan: SwitchingPlan | None) -> None:
        core, state = conditions.core, PlantState(conditions)
        self._truth = state.truth
        if core.plant.common_causes:
            self._truth = {**self._truth, **{name: state.holds(name) for name in core.plant.common_causes}}
        self._normal = core.once(normal_state).truth
        self._locked = set(conditions.situation.stated.locked)
        self._suspect_points = GridSituation(conditions).suspects if conditions.situation.seen_trips else {}
        self._outlooks = plan.loads if plan else {}
        self._steps: dict[str, tuple[tuple[int, str], ...]] = {}
        for number, step in enumerate(plan.steps if plan else (), 1):
            self._steps[step.switch] = (*self._steps.get(step.switch, ()), (number, step.action))

    def of(self, part: SketchPart) -> Look:
        truth = self._truth
        is_fed = any(map(truth.get, part.live)) and part.point not in self._suspect_points
        if part.kind == "switch":
            return self._of_switch(part, is_fed)
        is_live = is_fed and (part.passable is True or TRUTH.evaluate(part.passable, truth))
        if part.symbol == "disconnector":  # on a link of a network
            tone = "quiet" if truth[part.event] == self._normal[part.event] else "changed"
            return Look("open" if truth[part.event] else "closed", tone, is_live)
        if part.event and truth[part.event]:
            if self._normal[part.event]:
                return Look("dead", "quiet", is_live=False)
            return Look("faulted", "alarm", is_live=False)
        return _LIVE if is_live else self._of_dead(part)

    def _of_dead(self, part: SketchPart) -> Look:
        if part.event and part.point in self._suspect_points:
            return Look("suspect", "dead", is_live=False)
        outlook = self._outlooks.get(part.name) if part.kind == "load" else None
        if outlook == "restored":
            return Look("dead", "plan", is_live=False, outlook=outlook)
        if outlook == "waiting":
            return Look("dead", "dead", is_live=False, outlook=outlook)
        is_normally_live = self._is_normally_fed(part) and TRUTH.evaluate(part.passable, self._normal)
        return Look("dead", "dead" if is_normally_live else "quiet", is_live=False)

    def _of_switch(self, part: SketchPart, is_live: bool) -> Look:
        position = is_open(part.name)
        stands_open = self._truth[position]
        steps = self._steps.get(part.name, ())
        is_locked = part.name in self._locked
        if part.about and self._truth.get(part.about):
            return Look("tripped", "alarm", is_live, is_locked, steps)
        if is_locked or stands_open != self._normal[position]:
            tone = "changed"
        elif steps:
            tone = "plan"
        elif is_live and not stands_open:
            return _CLOSED
        else:
            tone = "dead" if not is_live and self._is_normally_fed(part) else "quiet"
        return Look("open" if stands_open else "closed", tone, is_live, is_locked, steps)

    def _is_normally_fed(self, part: SketchPart) -> bool:
        return any(map(self._normal.get, part.live))
