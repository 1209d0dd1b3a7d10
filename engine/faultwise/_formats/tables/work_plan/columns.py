"""The columns of a plan of works, and the words in them that say whether a work counts and on which days.

Titles and words are in English, Ukrainian or Russian.
"""

import re
from collections.abc import Iterable
from dataclasses import replace

from faultwise._formats.tables.equipment.columns import NAME
from faultwise._formats.tables.header.roles import Role, TableKind
from faultwise._formats.tables.periods.columns import DURATION, ENDS, STARTS, moment_roles

EVERY_DAY, _MONDAY_TO_FRIDAY, _WEEKEND = frozenset(range(7)), frozenset(range(5)), frozenset((5, 6))

_CANCELLED = (
    r"cancell?ed|withdrawn|rejected|denied|declined|refused|annulled|void(ed)?|deleted|called off"
    r"|(скасован|відмінен|анульован|відхилен|відкликан|отменен|аннулирован|отклонен|отозван)(о|а|ий|і|ы|ная|ный)?"
    r"|відміна|отмена"
)
_STANDING = (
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

_EQUIPMENT = Role(
    "equipment",
    titles="asset|element|item|component|section|tag|обладнання|устаткування|елемент|оборудование|элемент",
    loose=f"name|out|line|{NAME.loose}|{NAME.titles}",
    alone=f"out|line|{NAME.alone}",
    filler=f"name|id|out|of|service|назва|найменування|название|наименование|{NAME.filler}",
    never=NAME.never,
)
_LABEL = Role(
    "label",
    titles="work|job|task|description|робота|роботи|работа|работы|опис|описание",
    loose="title|reason|note|notes|comment|примітка|примечание",
    filler="of|work|planned|вид|зміст|содержание|робіт|работ",
)
_OF_WORK = "outage|work|works|job|request|заявки|робіт|роботи|работ|работы|відключення|отключения"


def _sure_role(key: str, titles: str, loose: str = "", filler: str = "") -> Role:
    """A role that can shorten an outage, so that its titles bear no unknown word, as "Previous status" has."""
    return Role(key, titles=titles, loose=loose, alone=f"{key}|{titles}|{loose}", filler=f"{filler}|{_OF_WORK}")


_STATES = (
    _sure_role("status", "статус", "state|approval|стан|состояние", "current|planning|plan|booking|погодження"),
    _sure_role("cancelled", "canceled|скасовано|відмінено|отменено|отменена", filler="is"),
)
_REPEATS = (
    _sure_role(
        "recurrence",
        "repeat*|repetition|recurring|daily|повтор*|періодичність|периодичность|щодня|щоденно|ежедневно",
        "frequency|pattern|continuous|schedule|режим|графік|график",
        "type|or|is",
    ),
    _sure_role("weekdays", "days week|дні тижня|дни недели", "working/work days|робочі дні|рабочие дни", "only"),
    _sure_role("type", "тип"),
    Role("repeat_until", "moment", titles="repeat*/recur* until/till/end/ends|повтор* до", filler="date|дата"),
)
# In a plan, unlike a log, the planned times are the ones that are meant.
_PLANNED = "planned|scheduled|план*|заплан*|ремонт*|роботу|роботи|работу|работы|из"
_MOMENTS = moment_roles(
    more_starts="/вивід/виводу/виведення/вывод/вывода",
    more_ends="/in/return/returned/rts/ввід/вводу/введення/ввод/ввода",
    bare_start="datetime",  # A plan's timestamp says when it was issued.
)
_TIMES = (
    replace(
        DURATION,
        loose=f"{DURATION.loose}|days|днів|дней|діб|суток",
        alone=f"{DURATION.alone}|days|днів|дней|діб|суток",
        with_unit=f"{DURATION.with_unit}|days|днів|дней|діб|суток",
        filler=f"{DURATION.filler}|{_PLANNED}",
        never="customer*|average|mean",
    ),
    *(replace(role, filler=f"{role.filler}|{_PLANNED}") for role in _MOMENTS),
)
WORKS = TableKind(
    (_EQUIPMENT, *_TIMES, _LABEL, *_STATES, *_REPEATS),
    needs=(("equipment",), STARTS, (*ENDS, "date")),
    by_flags=True,
    telling_words=rf"\b({_CANCELLED}|{_DAILY}|{_SELDOM}|{'|'.join(_SETS_OF_DAYS)}|mon\w* ?- ?\w+|пн ?- ?\w+)\b",
)


def works_of(names: Iterable[str]) -> TableKind:
    """The table for a plant with these names. A column that lists them may be of further equipment that is out."""
    listed = rf"(?<![^,;+\s])({'|'.join(map(re.escape, names))})(?=\s*($|[,;+\n]))"
    return replace(WORKS, telling_words=f"{WORKS.telling_words}|{listed}")


def _words(text: str) -> str:
    return " ".join(re.sub(r"[-_.!]", " ", text.casefold().replace("ё", "е")).split())


def is_cancelled(status: str) -> bool:
    """Only the plain word counts, with who or why: "cancellation requested" and "not cancelled" do not."""
    return bool(re.fullmatch(rf"({_CANCELLED})( (by|due to|because of|через|из за) [\w ]+)?", _words(status)))


def is_standing(status: str) -> bool:
    """Whether it is a usual status of a work that goes ahead, or may."""
    return bool(re.fullmatch(_STANDING, _words(status)))


def is_unbroken(recurrence: str) -> bool:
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
    """The days of the week that a text such as "daily" or "Mon-Fri" names, from 0 for Monday.

    None unless every word is understood, since the others may be "except" or "second".
    """
    text, dailies = re.subn(rf"\b({_DAILY})\b", " ", recurrence.casefold())
    days: set[int] = set()
    for pattern, named in _SETS_OF_DAYS.items():
        text, count = re.subn(rf"\b({pattern})\b", " ", text)
        if count:
            days |= named
    for number, pattern in enumerate(_DAY_NAMES):
        # A digit that is written is no day, so the numbers that stand for names are marked.
        text = re.sub(rf"\b({pattern})\b\.?", f"<{number}>", text)
    text = re.sub(r"> ?([-–—]|to|through|thru|по|до) ?<", ">-<", text)
    for part in re.sub(_LINKING, " ", re.sub(r"(?<!>)[-–—:]", " ", text)).split():
        if not (found := re.fullmatch(r"<(\d)>(?:-<(\d)>)?", part)):
            return None
        first, last = int(found[1]), int(found[2] or found[1])
        days.update((first + step) % 7 for step in range((last - first) % 7 + 1))
    if days:
        return frozenset(days)
    return EVERY_DAY if dailies else None
