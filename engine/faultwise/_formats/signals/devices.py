"""Reads a device: where it is, and how often it is polled."""

import re
from contextlib import suppress
from dataclasses import replace
from pathlib import Path
from typing import Literal
from urllib.parse import urlsplit

from faultwise._errors import Problems
from faultwise._formats.entry import Entry
from faultwise._formats.signals.access import ACCESS_KEYS, refuse_secrets, with_access
from faultwise._formats.signals.elements import Chatter, SignalDevice
from faultwise._formats.signals.numbers import seconds, whole_number

_Protocol = Literal["modbus", "opcua"]
_KEYS_OF_PROTOCOL = {"modbus": ("unit",), "opcua": ACCESS_KEYS}
_KEYS = ("modbus", "opcua", "every", "timeout", "chatter", "unit", *ACCESS_KEYS)
_USUAL_PORT = {"modbus": 502, "opcua": 4840}
_EXAMPLE_ADDRESS = {"modbus": "plc1:502", "opcua": "opc.tcp://scada:4840"}
_HIGHEST_UNIT = 255
_USUAL_INTERVAL_SECONDS = 1.0
_USUAL_TIMEOUT_SECONDS = 3.0
_USUAL_CHANGES = 8  # A recloser that locks out after four trips changes seven times.
_MOST_CHANGES = 1000


def read_device(name: str, entry: Entry, folder: Path, problems: Problems) -> SignalDevice:
    """Reads one entry of `devices`. Keys are checked apart where they can be, so that one run reports all errors."""
    refuse_secrets(entry)
    fields = entry.fields(_KEYS)
    protocol = _protocol(entry, fields, problems)
    # These stand in for values that are wrong, so that the device's points can still be checked.
    host, port = "", 0
    every = _USUAL_INTERVAL_SECONDS
    timeout = _USUAL_TIMEOUT_SECONDS
    chatter = Chatter(0, 0, 0)
    with problems:
        host, port = _host_and_port(fields[protocol], protocol)
    with problems:
        every = seconds(fields.get("every"), _USUAL_INTERVAL_SECONDS)
    with problems:
        timeout = seconds(fields.get("timeout"), _USUAL_TIMEOUT_SECONDS)
    with problems:
        chatter = _chatter(fields.get("chatter"), every)
    device = SignalDevice(
        name=name,
        protocol=protocol,
        address=fields[protocol].text(),
        host=host,
        port=port,
        every_seconds=every,
        timeout_seconds=timeout,
        chatter=chatter,
    )
    if protocol == "opcua":
        return with_access(device, fields, folder, problems)
    if "unit" in fields:
        return replace(device, unit=whole_number(fields["unit"], _HIGHEST_UNIT))
    return device


def _protocol(entry: Entry, fields: dict[str, Entry], problems: Problems) -> _Protocol:
    """The device's one protocol. Any key that belongs to the other is reported."""
    if ("modbus" in fields) == ("opcua" in fields):
        raise entry.error("give either `modbus` or `opcua`, with the device's address")
    other = "opcua" if "modbus" in fields else "modbus"
    for key in _KEYS_OF_PROTOCOL[other]:
        if key in fields:
            problems.error(fields[key].source, f"{key}: only a device with `{other}` has this")
    return "modbus" if "modbus" in fields else "opcua"


def _host_and_port(entry: Entry, protocol: _Protocol) -> tuple[str, int]:
    text = entry.text()
    if "@" in text:
        raise entry.error("an address must hold no user or password; use `user`, and `password_env` or `password_file`")
    with suppress(ValueError):  # As for a port that is no number.
        if protocol == "modbus":
            parts = urlsplit(f"//{text}")
            has_right_form = parts.netloc == text
        else:
            parts = urlsplit(text)
            has_right_form = parts.scheme == "opc.tcp"
        if has_right_form and parts.hostname and parts.port != 0 and re.fullmatch(r"[\w.:%-]+", parts.hostname):
            return parts.hostname, parts.port or _USUAL_PORT[protocol]
    raise entry.error(f"write the address like {_EXAMPLE_ADDRESS[protocol]}")


def _chatter(entry: Entry | None, every_seconds: float) -> Chatter:
    """Reads `chatter`. Its usual times grow with the interval, or a slow poll could never see enough changes."""
    fields = entry.fields(("changes", "within", "quiet")) if entry else {}
    return Chatter(
        changes=fields["changes"].count(_MOST_CHANGES) if "changes" in fields else _USUAL_CHANGES,
        within_seconds=seconds(fields.get("within"), max(30, 30 * every_seconds)),
        quiet_seconds=seconds(fields.get("quiet"), max(10, 10 * every_seconds)),
    )
