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
    if match := _WITH_PORT.fullmatch(text):
        text = match["address"] or match["name"]
    try:
        address = ipaddress.ip_address(text)
    except ValueError:
        return None
    if isinstance(address, ipaddress.IPv6Address) and address.ipv4_mapped:
        return str(address.ipv4_mapped)
    return str(address)


def host_name(text: str) -> str:
    """A host's name as a browser sends it, without the port. It is the part that a page elsewhere cannot forge."""
    if text == ANY_ADDRESS:
        return text
    match = _WITH_PORT.fullmatch(text)
    try:
        if match and match["name"]:
            return match["name"].encode("idna").decode().lower()
        return str(ipaddress.IPv6Address(match["address"] if match else text))
    except ValueError:
        raise faultwise.InputError(
            f"{text!r} is not a host name; give each like console.example.org or console.example.org:8443"
        ) from None
