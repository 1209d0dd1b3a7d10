"""Reads a switch's kind, place and normal position from the words that tables use for them."""

import re

from faultwise._formats.entry import Entry, is_flag
from faultwise._formats.tables.records import Record, is_yes

# These and the patterns below are compared with a cell's letters alone, without spaces or punctuation.
_WORDS_FOR_KIND = {
    "breaker": "circuitbreaker cb recloser autorecloser вимикач выключатель реклоузер",
    "fuse": "fusecutout cutout запобіжник предохранитель",
    "disconnector": "disconnect disconnectswitch isolator switch ds ls lbs loadswitch loadbreakswitch tie tieswitch"
    " sectionaliser sectionalizer розєднувач разъединитель вимикачнавантаження выключательнагрузки",
}
_KIND_OF_WORD = {word: kind for kind, words in _WORDS_FOR_KIND.items() for word in words.split()}
_OPEN = re.compile("(normally|нормально)?(open(ed)?|розімкн.*|відключ.*|вимкн.*|разомкн.*|отключ.*)|nop")
_CLOSED = re.compile("(normally|нормально)?(closed?|замкн.*|увімкн.*|включ.*)|nc")
_BETWEEN_NODES = re.compile(r"[,;]|\s[-–/]\s")


def read_yes_or_no(entry: Entry) -> bool:
    """As `is_yes`, but a cell that says neither yes nor no is an error."""
    if is_yes(entry):
        return True
    return False if _letters(entry) == "n" else entry.flag()


def open_column_has_yes(records: list[Record]) -> bool:
    """Whether the column `open` holds answers, so that NO in it means no, and not "normally open"."""
    return any(record.fields["open"].text().casefold() == "yes" for record in records if "open" in record.fields)


def reduce_to_switch_keys(record: Record, *, open_holds_answers: bool) -> None:
    """Edits the record's fields until they are the keys of a switch."""
    kind = record.fields.get("kind")
    if kind and _letters(kind) in _KIND_OF_WORD:
        record.fields["kind"] = _rewritten(kind, _KIND_OF_WORD[_letters(kind)])
    _gather_ends(record)
    _gather_position(record, open_holds_answers=open_holds_answers)


def _gather_ends(record: Record) -> None:
    """Makes `between` a list, from the columns `from` and `to`, or from one cell such as "A - B"."""
    cells = [record.fields.pop(key) for key in ("between", "from", "to") if key in record.fields]
    if not cells:
        return
    first = cells[0]
    nodes = _BETWEEN_NODES.split(first.text().strip("[]")) if len(cells) == 1 else [cell.text() for cell in cells]
    record.fields["between"] = Entry([_rewritten(first, node) for node in nodes], record.source, first.key)


def _gather_position(record: Record, *, open_holds_answers: bool) -> None:
    """Makes `open` true or false, from the columns `open`, `closed` and `position`, which must agree."""
    answers = set()
    for key in ("open", "closed", "position"):
        if entry := record.fields.pop(key, None):
            answers.add(_says_open(key, entry, open_holds_answers=open_holds_answers))
    if len(answers) > 1:
        raise record.error("position" if "position" in record.columns else "closed", "it contradicts the row")
    if answers:
        record.fields["open"] = Entry(str(answers.pop()), record.source)
    elif "closed" in record.columns:
        raise record.error("closed", "it is empty, which could mean either; write yes or no")


def _says_open(key: str, entry: Entry, *, open_holds_answers: bool) -> bool:
    """Whether a cell in the column of this role says that the switch is normally open."""
    word = _letters(entry)
    if _OPEN.fullmatch(word):
        return True
    if _CLOSED.fullmatch(word):
        return False
    if word == "no" and (key == "position" or not is_flag(entry.text())):  # As in N/O.
        return True
    if key == "position":
        raise entry.error(f"{entry.text()} could mean either; write open or closed")
    if key == "closed":
        return not read_yes_or_no(entry)
    if entry.text() == "NO" and not open_holds_answers:
        raise entry.error("NO could mean either no or normally open; write open or closed")
    return read_yes_or_no(entry)


def _letters(entry: Entry) -> str:
    return re.sub(r"[\W_ʼ]", "", entry.text().casefold())


def _rewritten(entry: Entry, text: str) -> Entry:
    return Entry(text, entry.source, entry.key)
