"""A device: where it is, and how often it is read."""

import re
from dataclasses import replace
from pathlib import Path
from typing import Literal
from urllib.parse import urlsplit

from faultwise._errors import Problems
from faultwise._formats.entry import Entry
from faultwise._formats.signals.access import ACCESS_KEYS, read_access, refuse_secrets
from faultwise._formats.signals.elements import Chatter, SignalDevice
from faultwise._formats.signals.numbers import seconds, whole_number

_OWN_KEYS = {"modbus": ("unit",), "opcua": ACCESS_KEYS}
_KEYS = ("modbus", "opcua", "every", "timeout", "chatter", "unit", *ACCESS_KEYS)
# A recloser that locks out after four trips changes seven times.
_MOST_CHANGES = 8


def read_device(name: str, entry: Entry, folder: Path, problems: Problems) -> SignalDevice:
    refuse_secrets(entry)
    fields = entry.fields(_KEYS)
    if ("modbus" in fields) == ("opcua" in fields):
        raise entry.error("give either `modbus` or `opcua`, with the device's address")
    protocol: Literal["modbus", "opcua"] = "modbus" if "modbus" in fields else "opcua"
    for other, keys in _OWN_KEYS.items():
        for key in fields.keys() & keys if other != protocol else ():
            problems.error(fields[key].source, f"{key}: only a device with `{other}` has this")
    host, port, every, timeout, chatter = "", 0, 1.0, 3.0, Chatter(0, 0, 0)
    with problems:
        host, port = _endpoint(fields[protocol], protocol)
    with problems:
        every = seconds(fields.get("every"), every)
    with problems:
        timeout = seconds(fields.get("timeout"), timeout)
    with problems:
        chatter = _chatter(
            fields["chatter"].fields(("changes", "within", "quiet")) if "chatter" in fields else {}, every
        )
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
        return read_access(device, fields, folder, problems)
    return replace(device, unit=whole_number(fields["unit"], 255)) if "unit" in fields else device


def _endpoint(entry: Entry, protocol: str) -> tuple[str, int]:
    if "@" in (text := entry.text()):
        raise entry.error("an address must hold no user or password; use `user`, and `password_env` or `password_file`")
    is_modbus = protocol == "modbus"
    try:
        parts = urlsplit(f"//{text}" if is_modbus else text)
        fits = parts.netloc == text if is_modbus else parts.scheme == "opc.tcp"
        if fits and parts.hostname and parts.port != 0 and re.fullmatch(r"[\w.:%-]+", parts.hostname):
            return parts.hostname, parts.port or (502 if is_modbus else 4840)
    except ValueError:
        pass
    raise entry.error(f"write the address like {'plc1:502' if is_modbus else 'opc.tcp://scada:4840'}")


def _chatter(fields: dict[str, Entry], every: float) -> Chatter:
    """The usual times grow with the interval, or a slow poll could never see enough changes."""
    return Chatter(
        fields["changes"].count(1000) if "changes" in fields else _MOST_CHANGES,
        seconds(fields.get("within"), max(30, 30 * every)),
        seconds(fields.get("quiet"), max(10, 10 * every)),
    )
