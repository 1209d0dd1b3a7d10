"""A point: where on its device it is, and which state of which item it gives."""

import re
from dataclasses import replace

from faultwise._errors import Problems
from faultwise._formats.entry import Entry
from faultwise._formats.signals.elements import PointKind, SignalPoint
from faultwise._formats.signals.numbers import whole_number
from faultwise._model.plant import Plant
from faultwise._wording import choice_hint, listing, suggestion

KINDS: tuple[PointKind, ...] = ("coil", "discrete_input", "holding_register", "input_register", "node")
_REGISTERS = ("holding_register", "input_register")
NEEDED = ("device", "name", "if_set", "if_clear")
KEYS = (*NEEDED, *KINDS, "bit", "two_bit")
_POSITIONS, _STATES = ("open", "closed"), ("in_service", "failed", "maintenance")
_NODE = re.compile(
    r"(ns=\d{1,5};|nsu=[^;]+;)?(i=\d{1,10}|s=.+|g=[\da-fA-F]{8}(-[\da-fA-F]{4}){3}-[\da-fA-F]{12}|b=.+)", re.ASCII
)
_MOST_HINTS = 30  # Each searches all the names.


def read_point(entry: Entry, plant: Plant | None, problems: Problems) -> SignalPoint:
    """What can be checked apart is, so that one run reports it all."""
    fields = entry.fields(KEYS, required=NEEDED)
    name, states = fields["name"].name(), {"if_set": "", "if_clear": ""}
    allowed: tuple[str, ...] = (*_POSITIONS, *_STATES)
    if plant:
        with problems:
            allowed = _states_of(fields["name"], plant, with_hint=len(problems) < _MOST_HINTS)
    for key in states:
        with problems:
            states[key] = _state(fields[key], name, allowed)
    if_set, if_clear = states.values()
    if if_set and if_set == if_clear:
        problems.error(entry.source, f"{name} is {if_set} whether the point is set or clear; change one")
    elif if_set and if_clear and (if_set in _POSITIONS) != (if_clear in _POSITIONS):
        problems.error(entry.source, f"{name} cannot be both {if_set} and {if_clear}: only a switch is open or closed")
    point = SignalPoint(name=name, device=fields["device"].name(), kind="node", if_set=if_set, if_clear=if_clear)
    with problems:
        point = _placed(point, entry, fields)
    if point.two_bit and point.bit is None and point.kind in _REGISTERS:
        problems.warn(
            entry.source,
            f"{name} has `two_bit` and no `bit`, so register {point.address} must hold 1 or 2 as a whole, and the next"
            " register is not read; add `bit: 0` if the position is in its two lowest bits",
        )
    return point


def is_placed(point: SignalPoint) -> bool:
    return point.kind != "node" or bool(point.node)


def _states_of(entry: Entry, plant: Plant, *, with_hint: bool) -> tuple[str, ...]:
    name, built = entry.name(), plant.wiring.switches if plant.wiring else {}
    if name in built:
        return _POSITIONS
    if plant.is_statable(name):
        return _STATES
    if plant.wiring and name in plant.wiring.grid.switches:
        raise entry.error(f"the switch {name} has a cost, so it is on offer and not yet built")
    if plant.knows(name) or (plant.wiring and name in plant.wiring.grid.loads):
        raise entry.error(f"the state of {name} follows from others, so no point can set it; name an event or a switch")
    hint = suggestion(name, [*built, *plant.events, *plant.parts]) if with_hint else ""
    raise entry.error(f"the model has no event or switch {name}{hint}")


def _state(entry: Entry, name: str, allowed: tuple[str, ...]) -> str:
    if (state := re.sub("[ -]", "_", entry.text().casefold())) in allowed:
        return state
    if state in (*_POSITIONS, *_STATES):
        what = "a switch of the grid" if allowed == _POSITIONS else "an event"
        raise entry.error(f"{name} is {what}, so it is {listing(allowed, 'or')}, and never {state}")
    raise entry.error(f"unknown state {entry.text()}{choice_hint(state, allowed)}")


def _placed(point: SignalPoint, entry: Entry, fields: dict[str, Entry]) -> SignalPoint:
    if len(kinds := [kind for kind in KINDS if kind in fields]) != 1:
        found = f"both {kinds[0]} and {kinds[1]}" if kinds else "no address"
        raise entry.error(f"{point.name} has {found}; give one of {listing(KINDS, 'or')}")
    kind, two_bit = kinds[0], "two_bit" in fields and fields["two_bit"].flag()
    is_single = kind in ("coil", "discrete_input")
    if is_single and "bit" in fields:
        raise fields["bit"].error(f"a {kind.replace('_', ' ')} is one bit already; leave `bit` out")
    bit = whole_number(fields["bit"], (63 if kind == "node" else 15) - two_bit) if "bit" in fields else None
    point = replace(point, kind=kind, bit=bit, two_bit=two_bit)
    if kind != "node":
        hint = "; addresses count from 0, with no digit in front for the kind"
        return replace(point, address=whole_number(fields[kind], 0xFFFF - (two_bit and is_single), hint))
    if not _NODE.fullmatch(node := fields[kind].text()):
        raise fields[kind].error(f"{node} is not a node's id; write it like ns=2;s=Breaker.closed or ns=2;i=1001")
    return replace(point, node=node)
