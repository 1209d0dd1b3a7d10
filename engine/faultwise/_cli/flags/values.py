"""Readers for the values of flags, to give to argparse as `type`.

Numbers are read as in a rule base, so `5%` and `20min` work. That reader is imported only once a flag needs it.
"""

import unicodedata
from argparse import ArgumentTypeError
from collections.abc import Callable
from datetime import datetime

from faultwise._errors import InputError


def name_text(text: str) -> str:
    """A name, in the Unicode form in which models keep theirs."""
    return unicodedata.normalize("NFC", text)


def number(text: str) -> float:
    from faultwise._formats.quantities import parse_number

    return _parsed(parse_number, text)


def hours(text: str) -> float:
    """A length of time, such as `20min`, in hours."""
    from faultwise._formats.quantities import parse_hours

    return _parsed(parse_hours, text)


def probability(text: str) -> float:
    from faultwise._formats.quantities import parse_probability

    return _parsed(parse_probability, text)


def _parsed(parse: Callable[[str], float], text: str) -> float:
    try:
        return float(parse(text))
    except InputError as error:
        raise ArgumentTypeError(str(error)) from None


def count(text: str) -> int:
    """A whole number, which may be written like `1e6`."""
    value = number(text)
    if value != int(value):
        raise ArgumentTypeError(f"{text} is not a whole number")
    return int(value)


def moment(text: str) -> datetime | float:
    """A date and time, or hours for a table that counts them."""
    is_date = "-" in text[1:]
    try:
        return datetime.fromisoformat(text.strip()) if is_date else hours(text)
    except (ValueError, ArgumentTypeError):
        raise ArgumentTypeError(f"write it like '2027-03-01 08:00', or as hours, not {text}") from None


def precision(text: str) -> tuple[float, bool]:
    """The half-width of an interval, and whether it is relative, which a percentage is."""
    return probability(text), text.strip().endswith("%")


def resource_and_amount(text: str) -> tuple[str, float]:
    resource, _, amount = text.rpartition("=")
    if not resource:
        raise ArgumentTypeError(f"write it like cost=100, not {text}")
    return name_text(resource.strip()), number(amount)


def event_and_hours(text: str) -> tuple[str, float]:
    event, _, time = text.rpartition("=")
    if not event:
        raise ArgumentTypeError(f"write it like grid=20min, not {text}")
    return name_text(event.strip()), hours(time)


def key_and_text(text: str) -> tuple[str, str]:
    key, _, value = (part.strip() for part in name_text(text).partition("="))
    if not key or not value:
        raise ArgumentTypeError(f"write it like start=Beginn or duration=min, not {text}")
    return key, value
