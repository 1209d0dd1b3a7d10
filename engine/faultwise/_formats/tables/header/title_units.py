"""The words of a column's title, and the unit that it states."""

import functools
import re

from faultwise._formats.tables.header.roles import Role
from faultwise._formats.units import clock_parts, plain, unit_of

UNIT_TITLE = re.compile(
    r"\b(units?( of measure\w*)?|uom|dimension|ед(\.|иниц\w)? ?(изм\w*)?|од(\.|иниц\w)? ?(вим\w*)?|р[ао]зм[еі]рн\w+"
    r"|einheit|unité|unidade?|unità|jednostka|jednotka)(?!\w)\.?"
)
_CYRILLIC_TWIN = str.maketrans("abcehikmoptxy", "авсенікмортху")
_BRACKETS = re.compile(r"(?<![/^])[(\[]((?:[^()\[\]]|\([^()]*\))*)[)\]]")
# Such as dd.mm.yyyy or hh:mm. The cells show as much.
_PATTERN = re.compile(r"\b(?:(?:[dy]{1,4}|mm?|дд|мм|гг+|рр+)\b[-./ ]?){3}|\[?\b(?:hh?|чч?|гг|год)\]?:\w+(?::\w+)?")
_SCALED = re.compile(r"(?<!\w)[xх]?\d|[/%]|\b(per|на|km|км|miles?|ft|thousands?|millions?|т[ыи]с\w*|млн)\b")
_POWER = re.compile(r"[·×*x]? ?10\^\d+")
# These are units wherever they stand, as in "Hours to repair" and "Annual failure rate".
_UNIT_WORD = re.compile(
    r"\b(annual|(?:year|month|week|dai|hour)ly|(?:year|month|week|day|hour|minute|min|second)s|\w*річна|\w*годовая)\b"
)


@functools.lru_cache(maxsize=4096)
def normal(title: str) -> str:
    text = re.sub(r"(?<=[a-z])(?=[A-Z][a-z]|ID\b)|_", " ", re.sub(r"(?<=[^\W\d])[¹²³*]+\)?$|[:*]+$", "", title))
    text = re.sub(r"(?<=[^\W\d])-(?!\d)", " ", plain(text)).casefold().replace("ʼ", "'").replace("ё", "е")
    # Latin letters get into Cyrillic words of the same look, as in "Tв".
    return re.sub(r"\w+", lambda w: w[0].translate(_CYRILLIC_TWIN) if re.search("[а-я]", w[0]) else w[0], text).strip()


@functools.lru_cache(maxsize=4096)
def split_units(title: str) -> tuple[str, tuple[str, ...]]:
    """The title without the units that are understood, and those units."""
    text = _PATTERN.sub("", normal(title[:300]).replace(odd_clock(title), ""))
    words: list[str] = []
    units: list[str] = []
    for part in re.split("[,;]", _BRACKETS.sub(r",\1,", text)):
        # The first word is a title before it is a unit: "Час" is a time, and not an hour.
        starts = (found.start() for found in re.finditer(r"(?<!\S)\S|[/%·×*]", part) if found.start() or words)
        start = next((start for start in starts if _unit_at(part, start)), len(part))
        words.append(part[:start].strip())
        units += filter(None, [_unit_at(part, start)])
    units = units or _UNIT_WORD.findall(text)
    if units[1:] and unit_of(joined := " ".join(units)):  # Such as "λ×10⁻⁶, 1/h".
        units = [joined]
    elif units and (power := _POWER.search(", ".join(words))) and re.search("/|-1", units[0]):
        words, units = [_POWER.sub("", part) for part in words], [f"{power[0]} {units[0]}"]
    return ", ".join(filter(None, words)), tuple({unit_of(unit) or unit: unit for unit in units}.values())


def odd_clock(title: str) -> str:
    """A pattern under which 1:30 is not an hour and a half."""
    patterns = re.findall(r"\w+(?::\w+)+", normal(title[:300]))
    return next((own for own in patterns if clock_parts(own)[:1] not in ((), (1.0,))), "")


def _unit_at(part: str, start: int) -> str:
    text = part[start:].strip()
    if re.match(r"(in|в|у) ", text) and unit_of(text.split(" ", 1)[1]):
        return text.split(" ", 1)[1]
    return text if unit_of(text) and (text != "с" or not part[:start].strip()) else ""  # "Время с" is "time from".


def fitting_unit(unit: str, role: Role) -> str:
    """The unit as the role needs it, or nothing. Over a column of rates, "(year)" can only mean per year."""
    if not (found := unit_of(unit)):
        return ""
    if role.holds == "rate" and found.kind != "rate":
        per = f"/{unit}" if found.kind == "time" else f"{unit} /h" if found.scale < 1e-2 else ""
        return per if unit_of(per) else ""
    return unit if found.kind == {"moment": "time"}.get(role.holds, role.holds) else ""


def stated_unit(title: str, role: Role) -> str:
    """The unit in a title whose meaning is known. What is set apart at its end is one, understood or not."""
    if role.holds == "measure":
        return "".join(_BRACKETS.findall(title)[-1:] or title.split(",")[1:][-1:]).strip()  # MW is not mW.
    if role.holds == "time" and (pattern := odd_clock(title)):
        return pattern
    text, units = split_units(title)
    if not role.is_figure or role.holds == "number":
        return ""
    if len(units) == 1 and not is_scaled(text):
        return fitting_unit(units[0], role) or units[0]
    return normal(title) if units or (role.holds != "moment" and (", " in text or is_scaled(text))) else ""


def is_scaled(text: str) -> bool:
    """Whether the words hint at a multiple, or at a figure per something, such as per km."""
    return bool(_SCALED.search(text.replace(" / ", " ")))


def is_unit_title(text: str) -> bool:
    return bool(UNIT_TITLE.fullmatch(normal(text)))
