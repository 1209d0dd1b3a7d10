"""Reads a point: where on its device it is, and which state of which item it gives."""

import re
from dataclasses import replace

from faultwise._errors import Problems
from faultwise._formats.entry import Entry
from faultwise._formats.signals.elements import PointKind, SignalPoint
from faultwise._formats.signals.numbers import whole_number
from faultwise._model.plant import Plant
from faultwise._wording import choice_hint, listing, suggestion

POINT_KINDS: tuple[PointKind, ...] = ("coil", "discrete_input", "holding_register", "input_register", "node")
_SINGLE_BITS = ("coil", "discrete_input")
_REGISTERS = ("holding_register", "input_register")
_REQUIRED_KEYS = ("device", "name", "if_set", "if_clear")
_KEYS = (*_REQUIRED_KEYS, *POINT_KINDS, "bit", "two_bit")
_SWITCH_STATES = ("open", "closed")
_EVENT_STATES = ("in_service", "failed", "maintenance")
_NODE_ID = re.compile(
    r"(ns=\d{1,5};|nsu=[^;]+;)?(i=\d{1,10}|s=.+|g=[\da-fA-F]{8}(-[\da-fA-F]{4}){3}-[\da-fA-F]{12}|b=.+)", re.ASCII
)
_HIGHEST_ADDRESS = 0xFFFF
_BITS_IN_REGISTER = 16
_BITS_IN_NODE = 64
_MOST_HINTS = 30  # Each searches all the names.


def read_point(entry: Entry, plant: Plant | None, problems: Problems) -> SignalPoint:
    """Reads one entry of `points`. Keys are checked apart where they can be, so that one run reports all errors."""
    fields = entry.fields(_KEYS, required=_REQUIRED_KEYS)
    name = fields["name"].name()
    if_set, if_clear = _read_states(fields, plant, problems)
    if if_set and if_set == if_clear:
        problems.error(entry.source, f"{name} is {if_set} whether the point is set or clear; change one")
    elif if_set and if_clear and (if_set in _SWITCH_STATES) != (if_clear in _SWITCH_STATES):
        problems.error(entry.source, f"{name} cannot be both {if_set} and {if_clear}: only a switch is open or closed")
    point = SignalPoint(name=name, device=fields["device"].name(), kind="node", if_set=if_set, if_clear=if_clear)
    with problems:
        point = _with_address(point, entry, fields)
    if point.two_bit and point.bit is None and point.kind in _REGISTERS:
        problems.warn(
            entry.source,
            f"{name} has `two_bit` and no `bit`, so register {point.address} must hold 1 or 2 as a whole, and the next"
            " register is not read; add `bit: 0` if the position is in its two lowest bits",
        )
    return point


def has_address(point: SignalPoint) -> bool:
    """Whether its address could be read. If not, it is left as a node with no id."""
    return point.kind != "node" or bool(point.node)


def _read_states(fields: dict[str, Entry], plant: Plant | None, problems: Problems) -> tuple[str, str]:
    """The states for set and for clear. One that is wrong is reported, and left empty."""
    name = fields["name"].name()
    allowed: tuple[str, ...] = (*_SWITCH_STATES, *_EVENT_STATES)
    if plant:
        with problems:
            allowed = _states_of(fields["name"], plant, with_hint=len(problems) < _MOST_HINTS)
    if_set = if_clear = ""
    with problems:
        if_set = _state(fields["if_set"], name, allowed)
    with problems:
        if_clear = _state(fields["if_clear"], name, allowed)
    return if_set, if_clear


def _states_of(entry: Entry, plant: Plant, *, with_hint: bool) -> tuple[str, ...]:
    """The states that the named switch or event can have. Any other name is an error."""
    name = entry.name()
    built_switches = plant.wiring.switches if plant.wiring else {}
    if name in built_switches:
        return _SWITCH_STATES
    if plant.is_statable(name):
        return _EVENT_STATES
    if plant.wiring and name in plant.wiring.grid.switches:
        raise entry.error(f"the switch {name} has a cost, so it is on offer and not yet built_switches")
    if plant.knows(name) or (plant.wiring and name in plant.wiring.grid.loads):
        raise entry.error(f"the state of {name} follows from others, so no point can set it; name an event or a switch")
    hint = suggestion(name, [*built_switches, *plant.events, *plant.parts]) if with_hint else ""
    raise entry.error(f"the model has no event or switch {name}{hint}")


def _state(entry: Entry, name: str, allowed: tuple[str, ...]) -> str:
    state = re.sub("[ -]", "_", entry.text().casefold())
    if state in allowed:
        return state
    if state in (*_SWITCH_STATES, *_EVENT_STATES):
        what = "a switch of the grid" if allowed == _SWITCH_STATES else "an event"
        raise entry.error(f"{name} is {what}, so it is {listing(allowed, 'or')}, and never {state}")
    raise entry.error(f"unknown state {entry.text()}{choice_hint(state, allowed)}")


def _with_address(point: SignalPoint, entry: Entry, fields: dict[str, Entry]) -> SignalPoint:
    """The point with its kind, its address or node, and its bits."""
    kinds = [kind for kind in POINT_KINDS if kind in fields]
    if len(kinds) != 1:
        given = f"both {kinds[0]} and {kinds[1]}" if kinds else "no address"
        raise entry.error(f"{point.name} has {given}; give one of {listing(POINT_KINDS, 'or')}")
    (kind,) = kinds
    two_bit = "two_bit" in fields and fields["two_bit"].flag()
    bit = _bit(fields["bit"], kind, two_bit=two_bit) if "bit" in fields else None
    point = replace(point, kind=kind, bit=bit, two_bit=two_bit)
    if kind == "node":
        node = fields[kind].text()
        if not _NODE_ID.fullmatch(node):
            raise fields[kind].error(f"{node} is not a node's id; write it like ns=2;s=Breaker.closed or ns=2;i=1001")
        return replace(point, node=node)
    takes_next_address_too = two_bit and kind in _SINGLE_BITS
    highest = _HIGHEST_ADDRESS - 1 if takes_next_address_too else _HIGHEST_ADDRESS
    hint = "; addresses count from 0, with no digit in front for the kind"
    return replace(point, address=whole_number(fields[kind], highest, hint))


def _bit(entry: Entry, kind: PointKind, *, two_bit: bool) -> int:
    """The number of the point's bit, or of the lower of its two."""
    if kind in _SINGLE_BITS:
        raise entry.error(f"a {kind.replace('_', ' ')} is one bit already; leave `bit` out")
    width = _BITS_IN_NODE if kind == "node" else _BITS_IN_REGISTER
    return whole_number(entry, width - 2 if two_bit else width - 1)
