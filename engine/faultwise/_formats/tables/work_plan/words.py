"""The words in a plan's cells that say whether a work counts and on which days, in English, Ukrainian or Russian."""

import re

from faultwise._formats.entry import is_flag
from faultwise._formats.tables.records import Record, is_yes

# Days of the week are numbered from 0 for Monday.
EVERY_DAY = frozenset(range(7))
_MONDAY_TO_FRIDAY = frozenset(range(5))
_WEEKEND = EVERY_DAY - _MONDAY_TO_FRIDAY

_CANCELLED = (
    r"cancell?ed|withdrawn|rejected|denied|declined|refused|annulled|void(ed)?|deleted|called off"
    r"|(скасован|відмінен|анульован|відхилен|відкликан|отменен|аннулирован|отклонен|отозван)(о|а|ий|і|ы|ная|ный)?"
    r"|відміна|отмена"
)
_GOING_AHEAD = (
    r"planned|scheduled|approved|accepted|confirmed|agreed|requested|submitted|proposed|pending|tentative|draft|new"
    r"|open|active|ongoing|started|in progress|implemented|completed?|done|finished|closed|ok|план\w*|нова|новая"
    r"|(заплан|погодж|узгодж|затвердж|дозвол|підтвердж|викон|заверш|подан|соглас|утвержд|разреш|подтвержд|выполн)\w*"
    r"|[ву] робот[іи]|в работе"
)
_DAILY = (
    r"daily|nightly|(every|each) ?(day|night)|щодня|щоденн\w+|щоночі|кож(ен|ного) (день|дня)|ежедневн\w+"
    r"|каждый день|каждую ночь"
)
_UNBROKEN = (
    r"continuous(ly)?|cont|once|one ?(off|time)|single|no|none|безперервн\w+|цілодобов\w+|(одно)?разов\w+|ні|немає"
    r"|непрерывн\w+|круглосуточн\w+|однократн\w+|нет"
    r"|never|(does not|no|not|non) ?(repeat(s|ed|ing)?|recurring|recurrence)|не повтор\w+"
)
_SELDOM = r"(bi ?)?weekly|fortnightly|monthly|every|щотиж\w+|щоміс\w+|еженедельн\w+|ежемесячн\w+"
_SETS_OF_DAYS = {
    r"week ?days?|(work(ing)?|business) ?days?|будн\w+( дн\w+)?|р[оа]боч\w+ дн\w+": _MONDAY_TO_FRIDAY,
    r"week ?ends?|(вихідн|выходн)\w+( дн\w+)?": _WEEKEND,
}
_DAY_NAMES = (
    r"mon(days?)?|пн|понеділ\w+|понедельник\w*",
    r"tue(s|sdays?)?|вт|вівтор\w+|вторник\w*",
    r"wed(nesdays?)?|ср|серед[аиу]|сред[аыу]",
    r"thu(rs?|rsdays?)?|чт|четвер(г\w*)?",
    r"fri(days?)?|пт|п['’ʼ]?ятниц\w+",
    r"sat(urdays?)?|сб|субб?от\w+",
    r"sun(days?)?|нд|вс|неділ\w+|воскресень\w+",
)
_EACH_WEEK = r"\b(every|each|кож\w+|кажд\w+|(mon|tues|wednes|thurs|fri|satur|sun)days)\b"
_WORKING_TIME = (
    r"(?<![^\W\d])((work(ing)?|business|bus|week|man|person) ?(days?|d)|(working|business|man|person) ?(hours?|hrs?|h)"
    r"|(work(ing)?|business) ?weeks?|[wb]d|shifts|(?<=[\d(] )shift|(?<=[\d(])shift"
    r"|(р[оа]б(оч\w+)?|будн\w+) ?(дн\w*|день|год\w*|ч|час\w*)|р д|(змін|смен)[аиы]?)\b"
)
_LINKING = r"\b(on|only|every|each|from|and|по|[вузси]|і|та|лише|тільки|только)\b|[(),;/&+.]"
# The words that could change when a work is done, and so must not be passed over in a column that is not read.
SIGNIFICANT_WORDS = rf"\b({_CANCELLED}|{_DAILY}|{_SELDOM}|{'|'.join(_SETS_OF_DAYS)}|mon\w* ?- ?\w+|пн ?- ?\w+)\b"


