"""Rates how well a column's title fits a role.

The unit is taken out of the title, and the remaining words are compared with the role's titles. Each word is then part
of a sure title, part of a loose one, filler, or unknown. The worst of the words decides the fit.
"""

import functools
import re
from enum import IntEnum
from typing import NamedTuple

from faultwise._formats.tables.header.roles import Role
from faultwise._formats.tables.header.title_units import (
    fitting_unit,
    is_scaled,
    normalised,
    split_units,
    stated_unit,
    unusual_clock_pattern,
)

_LONGEST_TITLE = 200
_SMALL_WORDS = "of|the|a|an|in|в|у"
_WORD = re.compile(r"[^\W_]+(?:'[^\W_]+)?")


class Fit(IntEnum):
    """How well a title fits a role. Less is better."""

    STATED = 0  # The user has said so.
    EXACT = 1  # It is a sure title, and nothing else.
    LOOSE = 2  # It is a loose title, or has filler beside it.
    PARTIAL = 3  # It has unknown words too.
    UNREADABLE = 4  # What follows the title may be a unit that is not understood.

    @property
    def is_doubtful(self) -> bool:
        """Whether the column may well mean something else."""
        return self in (Fit.LOOSE, Fit.PARTIAL)


class TitleMatch(NamedTuple):
    """The outcome of comparing a title with a role.

    Attributes:
        fit: How well it fits.
        unit: The unit in the title, as the role needs it.
        rank: Which of the role's titles were found. Less is better.
        title_words: How many words those account for.
        unknown_words: How many words are left that are not filler.
    """

    fit: Fit
    unit: str
    rank: tuple[int, ...] = ()
    title_words: int = 0
    unknown_words: int = 0


class _SortedWords(NamedTuple):
    """The words of a title, by what a role makes of them. `sure` and `loose` are as `_words_in_titles` gives them."""

    sure: dict[int, int]
    loose: dict[int, int]
    unknown: list[str]

    @property
    def in_titles(self) -> dict[int, int]:
        return self.sure | self.loose

    def rank(self) -> tuple[int, ...]:
        """Sure titles come before loose ones, and then the role's earlier titles before its later ones."""
        title_of_word = self.sure or self.loose
        titles = dict.fromkeys(title_of_word[place] for place in sorted(title_of_word))
        return (0 if self.sure else 1, *titles)


@functools.lru_cache(maxsize=16384)
def match_title(title: str, role: Role) -> TitleMatch | None:
    """How well the title fits the role, or None if it does not."""
    if len(title) > _LONGEST_TITLE:
        return None
    text, unit, written_units = _text_and_unit(title, role)
    words = _WORD.findall(text)
    sorted_words = _sort_words(words, role, unit, written_units)
    if sorted_words.unknown:
        sorted_words = _sort_words(words, role, unit, written_units, left_out=role.alone)
    sure, _, unknown = sorted_words
    if not sorted_words.in_titles or _words_in_titles(unknown, role.never):
        return None
    if role.holds in ("number", "share", "time", "rate") and _may_hide_unit(text, unit, written_units, sorted_words):
        starts_with_sure_title = 0 in sure
        if not starts_with_sure_title or role.holds == "number":
            return None
        return TitleMatch(Fit.UNREADABLE, normalised(title), sorted_words.rank(), len(sure), len(unknown))
    if unknown:
        fit = Fit.PARTIAL
    elif len(sure) < len(words):
        fit = Fit.LOOSE
    else:
        fit = Fit.EXACT
    return TitleMatch(fit, unit, sorted_words.rank(), len(sorted_words.in_titles), len(unknown))


def matches_wholly(title: str, role: Role) -> bool:
    """Whether the title fits the role with no unknown word."""
    match = match_title(title, role)
    return match is not None and not match.unknown_words


def has_forbidden_word(text: str, role: Role) -> bool:
    """Whether the text has one of the role's `never` words."""
    return bool(_words_in_titles(_WORD.findall(normalised(text[:_LONGEST_TITLE])), role.never))


def _text_and_unit(title: str, role: Role) -> tuple[str, str, tuple[str, ...]]:
    """The title without units, its unit if that fits the role, and all the units of time, rate or share in it."""
    if not role.is_figure:
        return normalised(title), "", ()
    if role.holds == "measure":
        unit = stated_unit(title, role)
        without_unit = "".join(title.rsplit(unit, 1)) if unit else title
        return normalised(without_unit), unit, ()
    text, written_units = split_units(title)
    unit = fitting_unit(written_units[0], role) if len(written_units) == 1 else ""
    if role.holds == "time":
        unit = unusual_clock_pattern(title) or unit
    return text, unit, written_units


def _sort_words(
    words: list[str], role: Role, unit: str, written_units: tuple[str, ...], left_out: str = ""
) -> _SortedWords:
    """Sorts the words by the role's titles, other than those that are `left_out` or lack the unit that they need."""
    lacking_unit = "" if unit else role.with_unit
    sure = _words_in_titles(words, f"{role.key.replace('_', ' ')}|{role.titles}", left_out, lacking_unit)
    loose = _words_in_titles(words, role.loose, left_out, lacking_unit)
    if not sure and not loose:  # This is the usual case, and spares compiling the patterns of the filler.
        return _SortedWords({}, {}, [])
    known = sure | loose | _words_in_titles(words, f"{_SMALL_WORDS}|{role.filler}")
    unknown = [word for place, word in enumerate(words) if place not in known and word not in written_units]
    return _SortedWords(sure, loose, unknown)


def _may_hide_unit(text: str, unit: str, written_units: tuple[str, ...], sorted_words: _SortedWords) -> bool:
    """Whether a title has a unit that does not fit, ends in an unknown word for want of one, or hints at a multiple."""
    words = _WORD.findall(text)
    if not unit and (written_units or sorted_words.unknown[-1:] == words[-1:]):
        return True
    for place in sorted_words.in_titles:
        text = re.sub(rf"(?<!\w){re.escape(words[place])}(?!\w)", "", text, count=1)
    return is_scaled(text)


def _words_in_titles(words: list[str], titles: str, *left_out: str) -> dict[int, int]:
    """Finds the `titles` of which every word is among the `words`.

    The result maps the place of each word that is part of such a title to the index of the first of them.
    """
    title_of_word: dict[int, int] = {}
    for index, patterns in enumerate(_compiled(titles, *left_out)):
        for place in _places_of_title(patterns, words):
            title_of_word.setdefault(place, index)
    return title_of_word


def _places_of_title(patterns: list[re.Pattern[str]], words: list[str]) -> list[int]:
    """Where the words of one title stand. Empty unless all of them are there."""
    places = []
    for pattern in patterns:
        matching = [place for place, word in enumerate(words) if pattern.fullmatch(word)]
        if not matching:
            return []
        places += matching
    return places


@functools.cache
def _compiled(titles: str, *left_out: str) -> list[list[re.Pattern[str]]]:
    """Titles in the notation of `Role`, each as a list of patterns for its words."""
    excluded = {title for others in left_out for title in others.split("|")}
    return [
        [re.compile(word.casefold().replace("/", "|").replace("*", r"\w*")) for word in title.split()]
        for title in titles.split("|")
        if title and title not in excluded
    ]
