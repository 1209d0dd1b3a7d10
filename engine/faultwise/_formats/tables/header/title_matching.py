"""How well a column's title fits a role."""

import functools
import re
from enum import IntEnum
from typing import NamedTuple

from faultwise._formats.tables.header.roles import Role
from faultwise._formats.tables.header.title_units import (
    fitting_unit,
    is_scaled,
    normal,
    odd_clock,
    split_units,
    stated_unit,
)

_LONGEST = 200
_SMALL_WORDS = "of|the|a|an|in|в|у"
_WORD = re.compile(r"[^\W_]+(?:'[^\W_]+)?")


class Fit(IntEnum):
    STATED = 0  # By the user.
    EXACT = 1
    LOOSE = 2
    PARTIAL = 3  # The title has other words too.
    UNREADABLE = 4  # What follows the title may be a unit that is not known.


class Match(NamedTuple):
    fit: Fit
    unit: str
    rank: tuple[int, ...] = ()  # Which of the role's titles were found.
    covered: int = 0  # How many words they account for.
    strangers: int = 0  # How many words are left that are not filler.


@functools.lru_cache(maxsize=16384)
def match(title: str, role: Role) -> Match | None:
    if len(title) > _LONGEST:
        return None
    text, units = split_units(title) if role.is_figure else (normal(title), ())
    unit = fitting_unit(units[0], role) if len(units) == 1 else ""
    if role.holds == "time":
        unit = odd_clock(title) or unit
    if role.holds == "measure":
        unit, units = stated_unit(title, role), ()
        text = normal("".join(title.rsplit(unit, 1)) if unit else title)
    words = _WORD.findall(text)
    for left_out in ("", role.alone):
        firm, loose = (
            _found(words, titles, left_out, "" if unit else role.with_unit)
            for titles in (f"{role.key.replace('_', ' ')}|{role.titles}", role.loose)
        )
        if not firm and not loose:
            return None
        known = firm | loose | _found(words, f"{_SMALL_WORDS}|{role.filler}")
        if not (strangers := [word for place, word in enumerate(words) if place not in known and word not in units]):
            break
    if _found(strangers, role.never):
        return None
    rank = (not firm, *dict.fromkeys(index for _, index in sorted((firm or loose).items())))
    if role.holds in ("number", "share", "time", "rate"):
        rest = text
        for place in firm | loose:
            rest = re.sub(rf"(?<!\w){re.escape(words[place])}(?!\w)", "", rest, count=1)
        if (units and not unit) or (not unit and strangers[-1:] == words[-1:]) or is_scaled(rest):
            is_claimed = 0 in firm and role.holds != "number"
            return Match(Fit.UNREADABLE, normal(title), rank, len(firm), len(strangers)) if is_claimed else None
    fit = Fit.PARTIAL if strangers else Fit.EXACT if len(firm) == len(words) else Fit.LOOSE
    return Match(fit, unit, rank, len(firm | loose), len(strangers))


def forbids(text: str, role: Role) -> bool:
    return bool(_found(_WORD.findall(normal(text[:_LONGEST])), role.never))


def _found(words: list[str], titles: str, *left_out: str) -> dict[int, int]:
    """For each word that is part of a title which is there in full, the index of the first such title."""
    found: dict[int, int] = {}
    for index, patterns in enumerate(_patterns(titles, *left_out)):
        places = []
        for pattern in patterns:
            places.append([place for place, word in enumerate(words) if pattern.fullmatch(word)])
            if not places[-1]:
                break
        else:
            found = {place: index for own in places for place in own} | found
    return found


@functools.cache
def _patterns(titles: str, *left_out: str) -> list[list[re.Pattern[str]]]:
    return [
        [re.compile(word.casefold().replace("/", "|").replace("*", r"\w*")) for word in title.split()]
        for title in titles.split("|")
        if title and not any(title in others.split("|") for others in left_out)
    ]
