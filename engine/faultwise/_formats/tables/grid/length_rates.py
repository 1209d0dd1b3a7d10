"""Failure rates per length, such as 1/km/year: the length is taken out, and the rest is read as any rate's unit is."""

import re

from faultwise._errors import error_at
from faultwise._formats.entry import Entry
from faultwise._formats.grid_units import KILOMETRES, kilometres
from faultwise._formats.quantities import written_unit
from faultwise._formats.tables.equipment.columns import FAILURE_RATE
from faultwise._formats.tables.header.title_matching import Fit, match
from faultwise._formats.tables.header.title_units import fitting_unit, normal, stated_unit
from faultwise._formats.tables.records import Record
from faultwise._formats.units import plain

_LENGTH = re.compile(
    r"(?<![\w^.,-])(?:(?P<count>[1-9]\d{0,2}(?:[ ,']\d{3})+|[1-9]\d{0,8}) ?)?(?:(?:circuit|route|line) )?"
    r"(?P<unit>km|км|mi|miles?)\b(?:\^?-1)?"
)
_JOINED_BEFORE = re.compile(r"(?:[/·*×.]|\b(?:per|на|за|a)) ?$")


def is_per_length(entry: Entry) -> bool:
    return bool(_LENGTH.search(normal(written_unit(entry.text()) or "")))


def spread_rate(record: Record, stated: str) -> None:
    """Turns the row's rate per length and its length into its failure rate. `stated` is the unit in the layout."""
    fields, column = record.fields, record.columns["rate_per_length"]
    entry = fields.pop("rate_per_length")
    own = written_unit(entry.text()) or ""
    if own or stated:
        found = _length_and_unit(f"failure rate ({own or stated})", is_strict=True)
    else:
        found = _length_and_unit(column.heading.title, is_strict=column.fit in (Fit.EXACT, Fit.LOOSE))
    if not found:
        raise error_at(
            record.header,
            f"the unit of the column {column.heading.shown} is not understood; under `columns:`, give its title and a"
            " unit such as 1/year for failure_rate, or 1/km/year for rate_per_length",
        )
    if "length" not in fields:
        raise record.error("rate_per_length", "the rate is per length, but the row has no length")
    per_km, unit = found
    number = Entry(plain(entry.text()).removesuffix(own), entry.source, entry.key, entry.notation._replace(unit=unit))
    rate = number.rate() * kilometres(fields.pop("length")) / per_km
    if "failure_rate" not in fields:
        fields["failure_rate"] = Entry(f"{rate!r} /h", entry.source, entry.key)
    elif abs(fields["failure_rate"].rate() - rate) > 0.05 * rate:
        raise record.error("failure_rate", "it contradicts the row's length and rate per length")


def _length_and_unit(title: str, *, is_strict: bool) -> tuple[float, str] | None:
    """The km that the rate is for, and its unit without them. If `is_strict`, no unknown word may be left."""
    text = re.sub(r"/ ?\(([^()]*)\)", r"/\1", normal(title))
    if not (length := _LENGTH.search(text)):
        return None
    before, after = text[: length.start()], text[length.end() :]
    # The length goes with the sign before it, as in 1/km/year, or with that after it, as in 1/km·year.
    for rest in (_JOINED_BEFORE.sub("", before) + after, before + after.lstrip("·*×. ")):
        rest = re.sub(r"\(1?\)", "", rest)
        unit, fit = fitting_unit(stated_unit(rest, FAILURE_RATE), FAILURE_RATE), match(rest, FAILURE_RATE)
        if unit and not (is_strict and (fit is None or fit.strangers)):
            return int(re.sub(r"\D", "", length["count"] or "1")) * KILOMETRES[length["unit"]], unit
    return None
