"""Chooses the sheet, the delimiter and the encoding by where a header is found, or says what is missing."""

from collections.abc import Iterable

from faultwise._errors import ModelError, Problems, Source, error_at
from faultwise._formats.table_layout import TableLayout
from faultwise._formats.tables.files.cells import Sheet
from faultwise._formats.tables.files.delimited import delimited_sheets
from faultwise._formats.tables.files.workbooks import is_workbook, workbook_sheets
from faultwise._formats.tables.header.roles import TableKind
from faultwise._formats.tables.header.search import Header, find_header
from faultwise._formats.tables.header.title_matching import Fit
from faultwise._formats.text import Encodings, encodings_of
from faultwise._wording import choice_hint, listing

_BYTES_OF_PROOF = 4  # In UTF-8, each Cyrillic letter takes one byte more than a Latin one.


def headers_in(content: bytes, file: str, kind: TableKind, layout: TableLayout, problems: Problems) -> list[Header]:
    """The header of each sheet that is to be read: those that the layout names, or else the one that fits best."""
    if not is_workbook(content):
        return [_header_of_text(content, file, kind, layout, problems)]
    sheets = workbook_sheets(content, file)
    if not layout.sheets:
        return [_header_of_best_sheet(sheets, file, kind, layout, problems)]
    chosen = dict.fromkeys(_sheet_named(name, sheets, file) for name in layout.sheets)
    return [_require_complete(find_header(sheet, kind, layout), file, kind) for sheet in chosen]


def _sheet_named(name: str, sheets: list[Sheet], file: str) -> Sheet:
    for sheet in sheets:
        if sheet.name.strip().casefold() == name.strip().casefold():
            return sheet
    raise error_at(Source(file, 1), f"there is no sheet {name}{choice_hint(name, [sheet.name for sheet in sheets])}")


def _header_of_best_sheet(
    sheets: list[Sheet], file: str, kind: TableKind, layout: TableLayout, problems: Problems
) -> Header:
    """Chooses among the sheets that are not hidden, and warns if any other holds such a table too."""
    if len(sheets) == 1:  # Messages then need not name it.
        sheets = [sheets[0]._replace(name="")]
    headers = [header for sheet in sheets if (header := find_header(sheet, kind, layout))]
    visible = [header for header in headers if not header.sheet.is_hidden]
    best = _require_complete(min(visible, key=Header.shortfall, default=None), file, kind)
    others = [
        header.sheet.name for header in headers if header is not best and not header.missing and any(header.body())
    ]
    if others:
        problems.warn(
            Source(file, best.line),
            f"only the sheet {best.sheet.name} is read, though there is such a table on {listing(others, most=20)} too;"
            f" choose one or more with {kind.option('sheet')}",
        )
    return best


def _header_of_text(content: bytes, file: str, kind: TableKind, layout: TableLayout, problems: Problems) -> Header:
    """Takes the likeliest encoding under which there is a complete header, and warns if that is a guess."""
    encodings = Encodings([layout.encoding]) if layout.encoding else encodings_of(content)
    advice = f"name it with {kind.option('encoding')}"
    nearest = None
    for encoding in encodings.names:
        header = _header_under_best_delimiter(delimited_sheets(content, file, encoding), kind, layout)
        if header and not header.missing:
            is_guess = not encodings.is_sure or encoding != encodings.names[0]
            if is_guess and not _proves_encoding(header):
                problems.warn(Source(file, 1), f"{Encodings([encoding]).doubt()}, {advice}")
            return header
        nearest = nearest or header
    doubt = f". Also, {encodings.doubt()}, {advice}" if len(encodings.names) > 1 else ""
    return _require_complete(nearest, file, kind, doubt)


def _proves_encoding(header: Header) -> bool:
    """Whether a recognised title has several letters beyond ASCII, which a wrong encoding would have garbled."""
    titles = [claim.heading.title for claim in header.claims]
    return any(len(title.encode()) - len(title) >= _BYTES_OF_PROOF for title in titles)


def _header_under_best_delimiter(sheets: Iterable[Sheet], kind: TableKind, layout: TableLayout) -> Header | None:
    headers = []
    errors = []
    for sheet in sheets:
        try:
            if header := find_header(sheet, kind, layout):
                headers.append(header)
        except ModelError as error:  # The file may be malformed only under the wrong delimiter.
            errors.append(error)
    best = min(headers, key=_delimiter_preference, default=None)
    if errors and (not best or best.missing):
        raise errors[0]
    return best


def _delimiter_preference(header: Header) -> tuple[int, ...]:
    """Less is better. Commas stand in titles and numbers too, so another delimiter that gives a header is likelier."""
    is_complete = not header.missing
    is_doubtful = is_complete and header.fit >= Fit.PARTIAL
    is_by_comma = is_complete and header.sheet.delimiter == ","
    return len(header.missing), is_doubtful, is_by_comma, *header.shortfall()


def _require_complete(header: Header | None, file: str, kind: TableKind, doubt: str = "") -> Header:
    """Returns the header, or raises an error that says which columns it lacks. `doubt` ends that message."""
    if not header:
        raise error_at(Source(file, 1), "no header row was found: the table is empty")
    if header.missing:
        titles = listing([f"`{heading.shown}`" for heading in header.headings], most=30)
        where = f" of the sheet {header.sheet.name}" if header.sheet.name else ""
        raise error_at(
            Source(file, header.line),
            f"no header row was found: there is no column for {', nor for '.join(header.missing)}. The titles in row"
            f" {header.line}{where} are {titles}; say which is which with {kind.option('columns')}{doubt}",
        )
    return header
