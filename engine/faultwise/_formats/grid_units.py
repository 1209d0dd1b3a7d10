"""Reads powers and lengths as people write them, in English, Ukrainian and Russian."""

import re
from collections.abc import Mapping

from faultwise._formats.entry import Entry
from faultwise._formats.units import by_word

KILOWATTS = by_word({1e-3: "w va вт ва", 1.0: "kw kva квт ква", 1e3: "mw mva мвт мва", 1e6: "gw gva гвт"})
KILOMETRES = by_word(
    {1e-3: "m м metre metres meter meters", 1.0: "km км", 1.609344: "mi mile miles", 3.048e-4: "ft feet"}
)
_NUMBER_AND_UNIT = re.compile(r"(?P<number>.*[\d.⁰¹²³⁴-⁹])\s*(?P<unit>\D*)", re.DOTALL)
_LARGEST = 1e12


def kilowatts(entry: Entry) -> float:
    """A power in kW, which a bare number is too. A kVA counts as a kW."""
    return _amount(entry, KILOWATTS, "power; use W, kW, MW, kVA or MVA")


def kilometres(entry: Entry) -> float:
    """A length in km, which a bare number is too."""
    return _amount(entry, KILOMETRES, "length; use m, km, ft or mi")


def is_apparent(entry: Entry) -> bool:
    """Whether a power is in volt-amperes."""
    return _unit_of(entry).endswith(("va", "ва"))


def is_bare(entry: Entry) -> bool:
    """Whether the text itself has no unit, whatever its column's header says."""
    _, unit = _split(entry.text())
    return not unit


def plain_unit(unit: str) -> str:
    """A unit as the tables above spell it: "кВ·А" becomes "ква"."""
    return re.sub("[·. ]", "", unit).casefold()


def _split(text: str) -> tuple[str, str]:
    match = _NUMBER_AND_UNIT.fullmatch(text)
    return (match["number"], match["unit"]) if match else (text, "")


def _unit_of(entry: Entry) -> str:
    _, unit = _split(entry.text())
    return plain_unit(unit or entry.notation.unit)


def _amount(entry: Entry, sizes: Mapping[str, float], kind_and_hint: str) -> float:
    number, _ = _split(entry.text())
    value = Entry(number, entry.source, entry.key, entry.notation).number()
    unit = _unit_of(entry)
    if unit and unit not in sizes:
        raise entry.error(f"'{unit}' in {entry.text()} is not a unit of {kind_and_hint}")
    if value > _LARGEST:
        raise entry.error(f"{entry.text()} is outside any real range")
    return value * sizes.get(unit, 1.0)
