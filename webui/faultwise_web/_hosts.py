"""Host names and clients' addresses, in the one spelling by which they are compared."""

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


def client_address(text: str) -> str | None:
    """The IP address that a proxy names, without its port, or None. An IPv4 address mapped into IPv6 is unmapped."""
    text = text.strip().strip('"')
    if found := _WITH_PORT.fullmatch(text):
        text = found["address"] or found["name"]
    try:
        address = ipaddress.ip_address(text)
    except ValueError:
        return None
    if isinstance(address, ipaddress.IPv6Address) and address.ipv4_mapped:
        return str(address.ipv4_mapped)
    return str(address)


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
