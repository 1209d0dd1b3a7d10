"""What a signals file states: devices, and the points on them that report the state of equipment."""

import os
from collections.abc import Mapping
from dataclasses import dataclass
from pathlib import Path
from typing import Literal, TypeAlias

from faultwise._errors import InputError, Problem
from faultwise._formats.text import encodings_of, read_bytes

PointKind: TypeAlias = Literal["coil", "discrete_input", "holding_register", "input_register", "node"]
_TWO_BITS_CLEAR, _TWO_BITS_SET = 0b01, 0b10


@dataclass(frozen=True)
class Secret:
    """Where a password is kept. It is fetched at each use, so no object holds it and a changed file takes effect.

    Attributes:
        variable: The environment variable that holds it, if there is no `file`.
        file: The file that holds it, or None.
    """

    variable: str = ""
    file: Path | None = None

    def reveal(self) -> str:
        """Fetch the password.

        Returns:
            The password, without the line break that may end its file.

        Raises:
            InputError: If the variable is not set, or the file is missing, unreadable or empty.
        """
        # The messages name neither place, since people write the password itself there by mistake.
        if self.file is None:
            text = os.environ.get(self.variable, "")
            if not text:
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
    """How a connection to an OPC UA server is protected.

    Attributes:
        policy: The security policy, such as `Basic256Sha256`.
        mode: `SignAndEncrypt` or `Sign`.
        certificate: The file of the client's certificate.
        key: The file of its private key.
        key_password: Where the key's password is kept, or None if it has none.
        server_certificate: The certificate that the server must have. With None, any server is trusted.
    """

    policy: str
    mode: str
    certificate: Path
    key: Path
    key_password: Secret | None
    server_certificate: Path | None


@dataclass(frozen=True)
class Chatter:
    """When a point that keeps changing is held at its state, as for a loose contact.

    Attributes:
        changes: The most changes that may come within `within_seconds`. One more, and the point is held.
        within_seconds: The time over which the changes are counted.
        quiet_seconds: How long a held point must stay as it is to be released.
    """

    changes: int
    within_seconds: float
    quiet_seconds: float


@dataclass(frozen=True, kw_only=True)
class SignalDevice:
    """A Modbus TCP device or an OPC UA server, as a signals file describes it.

    Attributes:
        name: What the file calls it.
        protocol: `modbus` or `opcua`.
        address: Its address as it is written. It holds no user or password.
        host: The host in that address.
        port: The port in that address, or else the protocol's usual one.
        every_seconds: How often it is read, in seconds.
        timeout_seconds: How long an answer is waited for, in seconds.
        chatter: When a point that keeps changing is held: after more than `changes` in `within_seconds`, until it has
            been steady for `quiet_seconds`.
        unit: The Modbus unit identifier.
        user: The OPC UA user. It is empty for anonymous access.
        password: Where that user's password is kept; its `reveal()` fetches it. None if there is no user.
        security: The `policy`, `mode`, `certificate`, `key`, `key_password` and `server_certificate` that protect an
            OPC UA connection. None if it is not protected.
    """

    name: str
    protocol: Literal["modbus", "opcua"]
    address: str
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
    """One value on a device, and the state of a switch or an event that it reports.

    Attributes:
        name: The switch or event in the model that it feeds.
        device: The name of its device.
        kind: `coil`, `discrete_input`, `holding_register` or `input_register` on Modbus, and `node` on OPC UA.
        if_set: The state that it reports when it is set: `open` or `closed` for a switch, and `in_service`, `failed`
            or `maintenance` for an event.
        if_clear: The state that it reports when it is clear.
        address: Its Modbus address, counted from 0. It is 0 for a node.
        node: The id of its OPC UA node. It is empty on Modbus.
        bit: The bit of the register or node that is read, from 0 for the lowest. None if the whole value is.
        two_bit: Whether it is a double point, in which 10 is set, 01 is clear, and anything else is no state.
    """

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
        """Where on its device it is, in words, such as "holding register 12, bit 3"."""
        words = [self.node or f"{self.kind.replace('_', ' ')} {self.address}"]
        if self.bit is not None:
            words.append(f"bit {self.bit}")
        if self.two_bit:
            words.append("two bits")
        return ", ".join(words)

    def state(self, raw: int) -> str | None:
        """Tell what a value that was read from the point means.

        Args:
            raw: The whole value of the coil, input, register or node. For two coils or inputs, the first is bit 0.

        Returns:
            `if_set` or `if_clear`. None if a point of two bits holds neither 01 nor 10: the switch is then on its way,
            or a contact is bad.
        """
        value = raw
        if self.bit is not None:
            mask = 0b11 if self.two_bit else 0b1
            value = (raw >> self.bit) & mask
        if self.two_bit:
            return {_TWO_BITS_CLEAR: self.if_clear, _TWO_BITS_SET: self.if_set}.get(value)
        return self.if_set if value else self.if_clear


@dataclass(frozen=True)
class Signals:
    """What a signals file states, as `read_signals` returns it.

    Attributes:
        plant: The name of the model that is fed. It is empty if the file does not say.
        devices: The devices that have points, by name.
        points: The points, by the name of the switch or event that each feeds.
        warnings: What is doubtful in the file.
    """

    plant: str
    devices: Mapping[str, SignalDevice]
    points: Mapping[str, SignalPoint]
    warnings: tuple[Problem, ...] = ()

    def points_of(self, device: str) -> list[SignalPoint]:
        """List the points on one device.

        Args:
            device: The name of the device.

        Returns:
            Its points, in the order of the file. The list is empty for an unknown device.
        """
        return [point for point in self.points.values() if point.device == device]
