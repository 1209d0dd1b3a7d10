"""Finds the points' nodes in an OPC UA server's namespaces, which may load late and change their numbers."""

import re
from collections.abc import Iterable, Sequence
from typing import NamedTuple
from urllib.parse import unquote

from asyncua import ua

import faultwise

_NAMESPACE = re.compile(r"(?:ns=(?P<number>\d+);|nsu=(?P<uri>[^;]+);)?")
_SERVERS_NAMESPACE = 1  # It is always the server's, whatever its URI, which often holds the machine's name.


class _NoNodeError(Exception):
    """The message says why a point has no node."""


class _WrittenNode(NamedTuple):
    """A node as the signals file gives it: in a namespace by `number` (else 0), or by `uri` (else empty)."""

    number: int
    uri: str
    identifier: str


class NodeIds:
    """The nodes of a device's points. After `resolve`, each name is in `ids`, or in `faults` with the reason."""

    def __init__(self, points: Sequence[faultwise.SignalPoint]) -> None:
        self.ids: dict[str, ua.NodeId] = {}
        self.faults: dict[str, str] = {}
        self._points = points
        self._namespaces: list[str] = []
        self._pinned: dict[int, str] = {}  # the URI that each number stood for when a point was first read by it
        self._numbers: dict[str, int] = {}  # of the points that give their namespace by number
        for point in points:
            if number := _parse_node(point.node).number:
                self._numbers[point.name] = number

    def resolve(self, namespaces: list[str]) -> None:
        """Finds each point's node among the server's present namespaces."""
        if namespaces == self._namespaces and (self.ids or self.faults):
            return
        self.ids, self.faults = {}, {}
        self._namespaces = namespaces
        for point in self._points:
            try:
                self.ids[point.name] = self._node_id(point.node)
            except _NoNodeError as error:
                self.faults[point.name] = str(error)

    def pin(self, names: Iterable[str]) -> None:
        """These points have been read, so their namespaces' numbers must go on meaning what they mean now."""
        for number in {self._numbers[name] for name in names if name in self._numbers}:
            if _SERVERS_NAMESPACE < number < len(self._namespaces):
                self._pinned.setdefault(number, self._namespaces[number])

    def _node_id(self, text: str) -> ua.NodeId:
        number, uri, identifier = _parse_node(text)
        if uri:
            number = self._number_of(uri)
        else:
            self._check_unchanged(number)
        # One that cannot be sent would spoil its whole request.
        if number > 0xFFFF or (identifier.startswith("i=") and int(identifier[2:]) > 0xFFFFFFFF):
            raise _NoNodeError("the node's id is not valid")
        if identifier.startswith("s="):
            return ua.NodeId(ua.String(identifier[2:]), ua.Int16(number))
        try:
            return ua.NodeId.from_string(f"ns={number};{identifier}")
        except (ua.UaError, ValueError):
            raise _NoNodeError("the node's id is not valid") from None

    def _number_of(self, uri: str) -> int:
        """The number of a namespace.

        The standard has the URI percent-encoded, but people copy it as the server shows it, with its own `%20`.
        """
        for spelling in (unquote(uri), re.sub("%3[Bb]", ";", uri), uri):
            if spelling in self._namespaces:
                return self._namespaces.index(spelling)
        raise _NoNodeError("the server has no such namespace")

    def _check_unchanged(self, number: int) -> None:
        """Refuses a number that has come to mean another namespace, where the same id is other equipment."""
        if number in self._pinned and number < len(self._namespaces):
            was, now = self._pinned[number], self._namespaces[number]
            if now != was:
                raise _NoNodeError(f"namespace {number} was {was} and is now {now}; name it with `nsu=`")


def _parse_node(node: str) -> _WrittenNode:
    match = _NAMESPACE.match(node)
    assert match  # All of the pattern is optional.
    return _WrittenNode(int(match["number"] or 0), match["uri"] or "", node[match.end() :])
