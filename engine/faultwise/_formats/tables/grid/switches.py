"""A switch's kind, place and normal position, as tables give them."""

import re

from faultwise._formats.entry import Entry, is_flag
from faultwise._formats.tables.records import Record

_KINDS = {
    word: kind
    for kind, words in {
        "breaker": "circuitbreaker cb recloser autorecloser вимикач выключатель реклоузер",
        "fuse": "fusecutout cutout запобіжник предохранитель",
        "disconnector": "disconnect disconnectswitch isolator switch ds ls lbs loadswitch loadbreakswitch tie tieswitch"
        " sectionaliser sectionalizer розєднувач разъединитель вимикачнавантаження выключательнагрузки",
    }.items()
    for word in words.split()
}
_OPEN = re.compile("(normally|нормально)?(open(ed)?|розімкн.*|відключ.*|вимкн.*|разомкн.*|отключ.*)|nop")
_CLOSED = re.compile("(normally|нормально)?(closed?|замкн.*|увімкн.*|включ.*)|nc")
_TICKS = ("x", "х", "y", "+", "✓", "✔")


def _letters(entry: Entry) -> str:
    return re.sub(r"[\W_ʼ]", "", entry.text().casefold())


def _rewritten(entry: Entry, text: str) -> Entry:
    return Entry(text, entry.source, entry.key)


def says_yes(entry: Entry) -> bool:
    return entry.text().casefold() in _TICKS or (_letters(entry) != "n" and entry.flag())


def is_yes(entry: Entry) -> bool:
    """As `says_yes`, but what is no answer is no error."""
    return entry.text().casefold() in _TICKS or (is_flag(entry.text()) and entry.flag())


def answers_yes(records: list[Record]) -> bool:
    """Whether the column `open` holds answers, so that NO in it is one too."""
    return any(own.fields["open"].text().casefold() == "yes" for own in records if "open" in own.fields)


def settle_switch(record: Record, *, has_answers: bool) -> None:
    """Leaves the keys of a switch."""
    fields = record.fields
    if (kind := fields.get("kind")) and _letters(kind) in _KINDS:
        fields["kind"] = _rewritten(kind, _KINDS[_letters(kind)])
    if ends := [fields.pop(key) for key in ("between", "from", "to") if key in fields]:
        texts = [end.text() for end in ends] if ends[1:] else re.split(r"[,;]|\s[-–/]\s", ends[0].text().strip("[]"))
        fields["between"] = Entry([_rewritten(ends[0], text) for text in texts], record.source, ends[0].key)
    said = {_is_open(key, fields.pop(key), has_answers) for key in ("open", "closed", "position") if key in fields}
    if len(said) > 1:
        raise record.error("position" if "position" in record.columns else "closed", "it contradicts the row")
    if not said and "closed" in record.columns:
        raise record.error("closed", "it is empty, which could mean either; write yes or no")
    if said:
        fields["open"] = Entry(str(said.pop()), record.source)


def _is_open(key: str, entry: Entry, has_answers: bool) -> bool:
    word = _letters(entry)
    if _OPEN.fullmatch(word) or _CLOSED.fullmatch(word):
        return bool(_OPEN.fullmatch(word))
    if word == "no" and (key == "position" or not is_flag(entry.text())):  # as in N/O
        return True
    if key == "position":
        raise entry.error(f"{entry.text()} could mean either; write open or closed")
    if key == "open" and entry.text() == "NO" and not has_answers:
        raise entry.error("NO could mean either no or normally open; write open or closed")
    return says_yes(entry) == (key == "open")
