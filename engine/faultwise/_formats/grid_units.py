"""Powers and lengths, as people write them."""

import re
from collections.abc import Mapping

from faultwise._formats.entry import Entry

KILOWATTS = {
    word: size
    for size, words in {1e-3: "w va вт ва", 1.0: "kw kva квт ква", 1e3: "mw mva мвт мва", 1e6: "gw gva гвт"}.items()
    for word in words.split()
}
KILOMETRES = {
    word: size
    for size, words in {
        1e-3: "m м metre metres meter meters",
        1.0: "km км",
        1.609344: "mi mile miles",
        3.048e-4: "ft feet",
    }.items()
    for word in words.split()
}
_NUMBER_AND_UNIT = re.compile(r"(.*[\d.⁰¹²³⁴-⁹])\s*(\D*)", re.DOTALL)


def kilowatts(entry: Entry) -> float:
    """A bare power is in kW. A kVA counts as a kW."""
    return _amount(entry, KILOWATTS, "power; use W, kW, MW, kVA or MVA")


def kilometres(entry: Entry) -> float:
    return _amount(entry, KILOMETRES, "length; use m, km, ft or mi")


def is_apparent(entry: Entry) -> bool:
    return _split(entry)[1].endswith(("va", "ва"))


def is_bare(entry: Entry) -> bool:
    """Whether the text itself has no unit."""
    return not ((found := _NUMBER_AND_UNIT.fullmatch(entry.text())) and found[2])


def plain_unit(unit: str) -> str:
    return re.sub("[·. ]", "", unit).casefold()


def _split(entry: Entry) -> tuple[str, str]:
    number, unit = found.groups() if (found := _NUMBER_AND_UNIT.fullmatch(entry.text())) else (entry.text(), "")
    return number, plain_unit(unit or entry.notation.unit)


def _amount(entry: Entry, sizes: Mapping[str, float], choices: str) -> float:
    number, unit = _split(entry)
    value = Entry(number, entry.source, entry.key, entry.notation).number()
    if unit and unit not in sizes:
        raise entry.error(f"'{unit}' in {entry.text()} is not a unit of {choices}")
    if value > 1e12:
        raise entry.error(f"{entry.text()} is outside any real range")
    return value * sizes.get(unit, 1.0)
