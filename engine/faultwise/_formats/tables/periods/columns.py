"""The columns that say when something starts and ends, by their titles in English, Ukrainian or Russian.

`Role` explains the notation of the titles.
"""

from faultwise._formats.tables.header.roles import Role

# A table needs a column for one role of each of these groups.
START_KEYS = ("start", "start_date", "start_time", "date")
END_KEYS = ("end", "end_date", "end_time", "duration")

_DATE = "date/дата/дати/даты"
_TIME = "time/час/время"
_FILLER = (
    r"outage|interruption|event|fault|failure|incident|blackout|power|supply|service|work*|actual|at|on|off|and|local"
    r"|utc|gmt|\d+|datetime|timestamp|hour|и|і|та|й|факт*|авар*|перерв*|перерыв*|простою|простоя|робіт|работ"
    r"|відключення|вимкнення|отключения|електропостачання|электроснабжения|живлення|питания|мск"
)
_START = "start/started/starts/begin/began/beginning/from/поч[аи]т*/начал*"
_LOOSE_START = (
    "off/out/trip/tripped/interrupted/occurred/failed/lost/outage/failure/interruption/since/з/с/від/от"
    "/відключен*/вимкнен*/виникнення/знеструмлен*/отключен*/возникновени*"
)
_END = "end/ended/ends/finish/finished/stop/to/until/restored/кінець/кінця/закінчення/конец/конца/окончани*"
_LOOSE_END = (
    "on/restoration/restore/recovery/recovered/cleared/resolved/completed/back/till/до/по/завершен*"
    "/включен*/ввімкнен*/увімкнен*/відновлен*/восстановлен*/устранени*/усунення/ликвидаци*"
)
_LENGTH_WITH_UNIT = (
    "outage/down/repair/restoration/recovery time|length|hours|minutes|mins|простой|простій"
    "|время/час отключения/восстановления/простоя/перерыва/відключення/відновлення/простою/перерви"
)
DURATION = Role(
    "duration",
    "time",
    titles="тривалість|длительность|продолжительность",
    loose=f"time to restore/repair|down time|время/час простоя/простою|downtime|{_LENGTH_WITH_UNIT}",
    with_unit=_LENGTH_WITH_UNIT,
    alone="length|hours|minutes|mins",
    filler=_FILLER.replace(r"|\d+", ""),
    never="customer*|estimated|planned|scheduled|average|mean|план*",
)


def start_and_end_roles(
    more_start_words: str = "", more_end_words: str = "", sideless_titles: str = "datetime|timestamp"
) -> list[Role]:
    """The roles that give a start and an end, each in one column or with its date and its time apart.

    Args:
        more_start_words: Further loose words for the start, each after a `/`.
        more_end_words: The same for the end.
        sideless_titles: Titles that name neither side. They are taken for the start, as "Date and time" and "Time" are.
    """
    loose_start, loose_end = _LOOSE_START + more_start_words, _LOOSE_END + more_end_words
    return [
        _whole_role("start", _START, loose_start, also_loose=f"{_DATE} {_TIME}|{sideless_titles}"),
        _part_role("start_date", _START, loose_start, _DATE),
        _part_role("start_time", _START, loose_start, _TIME, also_loose=_TIME),
        _whole_role("end", _END, loose_end),
        _part_role("end_date", _END, loose_end, _DATE),
        _part_role("end_time", _END, loose_end, _TIME),
        Role("date", "datetime", titles="дата", loose="day|день", alone="date|дата|day|день", filler=_FILLER),
        Role("zone", titles="time zone|timezone|tz|часовий/часовой пояс", loose="utc offset", with_unit="zone"),
    ]


def _whole_role(key: str, sure: str, loose: str, also_loose: str = "") -> Role:
    """The role for a date with its time, which is titled like "Start" or "Start date and time"."""
    return Role(
        key,
        "datetime",
        titles=f"{sure}|{sure} {_DATE} {_TIME}",
        loose=f"{loose}|{loose} {_DATE} {_TIME}|{also_loose}",
        alone=loose,
        filler=_FILLER,
    )


def _part_role(key: str, sure: str, loose: str, part: str, also_loose: str = "") -> Role:
    """The role for one `part`, the date or the time, which is titled like "Start date"."""
    return Role(
        key,
        "datetime",
        titles=f"{sure} {part}",
        loose=f"{loose} {part}|{also_loose}",
        alone=f"{loose} {part}|{_TIME}",
        filler=_FILLER,
    )
