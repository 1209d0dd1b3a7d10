"""Splits a column's title into its words and the unit that it states, as "Repair time (min)" or "λ×10⁻⁶, 1/h" do."""

import functools
import re
from typing import NamedTuple

from faultwise._formats.tables.header.roles import Role
from faultwise._formats.units import clock_parts, plain, unit_of

# The word "unit" itself, as it heads a column or a row of units.
UNIT_TITLE = re.compile(
    r"\b(units?( of measure\w*)?|uom|dimension|ед(\.|иниц\w)? ?(изм\w*)?|од(\.|иниц\w)? ?(вим\w*)?|р[ао]зм[еі]рн\w+"
    r"|einheit|unité|unidade?|unità|jednostka|jednotka)(?!\w)\.?"
)
_LONGEST_TITLE = 300
_FOOTNOTE_MARK = re.compile(r"(?<=[^\W\d])[¹²³*]+\)?$|[:*]+$")
_WORD_JOINT = re.compile(r"(?<=[a-z])(?=[A-Z][a-z]|ID\b)|_")  # As in RepairTime and repair_time.
_HYPHEN_IN_WORD = re.compile(r"(?<=[^\W\d])-(?!\d)")
_CYRILLIC_TWIN = str.maketrans("abcehikmoptxy", "авсенікмортху")
_BRACKETS = re.compile(r"(?<![/^])[(\[]((?:[^()\[\]]|\([^()]*\))*)[)\]]")
# Such as dd.mm.yyyy or hh:mm. The cells show as much.
_DATE_OR_TIME_PATTERN = re.compile(
    r"\b(?:(?:[dy]{1,4}|mm?|дд|мм|гг+|рр+)\b[-./ ]?){3}|\[?\b(?:hh?|чч?|гг|год)\]?:\w+(?::\w+)?"
)
_UNIT_START = re.compile(r"(?<!\S)\S|[/%·×*]")
_SCALED = re.compile(r"(?<!\w)[xх]?\d|[/%]|\b(per|на|km|км|miles?|ft|thousands?|millions?|т[ыи]с\w*|млн)\b")
_POWER_OF_TEN = re.compile(r"[·×*x]? ?10\^\d+")
# These are units wherever they stand, as in "Hours to repair" and "Annual failure rate".
_UNIT_WORD = re.compile(
    r"\b(annual|(?:year|month|week|dai|hour)ly|(?:year|month|week|day|hour|minute|min|second)s|\w*річна|\w*годовая)\b"
)
_PER_CENT = 1e-2


class TitleParts(NamedTuple):
    """A title's text without the units that are understood, and those units."""

    text: str
    units: tuple[str, ...]


@functools.lru_cache(maxsize=4096)
def normalised(title: str) -> str:
    """The title in the form in which titles are compared: in lower case, with words apart and no footnote mark."""
    text = _WORD_JOINT.sub(" ", _FOOTNOTE_MARK.sub("", title))
    text = _HYPHEN_IN_WORD.sub(" ", plain(text)).casefold().replace("ʼ", "'").replace("ё", "е")
    return re.sub(r"\w+", lambda word: _in_one_script(word[0]), text).strip()


def _in_one_script(word: str) -> str:
    """Mends a Cyrillic word into which Latin letters of the same look have slipped, as in "Tв"."""
    return word.translate(_CYRILLIC_TWIN) if re.search("[а-я]", word) else word


def before_unit(title: str) -> str:
    """The normalised title up to its first comma or bracket."""
    return re.split(r"\s*[,(\[]", normalised(title))[0]


