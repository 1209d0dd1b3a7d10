"""The words for units of time, rate and probability, in English, Ukrainian and Russian."""

import functools
import itertools
import re
from collections.abc import Mapping
from typing import Literal, NamedTuple, TypeVar

from faultwise._model.chance import HOURS_PER_YEAR

Size = TypeVar("Size")
_LONGEST_UNIT = 40  # characters


def by_word(words_by_size: Mapping[Size, str]) -> dict[str, Size]:
    """Turn a table of sizes, each with its words between spaces, into the size of each word."""
    return {word: size for size, words in words_by_size.items() for word in words.split()}


_TIME_WORDS = {
    1 / 3600: "s sec secs second seconds с сек секунда секунди секунды секунд секундах",
    1 / 60: "min mins minute minutes хв хвил хвилина хвилини хвилин хвилину хвилинах"
    " мин минута минуты минут минуту минутах",
    1.0: "h hr hrs hour hours ч час часа часов часы часах година години годин годину годинах",
    24.0: "d day days д дн день дні днів дня дней дни днях доба доби діб добу добах сут сутки суток сутках",
    168.0: "wk wks week weeks тиж тиждень тижні тижнів тижнях нед неделя недели недель неделю неделях",
    HOURS_PER_YEAR / 12: "mo month months міс місяць місяці місяців місяцях мес месяц месяца месяцев месяцах",
    HOURS_PER_YEAR: "a y yr yrs year years annum р рік роки років року роках г года лет годы годах",
    None: "год",
}
_HOURS_IN = by_word(_TIME_WORDS)
_HOURS_IN_PATTERN = by_word({1 / 3600: "ss сс", 1 / 60: "m mm м мм", 1.0: "hh чч гг год", 24.0: "dd дд"})
_SCALES = by_word(
    {1e-2: "%", 1e3: "thousand thousands k тыс тис тысяч тисяч", 1e6: "million millions млн", 1e9: "billion млрд"}
)
_TYPOGRAPHY = str.maketrans("−–‑⁻⁺⁰¹²³⁴⁵⁶⁷⁸⁹’", "----+0123456789'")
_TYPOGRAPHY |= {wide: wide - 0xFEE0 for wide in range(0xFF01, 0xFF5F)}  # The full-width forms of ASCII.
# A multiple such as 10^-6, 1e6, 1000 or "million", and the rest.
_SCALE = re.compile(
    rf"(?:[x×·*х] ?)?(?:(?:10(?:\^|(?=-))|1?e)(?P<power>[-+]?\d\d?)|(?P<round>10+)|(?P<word>{'|'.join(_SCALES)})"
    r"(?![^\W\d])\.?)(?!\d)[ ,]*(?P<rest>.*)"
)
# Perhaps a word for failures, then "/" or "per" and a time; or else a time to the power of -1.
_RATE = re.compile(
    r"(?:(?:1|f|fl|fail\w*|faults?|flt|occ\w*|outages?|events?|times|no|відм\w*|отк\w*|раз\w*|шт)\.? ?)?"
    r"(?:/|(?:per|на|за|в|у)\b) ?(?P<time>.+)|(?P<inverse>.+?) ?\^?\(?-1\)?"
)


class Unit(NamedTuple):
    """A unit of time, of rate or of probability.

    Attributes:
        kind: Which of the three it is.
        hours: The hours in the time, or in the time that a rate is per. It is None for "год", which is an hour in
            Ukrainian and a year in Russian.
        scale: What a figure in this unit is multiplied by, such as 0.01 for a percentage.
    """

    kind: Literal["time", "rate", "share"]
    hours: float | None = 1.0
    scale: float = 1.0


_NAMED = {
    "fit": Unit("rate", scale=1e-9),
    "fits": Unit("rate", scale=1e-9),
    "fpmh": Unit("rate", scale=1e-6),
    **dict.fromkeys(("p.a", "p. a", "pa", "annual", "annually", "yearly", "fpy"), Unit("rate", HOURS_PER_YEAR)),
    **dict.fromkeys(("річна", "годовая", "среднегодовая", "середньорічна"), Unit("rate", HOURS_PER_YEAR)),
    **{word: Unit("rate", hours) for word, hours in (("hourly", 1.0), ("daily", 24.0), ("weekly", 168.0))},
    "monthly": Unit("rate", HOURS_PER_YEAR / 12),
    **dict.fromkeys(("%", "percent", "per cent"), Unit("share", scale=1e-2)),
    **dict.fromkeys(("per demand", "/demand", "1/demand", "на вимогу", "на требование"), Unit("share")),
    **dict.fromkeys(("p.u", "pu", "fraction", "доли", "о.е", "отн. ед", "отн.ед", "в.о", "відн. од"), Unit("share")),
}


def plain(text: str) -> str:
    """The text without raised digits, long dashes and odd spaces."""
    if not text.isascii():
        text = re.sub("(?<=10)(?=[⁰¹²³⁴-⁹])", "^", text).translate(_TYPOGRAPHY)
    return " ".join(text.split())


@functools.lru_cache(maxsize=1024)
def unit_of(text: str) -> Unit | None:
    """The unit that the whole text names, if it names one."""
    text = plain(text).casefold().rstrip(".")
    if len(text) > _LONGEST_UNIT:
        return None
    return _NAMED.get(text) or _time(text) or _rate(text) or _scaled_share_or_rate(text)


def clock_parts(pattern: str) -> tuple[float, ...]:
    """The hours in each part of a pattern such as mm:ss or dd:hh:mm. It is empty for any other text."""
    sizes = tuple(_HOURS_IN_PATTERN.get(part) or _HOURS_IN.get(part) or 0.0 for part in pattern.split(":"))
    is_falling = all(larger > smaller for larger, smaller in itertools.pairwise(sizes))
    return sizes if len(sizes) > 1 and all(sizes) and is_falling else ()


def _time(text: str) -> Unit | None:
    """A unit such as "h" or "1000 h"."""
    scale, rest = _split_scale(text)
    return Unit("time", _HOURS_IN[rest], scale) if rest in _HOURS_IN and scale >= 1 else None


def _rate(text: str) -> Unit | None:
    """A unit such as "/year", "failures per million hours" or "h^-1"."""
    rate = _RATE.fullmatch(text)
    if rate is None:
        return None
    time = _time((rate["time"] or rate["inverse"]).rstrip("."))
    return Unit("rate", time.hours, 1 / time.scale) if time else None


def _scaled_share_or_rate(text: str) -> Unit | None:
    """A unit such as "×10^-3" or "10^-6 /h"."""
    scale, rest = _split_scale(text)
    if scale < 1 and not rest:
        return Unit("share", scale=scale)
    # "λ·10⁶, 1/h" and "λ, 10⁻⁶/h" head the same figures, since nothing fails a million times an hour.
    # A smaller multiple could be meant either way.
    if 1 <= scale < 1e5:
        return None
    unit = _NAMED.get(rest) or _rate(rest)
    return unit._replace(scale=unit.scale * min(scale, 1 / scale)) if unit and unit.kind == "rate" else None


def _split_scale(text: str) -> tuple[float, str]:
    """The multiple that the text starts with, or 1, and the rest of it."""
    scale = _SCALE.fullmatch(text)
    if scale is None:
        return 1.0, text
    return _SCALES.get(scale["word"]) or float(scale["round"] or f"1e{scale['power']}"), scale["rest"]
