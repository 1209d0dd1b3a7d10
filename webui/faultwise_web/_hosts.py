"""Host names, in the one spelling by which they are compared."""

import ipaddress
import re

import faultwise

ANY_ADDRESS = "*"
_WITH_PORT = re.compile(r"(?:\[(?P<address>[^]]+)\]|(?P<name>[^\s:/\\@?#*,;\[\]]+))(?::[0-9]{1,5})?")


def is_loopback(host: str) -> bool:
    try:
        return ipaddress.ip_address(host).is_loopback
    except ValueError:
        return host == "localhost"


def host_name(text: str) -> str:
    """As a browser sends it, but for the port: it is the name that a page elsewhere cannot forge."""
    if text == ANY_ADDRESS:
        return text
    found = _WITH_PORT.fullmatch(text)
    try:
        if found and found["name"]:
            return found["name"].encode("idna").decode().lower()
        return str(ipaddress.IPv6Address(found["address"] if found else text))
    except ValueError:
        raise faultwise.InputError(
            f"{text!r} is not a host name; give each like console.example.org or console.example.org:8443"
        ) from None
