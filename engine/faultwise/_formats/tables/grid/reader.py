"""A grid's tables: a section, a switch, a load or a node in each row."""

import re
from collections import Counter
from collections.abc import Collection, Container

from faultwise._errors import Problems, Source, error_at
from faultwise._formats.entry import Entry
from faultwise._formats.grid_units import KILOMETRES, KILOWATTS, is_bare, plain_unit
from faultwise._formats.rule_base.event_laws import MAIN_KEYS
from faultwise._formats.tables.equipment.reader import settle_figures
from faultwise._formats.tables.grid.columns import KINDS_OF_TABLE
from faultwise._formats.tables.grid.length_rates import is_per_length, spread_rate
from faultwise._formats.tables.grid.switches import answers_yes, is_yes, says_yes, settle_switch
from faultwise._formats.tables.header.headings import Heading
from faultwise._formats.tables.header.title_units import normal
from faultwise._formats.tables.layout import TableLayout
from faultwise._formats.tables.records import Record, read_records
from faultwise._wording import listing

_MEASURES = {"length": (KILOMETRES, "km"), "capacity": (KILOWATTS, "kW"), "power": (KILOWATTS, "kW")}
_REPAIR = ("mttr", "repair_rate")
_MULTIPLE = re.compile(r"(?<![\d.])10{2,}(?!\d)|10[-^]|1e[-+]?\d|\b(thousands?|millions?|т[ыи]с\w*|млн)\b")


def read_grid_table(
    part: str, kinds: Collection[str], content: bytes, file: str, problems: Problems, layout: TableLayout
) -> list[Entry]:
    """The rows, each in the shape that it has under this `part` of a `grid` section."""
    known = len(problems)
    records = read_records(content, file, KINDS_OF_TABLE[part], problems, layout)
    if not records and not problems.has_errors_since(known):
        (problems.error if part == "sections" else problems.warn)(Source(file, 1), f"the table lists no {part}")
    for key in _MEASURES:
        _settle_unit(key, records, layout, problems)
    if part == "sections":
        _name_by_ends([record for record in records if record.columns.keys().isdisjoint(("name", "id"))], problems)
    # Other tables refer to a row by its ID, unless that is only a serial number.
    has_ids = "name" not in layout.columns and (
        "id" in layout.columns or any(not own.fields["id"].text().isdigit() for own in records if "id" in own.fields)
    )
    rows, idle, has_answers = [], [], answers_yes(records)
    has_ticks = any(is_yes(own.fields["in_service"]) for own in records if "in_service" in own.fields)
    for record in records:
        with problems:
            if part == "sections" and record.columns.keys().isdisjoint(("name", "id")):
                _require_ends(record)
            key = _settle_name(record, part, has_ids)
            if not _is_in_service(record, has_ticks=has_ticks):
                idle.append(record.entry(key))
                continue
            if part == "switches":
                settle_switch(record, has_answers=has_answers)
            elif part == "sections":
                _settle_section(record, kinds, layout, problems)
            elif part == "nodes":
                settle_figures(record, problems)
            rows.append(record.entry(key))
    if uncounted := [own for own in records if "customers" in own.columns and "customers" not in own.fields]:
        lines = listing([str(own.source.line) for own in uncounted])
        problems.warn(uncounted[0].source, f"a load with an empty cell counts as 1 customer; see row {lines}")
    if idle:
        problems.warn(idle[0].source, f"not in service, and so left out: {listing([row.key for row in idle], most=20)}")
    return rows


def _name_by_ends(records: list[Record], problems: Problems) -> None:
    """A branch from 1 to 2 is called `1-2`, and further ones between them `1-2_2`, `1-2_3` and so on."""
    counts, names = Counter[str](), []
    for record in records:
        if {"from", "to"} <= record.fields.keys():
            name = "-".join(record.fields[end].text().strip("`") for end in ("from", "to"))
            counts[name] += 1
            names.append(name if counts[name] == 1 else f"{name}_{counts[name]}")
            record.fields["name"] = Entry(names[-1], record.source)
    if names:
        problems.warn(records[0].header, f"no column names the sections, so each is called by its ends, as {names[0]}")


def _require_ends(record: Record) -> None:
    for end in ("from", "to"):
        if not record.row.cell(record.columns[end].position).has_value:
            raise record.error(end, "it is empty")


def _is_in_service(record: Record, *, has_ticks: bool) -> bool:
    """Where other rows say yes, an empty cell or a dash may well say no."""
    if entry := record.fields.pop("in_service", None):
        return says_yes(entry)
    if has_ticks and "in_service" in record.columns:
        raise record.error("in_service", "it is empty, which could mean either; write yes or no")
    return True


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


def _settle_unit(key: str, records: list[Record], layout: TableLayout, problems: Problems) -> None:
    sizes, default = _MEASURES[key]
    for record in records:
        if not (entry := record.fields.get(key)) or not is_bare(entry):
            continue
        heading = record.columns[key].heading
        unit = layout.units.get(key) or _unit_over(heading, entry.notation.unit.removeprefix("in "), sizes)
        if not unit:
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


def _unit_over(heading: Heading, set_apart: str, sizes: Container[str]) -> str:
    """It may also stand among the words of a title, as in `length_km`, or end the text above. A multiple is kept."""
    title = normal(heading.title)
    unit = set_apart or "".join(dict.fromkeys(word for word in re.findall(r"\w+", title) if word in sizes))
    if not unit:
        above = re.split(r"[,(\[]|\b(?:in|в|у) ", normal(heading.above).rstrip(")]"))[-1].strip()
        has_unit = any(word in sizes for word in re.findall(r"\w+", above))
        unit = above if plain_unit(above) in sizes or (has_unit and _MULTIPLE.search(above)) else ""
    return heading.shown if _MULTIPLE.search(title) else unit


def _settle_section(record: Record, kinds: Collection[str], layout: TableLayout, problems: Problems) -> None:
    fields = record.fields
    if "open" in fields and says_yes(fields.pop("open")):
        raise record.error("open", "only a switch can be open; give the section an open switch, and `ignore:` this")
    if "failure_rate" in fields and is_per_length(fields["failure_rate"]):
        fields["rate_per_length"] = fields.pop("failure_rate")
        record = record._replace(columns={**record.columns, "rate_per_length": record.columns["failure_rate"]})
    if "rate_per_length" in fields:
        spread_rate(record, layout.units.get("rate_per_length", ""))
        record = record._replace(columns={"failure_rate": record.columns["rate_per_length"], **record.columns})
    if kinds and "kind" in fields and fields.keys().isdisjoint(_REPAIR):  # The kind has the repair time.
        record = record._replace(columns={key: own for key, own in record.columns.items() if key not in _REPAIR})
    settle_figures(record, problems)
    if not kinds and not fields.keys().isdisjoint(MAIN_KEYS):
        fields.pop("kind", None)  # It only describes the section.