@functools.lru_cache(maxsize=4096)
def split_units(title: str) -> TitleParts:
    """Takes the units out of a title. One may end each of the parts that commas and brackets set apart."""
    text = normalised(title[:_LONGEST_TITLE]).replace(unusual_clock_pattern(title), "")
    text = _DATE_OR_TIME_PATTERN.sub("", text)
    phrases: list[str] = []
    units: list[str] = []
    for part in re.split("[,;]", _BRACKETS.sub(r",\1,", text)):
        phrase, unit = _split_off_unit(part, is_first=not phrases)
        phrases.append(phrase)
        if unit:
            units.append(unit)
    units = units or _UNIT_WORD.findall(text)
    if len(units) > 1 and unit_of(" ".join(units)):  # Such as "λ×10⁻⁶, 1/h".
        units = [" ".join(units)]
    elif units and re.search("/|-1", units[0]) and (power := _POWER_OF_TEN.search(", ".join(phrases))):
        # Such as "λ·10⁶, 1/h", where the power belongs to the unit.
        phrases = [_POWER_OF_TEN.sub("", phrase) for phrase in phrases]
        units = [f"{power[0]} {units[0]}"]
    by_meaning = {unit_of(unit) or unit: unit for unit in units}  # "Hours (h)" states one unit, and not two.
    return TitleParts(", ".join(filter(None, phrases)), tuple(by_meaning.values()))


def units_set_apart(text: str) -> TitleParts:
    """As `split_units`, for a text that is no title by itself, so that even its first word may be a unit."""
    return split_units(f"({text})")


def _split_off_unit(part: str, *, is_first: bool) -> tuple[str, str]:
    """The words of one part of a title, and the longest unit that ends it."""
    for start in _UNIT_START.finditer(part):
        if is_first and start.start() == 0:
            continue  # The first word is a title before it is a unit: "Час" is a time, and not an hour.
        phrase, rest = part[: start.start()].strip(), part[start.start() :].strip()
        first_word, _, after_it = rest.partition(" ")
        if first_word in ("in", "в", "у") and unit_of(after_it):
            return phrase, after_it
        if unit_of(rest) and not (rest == "с" and phrase):  # "Время с" is "time from", and not in seconds.
            return phrase, rest
    return part.strip(), ""


def unusual_clock_pattern(title: str) -> str:
    """A pattern in the title under which 1:30 is not an hour and a half, such as mm:ss. Empty if there is none."""
    patterns: list[str] = re.findall(r"\w+(?::\w+)+", normalised(title[:_LONGEST_TITLE]))
    for pattern in patterns:
        hours_in_parts = clock_parts(pattern)
        if hours_in_parts and hours_in_parts[0] != 1:
            return pattern
    return ""


def fitting_unit(text: str, role: Role) -> str:
    """The unit as the role needs it, or "" if it cannot be the role's. Over rates, "(year)" can only mean per year."""
    unit = unit_of(text)
    if not unit:
        return ""
    if role.holds == "rate" and unit.kind == "time":
        return _if_understood(f"/{text}")
    if role.holds == "rate" and unit.kind == "share":  # A bare 10⁻⁶ is per hour.
        return _if_understood(f"{text} /h") if unit.scale < _PER_CENT else ""
    needed_kind = "time" if role.holds == "datetime" else role.holds  # A start may be given as hours from a zero.
    return text if unit.kind == needed_kind else ""


def _if_understood(unit: str) -> str:
    return unit if unit_of(unit) else ""


def stated_unit(title: str, role: Role) -> str:
    """The unit in the title of a column whose role is known.

    If something in the title may be a unit but is not understood, the whole title is returned. That fits no role, so
    the column is refused, where it would otherwise be read in the wrong unit.
    """
    if role.holds == "measure":
        return _last_part(title)  # Not normalised, since MW is not mW.
    if role.holds == "time" and (pattern := unusual_clock_pattern(title)):
        return pattern
    if not role.is_figure or role.holds == "number":
        return ""
    text, units = split_units(title)
    if len(units) == 1 and not is_scaled(text):
        return fitting_unit(units[0], role) or units[0]
    may_hide_unit = role.holds != "datetime" and (", " in text or is_scaled(text))
    return normalised(title) if units or may_hide_unit else ""


def _last_part(title: str) -> str:
    """What stands in the last brackets, or else after the last comma."""
    parts: list[str] = _BRACKETS.findall(title) or title.split(",")[1:]
    return parts[-1].strip() if parts else ""


def is_scaled(text: str) -> bool:
    """Whether the words hint at a multiple, or at a figure per something, such as per km."""
    return bool(_SCALED.search(text.replace(" / ", " ")))


def is_unit_title(text: str) -> bool:
    """Whether the text is only the word "unit", in some language."""
    return bool(UNIT_TITLE.fullmatch(normalised(text)))
