"""What the columns of a plan of works mean, by their titles in English, Ukrainian or Russian.

`Role` explains the notation of the titles.
"""

import re
from collections.abc import Iterable
from dataclasses import replace

from faultwise._formats.tables.equipment.columns import NAME
from faultwise._formats.tables.header.roles import Role, TableKind
from faultwise._formats.tables.periods.columns import DURATION, END_KEYS, START_KEYS, start_and_end_roles
from faultwise._formats.tables.work_plan.words import SIGNIFICANT_WORDS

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


def _strict_role(key: str, titles: str, loose: str = "", filler: str = "") -> Role:
    """A role whose titles bear no unknown word, as in "Previous status", since a wrong one could shorten an outage."""
    return Role(key, titles=titles, loose=loose, alone=f"{key}|{titles}|{loose}", filler=f"{filler}|{_OF_WORK}")


_STATES = (
    _strict_role("status", "статус", "state|approval|стан|состояние", "current|planning|plan|booking|погодження"),
    _strict_role("cancelled", "canceled|скасовано|відмінено|отменено|отменена", filler="is"),
)
_REPEATS = (
    _strict_role(
        "recurrence",
        "repeat*|repetition|recurring|daily|повтор*|періодичність|периодичность|щодня|щоденно|ежедневно",
        "frequency|pattern|continuous|schedule|режим|графік|график",
        "type|or|is",
    ),
    _strict_role("weekdays", "days week|дні тижня|дни недели", "working/work days|робочі дні|рабочие дни", "only"),
    _strict_role("type", "тип"),
    Role("repeat_until", "datetime", titles="repeat*/recur* until/till/end/ends|повтор* до", filler="date|дата"),
)
# In a plan, unlike a log, the planned times are the ones that are meant.
_PLANNED = "planned|scheduled|план*|заплан*|ремонт*|роботу|роботи|работу|работы|из"
_STARTS_AND_ENDS = start_and_end_roles(
    more_start_words="/вивід/виводу/виведення/вывод/вывода",
    more_end_words="/in/return/returned/rts/ввід/вводу/введення/ввод/ввода",
    sideless_titles="datetime",  # A plan's timestamp says when it was issued.
)
_DAYS = "days|днів|дней|діб|суток"
_TIMES = (
    replace(
        DURATION,
        loose=f"{DURATION.loose}|{_DAYS}",
        alone=f"{DURATION.alone}|{_DAYS}",
        with_unit=f"{DURATION.with_unit}|{_DAYS}",
        filler=f"{DURATION.filler}|{_PLANNED}",
        never="customer*|average|mean",
    ),
    *(replace(role, filler=f"{role.filler}|{_PLANNED}") for role in _STARTS_AND_ENDS),
)


def table_of_works(names: Iterable[str]) -> TableKind:
    """The kind of table for a plant whose equipment has these names and labels.

    They count as significant words, since an unused column that lists them may be of further equipment that is out.
    """
    name_in_list = rf"(?<![^,;+\s])({'|'.join(map(re.escape, names))})(?=\s*($|[,;+\n]))"
    return TableKind(
        (_EQUIPMENT, *_TIMES, _LABEL, *_STATES, *_REPEATS),
        needs=(("equipment",), START_KEYS, (*END_KEYS, "date")),
        has_layout_flags=True,
        significant_words=f"{SIGNIFICANT_WORDS}|{name_in_list}",
    )
