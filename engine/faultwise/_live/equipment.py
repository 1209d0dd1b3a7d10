"""The states that a model's events and switches can be in, and what its protection does in a set of states."""

from collections.abc import Collection, Mapping
from functools import lru_cache, partial
from types import MappingProxyType

from faultwise._grid.fault_location.locate import locate
from faultwise._grid.situation import wiring_of
from faultwise._grid.trips import trips
from faultwise._loaded_model.core import Core
from faultwise._loaded_model.element_infos import EventInfo
from faultwise._loaded_model.model import Model, core_of
from faultwise._model.grid.wiring import ROOT
from faultwise._model.situation import Situation

IN_SERVICE, FAILED, MAINTENANCE = "in_service", "failed", "maintenance"
OPEN, CLOSED = "open", "closed"
EVENT_STATES = (IN_SERVICE, FAILED, MAINTENANCE)
OUT_OF_SERVICE = (FAILED, MAINTENANCE)
POSITIONS = (OPEN, CLOSED)
States = Mapping[str, str]  # by name: the state of an event, or the position of a switch
_ANSWERS_KEPT = 32


class Equipment:
    """All that has a state in one model. Get it from `equipment_of`.

    Attributes:
        items: The events, each group followed by its parts. A part is described by its group.
        usual_states: The state of every item and switch before anything is reported.
        locate: `locate` for this model, which remembers its latest answers.
    """

    def __init__(self, core: Core) -> None:
        self.model = model = Model(core)
        self.switches = model.switches
        self.items = _events_with_their_parts(model)
        usual = {name: FAILED if item.is_on else IN_SERVICE for name, item in self.items.items()}
        usual |= {name: OPEN if switch.is_open else CLOSED for name, switch in self.switches.items()}
        self.usual_states: States = MappingProxyType(usual)
        # Every reader of one live state asks the same questions.
        self._trips = lru_cache(_ANSWERS_KEPT)(partial(trips, model))
        self.locate = lru_cache(_ANSWERS_KEPT)(partial(locate, model))

    def possible_states(self, name: str) -> tuple[str, ...]:
        """The states that this item or switch can be in. An unknown name has none."""
        if name in self.switches:
            return POSITIONS
        return EVENT_STATES if name in self.items else ()

    def can_trip(self, name: str) -> bool:
        """Whether this is a breaker or a fuse."""
        return name in self.switches and self.switches[name].kind != "disconnector"

    def can_return(self, name: str) -> bool:
        """Whether this can be out, and be expected back. An event that is merely on or off cannot."""
        return name in self.items and self.items[name].kind != "switch"

    def situation_of(self, states: States) -> Situation:
        """A situation that states only what is not as usual, so equipment in service keeps its usual probability."""
        items, switches = self.items.items(), self.switches.items()
        return Situation(
            failed=(name for name, item in items if states[name] != IN_SERVICE and not item.is_on),
            working=(name for name, item in items if states[name] == IN_SERVICE and item.is_on),
            open=(name for name, switch in switches if states[name] == OPEN and not switch.is_open),
            closed=(name for name, switch in switches if states[name] == CLOSED and switch.is_open),
        )

    def tripping_in(self, states: States) -> tuple[str, ...]:
        """The breakers and fuses that are closed in these states, and that the faults among them would open."""
        return self._trips(self.situation_of(states)).tripped

    def switches_that_could_feed(self, states: States, around: Collection[str]) -> list[str]:
        """The open switches whose closing could feed an area, given the switches in and around it.

        Those of them that are closed lead on to other dead parts, and a tie there would feed the area backwards.
        """
        wiring = wiring_of(core_of(self.model).plant)
        closed = wiring.positions(lambda switch: states[switch] == OPEN)
        live = set(wiring.reach([ROOT], closed.__getitem__))
        closed_around = [wiring.edge_of[name] for name in around if states[name] == CLOSED]
        dead_ends = [point for edge in closed_around for point in wiring.ends[edge] if point not in live]
        joined = wiring.reach(dead_ends, closed.__getitem__)
        beyond = wiring.switches_on(sorted(wiring.edges_at(joined)))
        return [name for name in dict.fromkeys([*around, *beyond]) if states[name] == OPEN]


def equipment_of(model: Model) -> Equipment:
    return core_of(model).once(Equipment)


def _events_with_their_parts(model: Model) -> dict[str, EventInfo]:
    parts_of: dict[str, list[str]] = {}
    for part, group in model.parts.items():
        parts_of.setdefault(group, []).append(part)
    items = {}
    for name, event in model.events.items():
        items[name] = event
        items.update(dict.fromkeys(parts_of.get(name, ()), event))
    return items
