"""Units of time, rate and probability, in English, Ukrainian and Russian."""

import functools
import re
from typing import Literal, NamedTuple

from faultwise._model.chance import HOURS_PER_YEAR

_TIMES = {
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
_HOURS_IN = {word: hours for hours, words in _TIMES.items() for word in words.split()}
_PATTERN_WORDS = {1 / 3600: "ss сс", 1 / 60: "m mm м мм", 1.0: "hh чч гг год", 24.0: "dd дд"}
_IN_PATTERN = {word: hours for hours, words in _PATTERN_WORDS.items() for word in words.split()}
_MULTIPLES = {
    1e-2: "%",
    1e3: "thousand thousands k тыс тис тысяч тисяч",
    1e6: "million millions млн",
    1e9: "billion млрд",
}
_SCALES = {word: scale for scale, words in _MULTIPLES.items() for word in words.split()}
_TYPOGRAPHY = str.maketrans("−–‑⁻⁺⁰¹²³⁴⁵⁶⁷⁸⁹’", "----+0123456789'")
_TYPOGRAPHY |= {wide: wide - 0xFEE0 for wide in range(0xFF01, 0xFF5F)}  # The full-width forms of ASCII.
_SCALE = re.compile(
    rf"(?:[x×·*х] ?)?(?:(?:10(?:\^|(?=-))|1?e)(?P<power>[-+]?\d\d?)|(?P<round>10+)|(?P<word>{'|'.join(_SCALES)})"
    r"(?![^\W\d])\.?)(?!\d)[ ,]*(?P<rest>.*)"
)
_RATE = re.compile(
    r"(?:(?:1|f|fl|fail\w*|faults?|flt|occ\w*|outages?|events?|times|no|відм\w*|отк\w*|раз\w*|шт)\.? ?)?"
    r"(?:/|(?:per|на|за|в|у)\b) ?(?P<time>.+)|(?P<inverse>.+?) ?\^?\(?-1\)?"
)


class Unit(NamedTuple):
    """`hours` is None for "год", an hour in Ukrainian and a year in Russian."""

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
    """Without raised digits, long dashes and odd spaces."""
    if not text.isascii():
        text = re.sub("(?<=10)(?=[⁰¹²³⁴-⁹])", "^", text).translate(_TYPOGRAPHY)
    return " ".join(text.split())


@functools.lru_cache(maxsize=1024)
def unit_of(text: str) -> Unit | None:
    """The unit that the whole text names, if it names one."""
    text = plain(text).casefold().rstrip(".")
    if len(text) > 40:
        return None
    if unit := _NAMED.get(text) or _time(text) or _rate(text):
        return unit
    scale, rest = _scaled(text)
    if scale < 1 and not rest:
        return Unit("share", scale=scale)
    # "λ·10⁶, 1/h" and "λ, 10⁻⁶/h" head the same figures: nothing fails a million times an hour.
    if scale != 1 and (scale < 1 or scale >= 1e5) and (unit := _NAMED.get(rest) or _rate(rest)) and unit.kind == "rate":
        return unit._replace(scale=unit.scale * min(scale, 1 / scale))
    return None


def clock_parts(pattern: str) -> tuple[float, ...]:
    """The hours in each part of a pattern such as mm:ss or dd:hh:mm. Empty for any other text."""
    sizes = tuple(_IN_PATTERN.get(part) or _HOURS_IN.get(part) or 0.0 for part in pattern.split(":"))
    return sizes if sizes[1:] and all(sizes) and sizes == tuple(sorted(set(sizes), reverse=True)) else ()


def _time(text: str) -> Unit | None:
    scale, rest = _scaled(text)
    return Unit("time", _HOURS_IN[rest], scale) if rest in _HOURS_IN and scale >= 1 else None


def _rate(text: str) -> Unit | None:
    time = (found := _RATE.fullmatch(text)) and _time((found["time"] or found["inverse"]).rstrip("."))
    return Unit("rate", time.hours, 1 / time.scale) if time else None


def _scaled(text: str) -> tuple[float, str]:
    if not (found := _SCALE.fullmatch(text)):
        return 1.0, text
    return _SCALES.get(found["word"]) or float(found["round"] or f"1e{found['power']}"), found["rest"]
