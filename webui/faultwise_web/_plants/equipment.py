"""What a dispatcher can report on in a model, the words for its states, and the names of a grid's conclusions."""

import re
from collections.abc import Iterable, Mapping
from dataclasses import replace
from weakref import WeakKeyDictionary

import faultwise

IN_SERVICE, FAILED, MAINTENANCE = "in_service", "failed", "maintenance"
OPEN, CLOSED = "open", "closed"
EVENT_STATES = (IN_SERVICE, FAILED, MAINTENANCE)
POSITIONS = (OPEN, CLOSED)
POSITION_AFTER = {"open": OPEN, "close": CLOSED}  # by the action of a step
SwitchingOrder = tuple[tuple[str, str], ...]  # each step's action and switch

_MOST_IN_A_SMALL_MODEL = 150  # events, switches and goals
_GRID_CONCLUSION = re.compile(r"(?P<kind>\w+)\((?P<subject>.+)\)")
_items: WeakKeyDictionary[faultwise.Model, Mapping[str, faultwise.EventInfo]] = WeakKeyDictionary()


def items_of(model: faultwise.Model) -> Mapping[str, faultwise.EventInfo]:
    """The events, each group followed by its parts."""
    if model not in _items:
        groups = model.parts
        _items[model] = {
            name: replace(model.events[groups[name]], label=model.label(name)) if name in groups else model.events[name]
            for name in usual_states(model)
            if name in groups or name in model.events
        }
    return _items[model]


def usual_states(model: faultwise.Model) -> Mapping[str, str]:
    """The state of every item and switch before anything is reported."""
    return faultwise.LiveState(model).states


def possible_states(model: faultwise.Model, name: str) -> tuple[str, ...]:
    """The states that this item or switch can be in. An unknown name has none."""
    if name in model.switches:
        return POSITIONS
    return EVENT_STATES if name in items_of(model) else ()


def can_trip(model: faultwise.Model, name: str) -> bool:
    """Whether this is a breaker or a fuse."""
    return name in model.switches and model.switches[name].kind != "disconnector"


def is_large(model: faultwise.Model) -> bool:
    """Whether its pages should come at once, and fill in later."""
    return len(model.events) + len(model.switches) + len(model.goals) > _MOST_IN_A_SMALL_MODEL


def tripped(switch: str) -> str:
    """The name of the conclusion that a switch has tripped."""
    return f"tripped({switch})"


def supplied(node: str) -> str:
    """The name of the conclusion that a node is live."""
    return f"supplied({node})"


def kind_of_conclusion(name: str) -> str | None:
    """For a conclusion of a grid or a network, the word before the brackets, such as `supplied`. Else None."""
    match = _GRID_CONCLUSION.fullmatch(name)
    return match["kind"] if match else None


def switches_seen_to_trip(observations: Iterable[str]) -> list[str]:
    """The switches that these observations say have tripped."""
    matches = map(_GRID_CONCLUSION.fullmatch, observations)
    return [match["subject"] for match in matches if match and match["kind"] == "tripped"]