def answer_in(record: Record, key: str) -> str:
    """The text of a cell, or "". A yes under a title such as "Daily" stands for that title, and any no is "no"."""
    entry = record.fields.get(key)
    if entry is None:
        return ""
    if is_yes(entry):
        return record.columns[key].heading.title.rstrip("?")
    if is_flag(entry.text()) or entry.text().casefold() == "n":
        return "no"
    return entry.text()


def _words(text: str) -> str:
    """The text in lower case, with single spaces in place of hyphens and stops."""
    return " ".join(re.sub(r"[-_.!]", " ", text.casefold().replace("ё", "е")).split())


def is_cancelled(status: str) -> bool:
    """Whether a status is the plain word, perhaps with who or why. "Cancellation requested" is not."""
    return bool(re.fullmatch(rf"({_CANCELLED})( (by|due to|because of|через|из за) [\w ]+)?", _words(status)))


def goes_ahead(status: str) -> bool:
    """Whether it is a usual status of a work that is done, or may be."""
    return bool(re.fullmatch(_GOING_AHEAD, _words(status)))


def is_unbroken(recurrence: str) -> bool:
    """Whether it says that the work is done once, without a break."""
    return bool(re.fullmatch(_UNBROKEN, _words(recurrence)))


def repeats_seldom(recurrence: str) -> bool:
    """Whether it speaks of repeats that are not daily, such as weekly ones."""
    return bool(re.search(rf"\b({_SELDOM})\b", _words(recurrence)))


def is_weekly(recurrence: str) -> bool:
    """Whether it names days that come round each week, as "Every Monday" does, rather than a working week."""
    days = weekdays_in(recurrence) or EVERY_DAY
    return len(days) == 1 or (len(days) < len(_MONDAY_TO_FRIDAY) and bool(re.search(_EACH_WEEK, _words(recurrence))))


def is_working_time(text: str) -> bool:
    """Whether a length is counted in working days, shifts or the like, which skip nights or days off."""
    return bool(re.search(_WORKING_TIME, _words(text)))


def weekdays_in(recurrence: str) -> frozenset[int] | None:
    """The days of the week that a text such as "daily" or "Mon-Fri" names.

    None unless every word is understood, since the others may be "except" or "second".
    """
    text, times_said_daily = re.subn(rf"\b({_DAILY})\b", " ", recurrence.casefold())
    days: set[int] = set()
    for pattern, set_of_days in _SETS_OF_DAYS.items():
        text, count = re.subn(rf"\b({pattern})\b", " ", text)
        if count:
            days |= set_of_days
    for word in _with_days_numbered(text).split():
        day_range = re.fullmatch(r"<(?P<first>\d)>(?:-<(?P<last>\d)>)?", word)
        if not day_range:
            return None
        first, last = int(day_range["first"]), int(day_range["last"] or day_range["first"])
        days.update((first + step) % 7 for step in range((last - first) % 7 + 1))  # It may wrap, as Fri-Mon does.
    if days:
        return frozenset(days)
    return EVERY_DAY if times_said_daily else None


def _with_days_numbered(text: str) -> str:
    """Turns "on mon to wed and fri" into "<0>-<2> <4>". The brackets tell these from digits that were written."""
    for number, pattern in enumerate(_DAY_NAMES):
        text = re.sub(rf"\b({pattern})\b\.?", f"<{number}>", text)
    text = re.sub(r"> ?([-–—]|to|through|thru|по|до) ?<", ">-<", text)
    text = re.sub(r"(?<!>)[-–—:]", " ", text)
    return re.sub(_LINKING, " ", text)
