"""Reads a grid's tables, with a section, a switch, a load or a node in each row."""

from collections import Counter
from collections.abc import Collection

from faultwise._errors import Problems, Source
from faultwise._formats.entry import Entry
from faultwise._formats.table_layout import TableLayout
from faultwise._formats.tables.equipment.reader import FAILURE_KEYS, REPAIR_KEYS, reduce_to_event_keys
from faultwise._formats.tables.grid.columns import KINDS_OF_TABLE
from faultwise._formats.tables.grid.measures import give_units_to_measures, is_per_length, multiply_rate_by_length
from faultwise._formats.tables.grid.switches import open_column_has_yes, read_yes_or_no, reduce_to_switch_keys
from faultwise._formats.tables.records import Record, is_yes, read_records
from faultwise._wording import listing


def read_grid_table(
    part: str, kinds: Collection[str], content: bytes, file: str, problems: Problems, layout: TableLayout
) -> list[Entry]:
    """The rows that are in service, each in the shape that it has in a rule base.

    `part` is the key of the `grid` section that names the table: sections, switches, loads or nodes. `kinds` are the
    kinds of section to which the rule base gives figures.
    """
    records = _read_records(part, content, file, problems, layout)
    goes_by_id = _goes_by_id(records, layout)
    open_holds_answers = open_column_has_yes(records)
    has_ticks = any(is_yes(record.fields["in_service"]) for record in records if "in_service" in record.fields)
    rows = []
    out_of_service = []
    for record in records:
        with problems:
            if part == "sections" and not _has_name_column(record):
                _require_ends(record)
            name_key = _choose_name(record, part, goes_by_id=goes_by_id)
            if not _is_in_service(record, has_ticks=has_ticks):
                out_of_service.append(record.as_entry(name_key))
                continue
            if part == "switches":
                reduce_to_switch_keys(record, open_holds_answers=open_holds_answers)
            elif part == "sections":
                _reduce_to_section_keys(record, kinds, layout, problems)
            elif part == "nodes":
                reduce_to_event_keys(record, problems)
            rows.append(record.as_entry(name_key))
    _warn_of_empty_customers(records, problems)
    if out_of_service:
        names = listing([row.key for row in out_of_service], most=20)
        problems.warn(out_of_service[0].source, f"not in service, and so left out: {names}")
    return rows


def _read_records(part: str, content: bytes, file: str, problems: Problems, layout: TableLayout) -> list[Record]:
    """The records, with units for their lengths and powers, and with names for sections that have none."""
    earlier_problems = len(problems)
    records = read_records(content, file, KINDS_OF_TABLE[part], problems, layout)
    if not records and not problems.has_errors_since(earlier_problems):
        report = problems.error if part == "sections" else problems.warn
        report(Source(file, 1), f"the table lists no {part}")
    give_units_to_measures(records, layout, problems)
    if part == "sections":
        _name_by_ends([record for record in records if not _has_name_column(record)], problems)
    return records


def _has_name_column(record: Record) -> bool:
    return "name" in record.columns or "id" in record.columns


def _name_by_ends(records: list[Record], problems: Problems) -> None:
    """Calls a section from 1 to 2 `1-2`, and further ones between them `1-2_2`, `1-2_3` and so on."""
    counts: Counter[str] = Counter()
    for record in records:
        if "from" in record.fields and "to" in record.fields:
            ends = "-".join(record.fields[end].text().strip("`") for end in ("from", "to"))
            counts[ends] += 1
            record.fields["name"] = Entry(ends if counts[ends] == 1 else f"{ends}_{counts[ends]}", record.source)
    if counts:
        message = f"no column names the sections, so each is called by its ends, as {next(iter(counts))}"
        problems.warn(records[0].header_source, message)


def _require_ends(record: Record) -> None:
    for end in ("from", "to"):
        if not record.cell(end).has_value:
            raise record.error(end, "it is empty")


def _goes_by_id(records: list[Record], layout: TableLayout) -> bool:
    """Whether the rows go by their IDs, as other tables refer to them, unless those are only serial numbers."""
    if "name" in layout.columns:
        return False
    ids = (record.fields["id"].text() for record in records if "id" in record.fields)
    return "id" in layout.columns or not all(text.isdigit() for text in ids)


def _choose_name(record: Record, part: str, *, goes_by_id: bool) -> str:
    """Puts the row's name into the field `name`. If it has none, the key returned is of the cell that should."""
    fields = record.fields
    row_id = fields.pop("id", None)
    if row_id and goes_by_id and "name" in fields:
        fields.setdefault("label", fields["name"])
    if row_id and (goes_by_id or "name" not in record.columns):
        fields["name"] = row_id
    if part == "loads" and "name" not in fields and "at" in fields:
        fields["name"] = fields["at"]
    if "name" in fields or "name" in record.columns:
        return "name"
    return "id" if "id" in record.columns else "at"


def _is_in_service(record: Record, *, has_ticks: bool) -> bool:
    """Takes out the field `in_service`. Where other rows say yes, an empty cell or a dash may well say no."""
    if entry := record.fields.pop("in_service", None):
        return read_yes_or_no(entry)
    if has_ticks and "in_service" in record.columns:
        raise record.error("in_service", "it is empty, which could mean either; write yes or no")
    return True


def _reduce_to_section_keys(record: Record, kinds: Collection[str], layout: TableLayout, problems: Problems) -> None:
    """Edits the record's fields until they are the keys of a section."""
    fields, columns = record.fields, dict(record.columns)
    record = record._replace(columns=columns)  # The other rows share the original.
    if "open" in fields and read_yes_or_no(fields.pop("open")):
        raise record.error("open", "only a switch can be open; give the section an open switch, and `ignore:` this")
    if "failure_rate" in fields and is_per_length(fields["failure_rate"]):
        fields["rate_per_length"] = fields.pop("failure_rate")
        columns["rate_per_length"] = columns["failure_rate"]
    if "rate_per_length" in fields:
        multiply_rate_by_length(record, layout.units.get("rate_per_length", ""))
        columns.setdefault("failure_rate", columns["rate_per_length"])
    if kinds and "kind" in fields and fields.keys().isdisjoint(REPAIR_KEYS):
        for key in REPAIR_KEYS:  # The kind has the repair time, so an empty cell needs no warning.
            columns.pop(key, None)
    reduce_to_event_keys(record, problems)
    if not kinds and not fields.keys().isdisjoint(FAILURE_KEYS):
        fields.pop("kind", None)  # It only describes the section.


def _warn_of_empty_customers(records: list[Record], problems: Problems) -> None:
    uncounted = [record for record in records if "customers" in record.columns and "customers" not in record.fields]
    if uncounted:
        lines = listing([str(record.source.line) for record in uncounted])
        problems.warn(uncounted[0].source, f"a load with an empty cell counts as 1 customer; see row {lines}")
