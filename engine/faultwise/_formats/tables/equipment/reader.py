"""An equipment table: one event in each row."""

import math

from faultwise._errors import Problems, Source
from faultwise._formats.entry import Entry, is_flag
from faultwise._formats.tables.equipment.columns import EQUIPMENT
from faultwise._formats.tables.files.cells import NONE
from faultwise._formats.tables.layout import TableLayout
from faultwise._formats.tables.records import Record, read_records

# Data sheets give one figure in several forms, each rounded to two or three digits.
_ROUNDING = 0.05
_STANDBY = dict.fromkeys(("col", "хол"), "cold") | dict.fromkeys(("hot", "гар", "гор"), "hot")


def read_equipment(content: bytes, file: str, problems: Problems, layout: TableLayout | None = None) -> Entry:
    """The table in the shape of an `events` section."""
    events: dict[str, Entry] = {}
    for record in read_records(content, file, EQUIPMENT, problems, layout):
        with problems:
            settle_figures(record, problems)
            entry = record.entry("name")
            if events.setdefault(entry.key, entry) is not entry:
                raise entry.error(f"repeated (first on line {events[entry.key].source.line}); keep one")
    return Entry(dict(events), Source(file, 1))


def settle_figures(record: Record, problems: Problems) -> None:
    """Leaves the keys of an event. Of figures that say the same in two ways, one is kept if they agree."""
    fields = record.fields
    if {"failure_rate", "mtbf"} <= fields.keys():
        _keep_one(
            record, "failure_rate", "mtbf", _agree(fields["mtbf"].hours() * fields["failure_rate"].rate(), 1), problems
        )
    if "repair_rate" in fields:
        _turn_repair_rate(record, problems)
    _settle_timing(record, problems)
    main = "failure_rate" if "failure_rate" in fields else "mtbf"
    if {"mttr", "test_interval"} <= fields.keys() and not _drop_unsure(record, problems, "test_interval"):
        del fields["mttr"]
        problems.warn(
            record.header,
            "the repair time is not used in the rows that have a test interval, since a tested event is put right at"
            " its test; leave one of the two columns out with `ignore:`",
        )
    if {main, "mttr", "probability"} <= fields.keys():
        rate = fields[main].rate() if main == "failure_rate" else 1 / fields[main].hours(zero=False)
        odds, stated = rate * fields["mttr"].hours(), fields["probability"].probability()
        _keep_one(record, main, "probability", _agree(stated, odds / (1 + odds)), problems)
    elif {main, "probability"} <= fields.keys():
        _drop_unsure(record, problems, "probability", main)
    if main in fields:
        _warn_if_unrepaired(record, problems)
    elif fields.keys() & {"probability", "state"}:
        for key in fields.keys() & {"mttr", "test_interval"}:
            _drop_unsure(record, problems, key)


def _settle_timing(record: Record, problems: Problems) -> None:
    """Columns with these titles often hold a tick or a figure, which is not what the keys mean."""
    fields = record.fields
    if (entry := fields.get("standby")) and (kind := _STANDBY.get(entry.text().casefold()[:3])):
        fields["standby"] = Entry(kind, entry.source, entry.key)
        if kind == "hot":
            del fields["standby"]
    elif fields.pop("standby", None):
        problems.warn(record.header, "the standby column is not used in the rows where it says neither hot nor cold")
    if (entry := fields.get("on_demand")) and (is_flag(entry.text()) or not entry.text().strip("0123456789.,eE+-% ")):
        del fields["on_demand"]
        problems.warn(record.header, "the on-demand column is not used in the rows where it holds no condition")


def _agree(stated: float, implied: float) -> bool:
    return math.isclose(stated, implied, rel_tol=_ROUNDING)


def _keep_one(record: Record, key: str, repeat: str, agree: bool, problems: Problems) -> None:
    if agree:
        # A probability says less than a rate with its repair time, so it never takes their place.
        is_surer = repeat != "probability" and record.columns[repeat].is_sure and not record.columns[key].is_sure
        del record.fields[key if is_surer else repeat]
    elif not _drop_unsure(record, problems, repeat, key):
        entry = record.fields[repeat]
        raise entry.error(f"{entry.text()} contradicts the row's other figures; correct it, or leave it empty")


def _drop_unsure(record: Record, problems: Problems, *keys: str) -> bool:
    """A column that was recognised only loosely gives way where it does not fit the row."""
    columns = {key: record.columns.get(key) or record.columns["repair_rate"] for key in keys}
    if len(unsure := [key for key, column in columns.items() if not column.is_sure]) != 1:
        return False
    del record.fields[unsure[0]]
    problems.warn(
        record.header,
        f"the column {columns[unsure[0]].heading.shown} is not used in the rows whose other figures it does not go"
        " with; leave it or the others out with `ignore:`",
    )
    return True


def _turn_repair_rate(record: Record, problems: Problems) -> None:
    fields, entry = record.fields, record.fields["repair_rate"]
    if "mttr" in fields:
        _keep_one(record, "mttr", "repair_rate", _agree(fields["mttr"].hours() * entry.rate(), 1), problems)
    if fields.pop("repair_rate", None) and entry.rate():
        fields["mttr"] = Entry(f"{1 / entry.rate()!r} h", entry.source, entry.key)


def _warn_if_unrepaired(record: Record, problems: Problems) -> None:
    cells = [record.row.cell(record.columns[key].position) for key in record.columns.keys() & {"mttr", "repair_rate"}]
    is_meant = record.fields.keys() & {"mttr", "test_interval"} or any(cell.text.casefold() in NONE for cell in cells)
    if cells and not is_meant and "name" in record.fields:
        name = record.fields["name"].text()
        problems.warn(record.source, f"{name} has no mttr, so it is never repaired; if that is meant, write -")
