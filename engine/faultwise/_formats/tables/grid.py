"""A grid's tables: a section, a switch, a load or a node in each row."""

import re
from collections.abc import Collection

from faultwise._errors import ModelError, Problems, Source, error_at
from faultwise._formats.entry import Entry
from faultwise._formats.grid_units import KILOMETRES, KILOWATTS, is_bare, kilometres, plain_unit
from faultwise._formats.quantities import written_unit
from faultwise._formats.rule_base.event_laws import MAIN_KEYS
from faultwise._formats.tables.equipment import settle_figures
from faultwise._formats.tables.grid_columns import KINDS_OF_TABLE
from faultwise._formats.tables.layout import TableLayout
from faultwise._formats.tables.records import Record, read_records
from faultwise._formats.tables.switch_cells import answers_yes, says_yes, settle_switch
from faultwise._formats.tables.title_units import normal
from faultwise._wording import listing

_MEASURES = {"length": (KILOMETRES, "km"), "capacity": (KILOWATTS, "kW"), "power": (KILOWATTS, "kW")}
_REPAIR = ("mttr", "repair_rate")
_PER_LENGTH = re.compile(r"(?<![\w^-])(\d+)?\s*(km|км|mi|miles?)\b")
_PER_TIME = re.compile(r"\b(year|yr|a|annum|h|hour|рік|год)\b")


def read_grid_table(
    part: str, kinds: Collection[str], content: bytes, file: str, problems: Problems, layout: TableLayout
) -> list[Entry]:
    """The rows, each in the shape that it has under this `part` of a `grid` section."""
    known = len(problems)
    records = read_records(content, file, KINDS_OF_TABLE[part], problems, layout)
    if not records and not problems.has_errors_since(known):
        (problems.error if part == "sections" else problems.warn)(Source(file, 1), f"the table lists no {part}")
    for key in _MEASURES:
        _settle_unit(key, records, problems)
    # Other tables refer to a row by its ID, unless that is only a serial number.
    has_ids = "name" not in layout.columns and (
        "id" in layout.columns or any(not own.fields["id"].text().isdigit() for own in records if "id" in own.fields)
    )
    rows, idle, has_answers = [], [], answers_yes(records)
    for record in records:
        with problems:
            key = _settle_name(record, part, has_ids)
            if "in_service" in record.fields and not says_yes(record.fields.pop("in_service")):
                idle.append(record.entry(key))
                continue
            if part == "switches":
                settle_switch(record, has_answers=has_answers)
            elif part == "sections":
                _settle_section(record, kinds, problems)
            elif part == "nodes":
                settle_figures(record, problems)
            rows.append(record.entry(key))
    if uncounted := [own for own in records if "customers" in own.columns and "customers" not in own.fields]:
        lines = listing([str(own.source.line) for own in uncounted])
        problems.warn(uncounted[0].source, f"a load with an empty cell counts as 1 customer; see row {lines}")
    if idle:
        problems.warn(idle[0].source, f"not in service, and so left out: {listing([row.key for row in idle], most=20)}")
    return rows


def _settle_name(record: Record, part: str, has_ids: bool) -> str:
    """Returns the role that names the row."""
    fields = record.fields
    if has_ids and "id" in fields and "name" in fields:
        fields.setdefault("label", fields["name"])
    if (code := fields.pop("id", None)) and (has_ids or "name" not in record.columns):
        fields["name"] = code
    if part == "loads" and "name" not in fields and "at" in fields:
        fields["name"] = fields["at"]
    return "name" if "name" in fields or "name" in record.columns else "id" if "id" in record.columns else "at"


def _settle_unit(key: str, records: list[Record], problems: Problems) -> None:
    """A unit may also stand among the words of a title, as in `length_km`."""
    sizes, default = _MEASURES[key]
    for record in records:
        if not (entry := record.fields.get(key)) or not is_bare(entry):
            continue
        heading = record.columns[key].heading
        words = [word for word in re.findall(r"\w+", normal(f"{heading.above} {heading.title}")) if word in sizes]
        stated = entry.notation.unit.removeprefix("in ")
        if not (unit := stated or "".join(dict.fromkeys(words))):
            problems.warn(
                record.header, f"the column {heading.shown} is read in {default}, since it has no unit; give `unit:`"
            )
        elif plain_unit(unit) not in sizes:
            raise error_at(
                record.header,
                f"the column {heading.shown} is taken as {key}, but {unit} is not a unit such as {default};"
                " state one with `unit:`, or leave the column out with `ignore:`",
            )
        entry.notation = entry.notation._replace(unit=unit)


def _settle_section(record: Record, kinds: Collection[str], problems: Problems) -> None:
    fields = record.fields
    if "open" in fields and says_yes(fields.pop("open")):
        raise record.error("open", "only a switch can be open; give the section an open switch, and `ignore:` this")
    if "failure_rate" in fields and _PER_LENGTH.search(normal(written_unit(fields["failure_rate"].text()) or "")):
        fields["rate_per_length"] = fields.pop("failure_rate")
        record = record._replace(columns={**record.columns, "rate_per_length": record.columns["failure_rate"]})
    if "rate_per_length" in fields:
        _spread_rate(record)
        record = record._replace(columns={"failure_rate": record.columns["rate_per_length"], **record.columns})
    if kinds and "kind" in fields and fields.keys().isdisjoint(_REPAIR):  # The kind has the repair time.
        record = record._replace(columns={key: own for key, own in record.columns.items() if key not in _REPAIR})
    settle_figures(record, problems)
    if not kinds and not fields.keys().isdisjoint(MAIN_KEYS):
        fields.pop("kind", None)  # It only describes the section.


def _spread_rate(record: Record) -> None:
    fields, column = record.fields, record.columns["rate_per_length"]
    entry, title = fields.pop("rate_per_length"), normal(f"{column.unit}; {column.heading.title}")
    if unit := written_unit(entry.text()):
        title = normal(unit)
        entry = Entry(entry.text().removesuffix(unit).strip(), entry.source, entry.key, entry.notation)
    if not (per_length := _PER_LENGTH.search(title)) or not (per_time := _PER_TIME.search(title)) or "^" in title:
        raise _unknown_rate(record.header, column.heading.shown)
    if "length" not in fields:
        raise record.error("rate_per_length", "the rate is per length, but the row has no length")
    entry.number()
    rate = Entry(f"{entry.text()} /{per_time[0]}", entry.source, entry.key, entry.notation._replace(unit="")).rate()
    rate *= kilometres(fields.pop("length")) / (max(1, int(per_length[1] or 1)) * KILOMETRES[per_length[2]])
    if "failure_rate" in fields:
        if abs(fields["failure_rate"].rate() - rate) > 0.05 * rate:
            raise record.error("failure_rate", "it contradicts the row's length and rate per length")
    else:
        fields["failure_rate"] = Entry(f"{rate!r} /h", entry.source, entry.key)


def _unknown_rate(header: Source, title: str) -> ModelError:
    return error_at(
        header,
        f"the unit of the column {title} is not understood; under `columns:`, give its title and a unit such as 1/year"
        " for failure_rate, or 1/km/year for rate_per_length",
    )
