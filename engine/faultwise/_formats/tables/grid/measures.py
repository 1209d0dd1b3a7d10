"""Lengths and powers in a grid's tables: the units of their columns, and failure rates that are given per length."""

import re
from collections.abc import Container, Mapping
from typing import NamedTuple

from faultwise._errors import Problems, error_at
from faultwise._formats.entry import Entry
from faultwise._formats.grid_units import KILOMETRES, KILOWATTS, is_bare, kilometres, plain_unit
from faultwise._formats.quantities import written_unit
from faultwise._formats.table_layout import TableLayout
from faultwise._formats.tables.equipment.columns import FAILURE_RATE
from faultwise._formats.tables.equipment.reader import ROUNDING
from faultwise._formats.tables.header.headings import Heading
from faultwise._formats.tables.header.title_matching import Fit, matches_wholly
from faultwise._formats.tables.header.title_units import fitting_unit, normalised, stated_unit
from faultwise._formats.tables.records import Record
from faultwise._formats.units import plain

_MULTIPLE = re.compile(r"(?<![\d.])10{2,}(?!\d)|10[-^]|1e[-+]?\d|\b(thousands?|millions?|т[ыи]с\w*|млн)\b")
# The length in the unit of a rate, such as "km" or "100 circuit miles".
_LENGTH = re.compile(
    r"(?<![\w^.,-])(?:(?P<count>[1-9]\d{0,2}(?:[ ,']\d{3})+|[1-9]\d{0,8}) ?)?(?:(?:circuit|route|line) )?"
    r"(?P<unit>km|км|mi|miles?)\b(?:\^?-1)?"
)
_SIGN_BEFORE_LENGTH = re.compile(r"(?:[/·*×.]|\b(?:per|на|за|a)) ?$")


class _Measure(NamedTuple):
    """A role that holds a length or a power, with the units that it can have."""

    key: str
    units: Mapping[str, float]
    default_unit: str


class _UnitPerLength(NamedTuple):
    """The unit 1/(100 km·year), taken apart into 100 and 1/year."""

    length_km: float
    rate_unit: str


_MEASURES = (
    _Measure("length", KILOMETRES, "km"),
    _Measure("capacity", KILOWATTS, "kW"),
    _Measure("power", KILOWATTS, "kW"),
)


def give_units_to_measures(records: list[Record], layout: TableLayout, problems: Problems) -> None:
    """Gives each bare length or power the unit of its column, and warns of a column that has none."""
    for measure in _MEASURES:
        for record in records:
            entry = record.fields.get(measure.key)
            if entry and is_bare(entry):
                entry.notation = entry.notation._replace(unit=_checked_unit(measure, record, layout, problems))


def _checked_unit(measure: _Measure, record: Record, layout: TableLayout, problems: Problems) -> str:
    key, known_units, default = measure
    heading = record.columns[key].heading
    set_apart = record.fields[key].notation.unit.removeprefix("in ")
    unit = layout.units.get(key) or _unit_of_heading(heading, set_apart, known_units)
    if not unit:
        message = f"the column {heading.shown} is read in {default}, since it has no unit; give `unit:`"
        problems.warn(record.header_source, message)
    elif plain_unit(unit) not in known_units:
        raise error_at(
            record.header_source,
            f"the column {heading.shown} is taken as {key}, but {unit} is not a unit such as {default};"
            " state one with `unit:`, or leave the column out with `ignore:`",
        )
    return unit


def _unit_of_heading(heading: Heading, set_apart: str, known_units: Container[str]) -> str:
    """The unit that is `set_apart` in the title, or stands among its words as in `length_km`, or ends the text above.

    A multiple, as in "100 m", is returned with the unit, so that the column is refused and not read too small.
    """
    title = normalised(heading.title)
    if _MULTIPLE.search(title):
        return heading.shown
    if unit := set_apart or "".join(_units_among_words(title, known_units)):
        return unit
    above: str = re.split(r"[,(\[]|\b(?:in|в|у) ", normalised(heading.above).rstrip(")]"))[-1].strip()
    is_multiple_of_unit = _units_among_words(above, known_units) and _MULTIPLE.search(above)
    return above if plain_unit(above) in known_units or is_multiple_of_unit else ""


def _units_among_words(text: str, known_units: Container[str]) -> list[str]:
    return [word for word in dict.fromkeys(re.findall(r"\w+", text)) if word in known_units]


def is_per_length(rate: Entry) -> bool:
    """Whether the unit written in a cell has a length in it, as 0.1 /km/year has."""
    return bool(_LENGTH.search(normalised(written_unit(rate.text()) or "")))


def multiply_rate_by_length(record: Record, unit_in_layout: str) -> None:
    """Replaces the fields `rate_per_length` and `length` by the `failure_rate` that they give."""
    fields = record.fields
    per_length = fields.pop("rate_per_length")
    unit_in_cell = written_unit(per_length.text()) or ""
    unit = _unit_per_length(record, unit_in_cell or unit_in_layout)
    if "length" not in fields:
        raise record.error("rate_per_length", "the rate is per length, but the row has no length")
    number = plain(per_length.text()).removesuffix(unit_in_cell)
    plain_rate = Entry(number, per_length.source, per_length.key, per_length.notation._replace(unit=unit.rate_unit))
    rate = plain_rate.rate() * kilometres(fields.pop("length")) / unit.length_km
    if "failure_rate" not in fields:
        fields["failure_rate"] = Entry(f"{rate!r} /h", per_length.source, per_length.key)
    elif abs(fields["failure_rate"].rate() - rate) > ROUNDING * rate:
        raise record.error("failure_rate", "it contradicts the row's length and rate per length")


def _unit_per_length(record: Record, given_unit: str) -> _UnitPerLength:
    """Takes apart the given unit, or else the one in the column's title."""
    column = record.columns["rate_per_length"]
    if given_unit:
        unit = _split_off_length(f"failure rate ({given_unit})", is_strict=True)
    else:
        unit = _split_off_length(column.heading.title, is_strict=column.fit in (Fit.EXACT, Fit.LOOSE))
    if not unit:
        raise error_at(
            record.header_source,
            f"the unit of the column {column.heading.shown} is not understood; under `columns:`, give its title and a"
            " unit such as 1/year for failure_rate, or 1/km/year for rate_per_length",
        )
    return unit


def _split_off_length(title: str, *, is_strict: bool) -> _UnitPerLength | None:
    """Takes the length out of a title, and reads the rest as any rate's. If `is_strict`, no word may be unknown."""
    text = re.sub(r"/ ?\(([^()]*)\)", r"/\1", normalised(title))  # 1/(km·year) becomes 1/km·year.
    length = _LENGTH.search(text)
    if not length:
        return None
    before, after = text[: length.start()], text[length.end() :]
    # The length goes with the sign before it, as in 1/km/year, or with that after it, as in 1/km·year.
    for without_length in (_SIGN_BEFORE_LENGTH.sub("", before) + after, before + after.lstrip("·*×. ")):
        rest = re.sub(r"\(1?\)", "", without_length)
        rate_unit = fitting_unit(stated_unit(rest, FAILURE_RATE), FAILURE_RATE)
        if rate_unit and (not is_strict or matches_wholly(rest, FAILURE_RATE)):
            count = int(re.sub(r"\D", "", length["count"] or "1"))
            return _UnitPerLength(count * KILOMETRES[length["unit"]], rate_unit)
    return None
