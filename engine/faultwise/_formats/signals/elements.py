"""The things that a signals file states."""

import os
from collections.abc import Mapping
from dataclasses import dataclass
from pathlib import Path
from typing import Literal, TypeAlias

from faultwise._errors import InputError, Problem
from faultwise._formats.text import encodings_of, read_bytes

PointKind: TypeAlias = Literal["coil", "discrete_input", "holding_register", "input_register", "node"]


@dataclass(frozen=True)
class Secret:
    """Where a password is kept. It is fetched at each use, so no object holds it and a changed file takes effect."""

    variable: str = ""
    file: Path | None = None

    def reveal(self) -> str:
        # The messages name neither place, since people write the password itself there by mistake.
        if self.file is None:
            if not (text := os.environ.get(self.variable, "")):
                raise InputError("the environment variable that should hold the password is not set")
            return text
        try:
            content = read_bytes(self.file)
            text = content.decode(encodings_of(content).names[0]).rstrip("\r\n")
        except (InputError, ValueError):
            raise InputError("the file that should hold the password is missing, or cannot be read") from None
        if not text:
            raise InputError("the file that should hold the password is empty")
        return text


@dataclass(frozen=True)
class Security:
    policy: str
    mode: str
    certificate: Path
    key: Path
    key_password: Secret | None
    server_certificate: Path | None


@dataclass(frozen=True)
class Chatter:
    """A point is held when it changes more than `changes` times in `within_seconds`, until it has been quiet."""

    changes: int
    within_seconds: float
    quiet_seconds: float


@dataclass(frozen=True, kw_only=True)
class SignalDevice:
    name: str
    protocol: Literal["modbus", "opcua"]
    address: str  # as written; it holds no secret
    host: str
    port: int
    every_seconds: float
    timeout_seconds: float
    chatter: Chatter
    unit: int = 1
    user: str = ""
    password: Secret | None = None
    security: Security | None = None


@dataclass(frozen=True, kw_only=True)
class SignalPoint:
    name: str
    device: str
    kind: PointKind
    if_set: str
    if_clear: str
    address: int = 0
    node: str = ""
    bit: int | None = None
    two_bit: bool = False

    @property
    def place(self) -> str:
        """Where on its device it is, in words."""
        where = self.node or f"{self.kind.replace('_', ' ')} {self.address}"
        return where + ("" if self.bit is None else f", bit {self.bit}") + (", two bits" if self.two_bit else "")

    def state(self, raw: int) -> str | None:
        """What a value means. Two bits that are equal mean nothing: the switch is on its way, or a contact is bad."""
        if self.two_bit:
            return {1: self.if_clear, 2: self.if_set}.get(raw if self.bit is None else raw >> self.bit & 3)
        return self.if_set if (raw if self.bit is None else raw >> self.bit & 1) else self.if_clear


@dataclass(frozen=True)
class Signals:
    """`plant` is the name of the model that is fed, if the file says. `points` go by the name that each feeds."""

    plant: str
    devices: Mapping[str, SignalDevice]
    points: Mapping[str, SignalPoint]
    warnings: tuple[Problem, ...] = ()

    def points_of(self, device: str) -> list[SignalPoint]:
        return [point for point in self.points.values() if point.device == device]
