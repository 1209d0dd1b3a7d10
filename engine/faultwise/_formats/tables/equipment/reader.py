"""Reads an equipment table, with one basic event in each row.

Data sheets often give more figures than an event takes: a rate and its MTBF, or a rate, a repair time and the
unavailability that follows from them. Such figures are checked against each other, and only the needed ones are kept.
"""

import math

from faultwise._errors import Problems, Source
from faultwise._formats.entry import Entry, is_flag
from faultwise._formats.table_layout import TableLayout
from faultwise._formats.tables.equipment.columns import EQUIPMENT
from faultwise._formats.tables.files.cells import NONE_MARKS
from faultwise._formats.tables.records import Record, read_records

ROUNDING = 0.05  # By this share two forms of one figure may differ, since each is rounded to two or three digits.
FAILURE_KEYS = ("probability", "failure_rate", "mtbf")  # A record that is reduced to event keys has one, or no figures.
REPAIR_KEYS = ("mttr", "repair_rate")
_COLD, _HOT = ("col", "хол"), ("hot", "гар", "гор")  # How those words start in the three languages.


def read_equipment(content: bytes, file: str, problems: Problems, layout: TableLayout | None = None) -> Entry:
    """The table in the shape of a rule base's `events` section."""
    events: dict[str, Entry] = {}
    for record in read_records(content, file, EQUIPMENT, problems, layout):
        with problems:
            reduce_to_event_keys(record, problems)
            event = record.as_entry("name")
            if event.key in events:
                raise event.error(f"repeated (first on line {events[event.key].source.line}); keep one")
            events[event.key] = event
    return Entry(dict(events), Source(file, 1))


def reduce_to_event_keys(record: Record, problems: Problems) -> None:
    """Edits the record's fields until they are keys that one event can have together."""
    fields = record.fields
    if "failure_rate" in fields and "mtbf" in fields:
        agree = _agree(fields["mtbf"].hours() * fields["failure_rate"].rate(), 1)
        _drop_repeated_figure(record, "failure_rate", "mtbf", problems, agree=agree)
    if "repair_rate" in fields:
        _turn_repair_rate_into_mttr(record, problems)
    _read_standby(record, problems)
    _drop_on_demand_without_condition(record, problems)
    if "mttr" in fields and "test_interval" in fields:
        _choose_repair_or_test(record, problems)
    rate_key = "failure_rate" if "failure_rate" in fields else "mtbf"
    if rate_key in fields and "probability" in fields:
        _choose_rate_or_probability(record, rate_key, problems)
    if rate_key in fields:
        _warn_if_unrepaired(record, problems)
    elif "probability" in fields or "state" in fields:
        for key in ("mttr", "test_interval"):  # These go only with a rate.
            if key in fields:
                _drop_doubtful(record, problems, key)


def _agree(stated: float, implied: float) -> bool:
    return math.isclose(stated, implied, rel_tol=ROUNDING)


def _drop_repeated_figure(record: Record, key: str, repeat: str, problems: Problems, *, agree: bool) -> None:
    """Keeps one of two figures that should say the same: `key`, unless only the column of `repeat` is sure."""
    if agree:
        # A probability says less than a rate with its repair time, so it never takes their place.
        prefers_repeat = repeat != "probability" and not _is_doubtful(record, repeat) and _is_doubtful(record, key)
        del record.fields[key if prefers_repeat else repeat]
    elif not _drop_doubtful(record, problems, repeat, key):
        entry = record.fields[repeat]
        raise entry.error(f"{entry.text()} contradicts the row's other figures; correct it, or leave it empty")


def _column_key(record: Record, key: str) -> str:
    """The role of the column from which a field came. An MTTR may have been worked out from a repair rate."""
    return key if key in record.columns else "repair_rate"


def _is_doubtful(record: Record, key: str) -> bool:
    return record.columns[_column_key(record, key)].fit.is_doubtful


def _drop_doubtful(record: Record, problems: Problems, *keys: str) -> bool:
    """Settles a conflict among these fields, if just one has a doubtful title, by dropping it. Says whether it did."""
    doubtful = [key for key in keys if _is_doubtful(record, key)]
    if len(doubtful) != 1:
        return False
    del record.fields[doubtful[0]]
    heading = record.columns[_column_key(record, doubtful[0])].heading
    problems.warn(
        record.header_source,
        f"the column {heading.shown} is not used in the rows whose other figures it does not go with; leave it or the"
        " others out with `ignore:`",
    )
    return True


def _turn_repair_rate_into_mttr(record: Record, problems: Problems) -> None:
    fields = record.fields
    if "mttr" in fields:
        agree = _agree(fields["mttr"].hours() * fields["repair_rate"].rate(), 1)
        _drop_repeated_figure(record, "mttr", "repair_rate", problems, agree=agree)
    repair_rate = fields.pop("repair_rate", None)
    if repair_rate and repair_rate.rate():
        fields["mttr"] = Entry(f"{1 / repair_rate.rate()!r} h", repair_rate.source, repair_rate.key)


def _read_standby(record: Record, problems: Problems) -> None:
    """Keeps `standby` only where it says cold. Hot is the default, and a tick or a figure is not what the key means."""
    entry = record.fields.get("standby")
    if entry is None:
        return
    word = entry.text().casefold()
    if word.startswith(_COLD):
        record.fields["standby"] = Entry("cold", entry.source, entry.key)
        return
    del record.fields["standby"]
    if not word.startswith(_HOT):
        message = "the standby column is not used in the rows where it says neither hot nor cold"
        problems.warn(record.header_source, message)


def _drop_on_demand_without_condition(record: Record, problems: Problems) -> None:
    """A column "On demand" often holds a tick or a probability, where the key means a condition."""
    entry = record.fields.get("on_demand")
    if entry and (is_flag(entry.text()) or not entry.text().strip("0123456789.,eE+-% ")):
        del record.fields["on_demand"]
        problems.warn(record.header_source, "the on-demand column is not used in the rows where it holds no condition")


def _choose_repair_or_test(record: Record, problems: Problems) -> None:
    """An event has a repair time or a test interval. The interval wins, unless its title is doubtful."""
    if not _drop_doubtful(record, problems, "test_interval"):
        del record.fields["mttr"]
        problems.warn(
            record.header_source,
            "the repair time is not used in the rows that have a test interval, since a tested event is put right at"
            " its test; leave one of the two columns out with `ignore:`",
        )


def _choose_rate_or_probability(record: Record, rate_key: str, problems: Problems) -> None:
    """With a repair time, the probability should be the unavailability that follows from the rate."""
    fields = record.fields
    if "mttr" not in fields:
        _drop_doubtful(record, problems, "probability", rate_key)
        return
    rate = fields["failure_rate"].rate() if rate_key == "failure_rate" else 1 / fields["mtbf"].hours(zero=False)
    odds = rate * fields["mttr"].hours()
    agree = _agree(fields["probability"].probability(), odds / (1 + odds))
    _drop_repeated_figure(record, rate_key, "probability", problems, agree=agree)


def _warn_if_unrepaired(record: Record, problems: Problems) -> None:
    """An empty cell in a column of repair times is more often an omission than equipment that is never repaired."""
    cells = [record.cell(key) for key in REPAIR_KEYS if key in record.columns]
    is_repaired = "mttr" in record.fields or "test_interval" in record.fields
    says_never = any(cell.text.casefold() in NONE_MARKS for cell in cells)
    if cells and not is_repaired and not says_never and "name" in record.fields:
        name = record.fields["name"].text()
        problems.warn(record.source, f"{name} has no mttr, so it is never repaired; if that is meant, write -")
