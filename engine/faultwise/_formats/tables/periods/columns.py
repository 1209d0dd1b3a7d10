"""The columns that say when something starts and ends, by their titles in English, Ukrainian or Russian."""

from faultwise._formats.tables.header.roles import Role

_DATE, _TIME = "date/дата/дати/даты", "time/час/время"
_FILLER = (
    r"outage|interruption|event|fault|failure|incident|blackout|power|supply|service|work*|actual|at|on|off|and|local"
    r"|utc|gmt|\d+|datetime|timestamp|hour|и|і|та|й|факт*|авар*|перерв*|перерыв*|простою|простоя|робіт|работ"
    r"|відключення|вимкнення|отключения|електропостачання|электроснабжения|живлення|питания|мск"
)
_WORDS = {
    "start": (
        "start/started/starts/begin/began/beginning/from/поч[аи]т*/начал*",
        "off/out/trip/tripped/interrupted/occurred/failed/lost/outage/failure/interruption/since/з/с/від/от"
        "/відключен*/вимкнен*/виникнення/знеструмлен*/отключен*/возникновени*",
    ),
    "end": (
        "end/ended/ends/finish/finished/stop/to/until/restored/кінець/кінця/закінчення/конец/конца/окончани*",
        "on/restoration/restore/recovery/recovered/cleared/resolved/completed/back/till/до/по/завершен*"
        "/включен*/ввімкнен*/увімкнен*/відновлен*/восстановлен*/устранени*/усунення/ликвидаци*",
    ),
}


def _roles(key: str, more_words: str, bare_start: str = "") -> list[Role]:
    """For the whole moment, for its date and for its time of day."""
    firm, loose = _WORDS[key][0], _WORDS[key][1] + more_words
    whole = [f"{words}|{words} {_DATE} {_TIME}" for words in (firm, loose)]
    bare = (f"|{_DATE} {_TIME}|{bare_start}", "", f"|{_TIME}") if key == "start" else ("", "", "")
    return [
        Role(key, "moment", whole[0], whole[1] + bare[0], alone=loose, filler=_FILLER),
        *(
            Role(
                f"{key}_{name}",
                "moment",
                f"{firm} {part}",
                f"{loose} {part}{own}",
                alone=f"{loose} {part}|{_TIME}",
                filler=_FILLER,
            )
            for name, part, own in (("date", _DATE, bare[1]), ("time", _TIME, bare[2]))
        ),
    ]


_LENGTH = (
    "downtime|outage/down/repair/restoration/recovery time|length|hours|minutes|mins|простой|простій"
    "|время/час отключения/восстановления/простоя/перерыва/відключення/відновлення/простою/перерви"
)
DURATION = Role(
    "duration",
    "time",
    titles="тривалість|длительность|продолжительность",
    loose=f"time to restore/repair|down time|время/час простоя/простою|{_LENGTH}",
    with_unit=_LENGTH.removeprefix("downtime|"),
    alone="length|hours|minutes|mins",
    filler=_FILLER.replace(r"|\d+", ""),
    never="customer*|estimated|planned|scheduled|average|mean|план*",
)


def moment_roles(more_starts: str = "", more_ends: str = "", bare_start: str = "datetime|timestamp") -> list[Role]:
    """The roles that give a start and an end. `more_starts` and `more_ends` are further loose words, each after a `/`.

    `bare_start` are titles that name no side, and are taken for the start.
    """
    return [
        *_roles("start", more_starts, bare_start),
        *_roles("end", more_ends),
        Role("date", "moment", titles="дата", loose="day|день", alone="date|дата|day|день", filler=_FILLER),
        Role("zone", titles="time zone|timezone|tz|часовий/часовой пояс", loose="utc offset", with_unit="zone"),
    ]


PERIOD_ROLES = (DURATION, *moment_roles())
STARTS, ENDS = ("start", "start_date", "start_time", "date"), ("end", "end_date", "end_time", "duration")
