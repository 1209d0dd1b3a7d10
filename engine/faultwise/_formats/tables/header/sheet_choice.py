"""Chooses the sheet, the delimiter and the encoding by where a header is found, or says what is missing."""

from collections.abc import Iterable

from faultwise._errors import ModelError, Problems, Source, error_at
from faultwise._formats.tables.files.cells import Sheet
from faultwise._formats.tables.files.sheets import is_workbook, text_sheets, workbook_sheets
from faultwise._formats.tables.header.roles import TableKind
from faultwise._formats.tables.header.search import Header, find_header
from faultwise._formats.tables.header.title_matching import Fit
from faultwise._formats.tables.layout import TableLayout
from faultwise._formats.text import Encodings, encodings_of
from faultwise._wording import choice_hint, listing


def headers_in(content: bytes, file: str, kind: TableKind, layout: TableLayout, problems: Problems) -> list[Header]:
    """One for each sheet that is to be read."""
    if not is_workbook(content):
        return [_in_text(content, file, kind, layout, problems)]
    sheets = workbook_sheets(content, file)
    if layout.sheets:
        chosen = dict.fromkeys(_called(name, sheets, file) for name in layout.sheets)
        return [_whole(_best([sheet], kind, layout), file, kind) for sheet in chosen]
    headers = [_best([sheet if sheets[1:] else sheet._replace(name="")], kind, layout) for sheet in sheets]
    shown = [header for header in headers if header and not header.sheet.is_hidden]
    best = _whole(min(shown, key=Header.shortfall, default=None), file, kind)
    if others := [h.sheet.name for h in headers if h and h is not best and not h.lacks and next(h.body(), None)]:
        problems.warn(
            Source(file, best.line),
            f"only the sheet {best.sheet.name} is read, though there is such a table on {listing(others, most=20)} too;"
            f" choose one or more with {kind.option('sheet')}",
        )
    return [best]


def _called(name: str, sheets: list[Sheet], file: str) -> Sheet:
    for sheet in sheets:
        if sheet.name.strip().casefold() == name.strip().casefold():
            return sheet
    raise error_at(Source(file, 1), f"there is no sheet {name}{choice_hint(name, [sheet.name for sheet in sheets])}")


def _in_text(content: bytes, file: str, kind: TableKind, layout: TableLayout, problems: Problems) -> Header:
    encodings = Encodings([layout.encoding]) if layout.encoding else encodings_of(content)
    nearest = None
    for encoding in encodings.names:
        header = _best(text_sheets(content, file, encoding), kind, layout)
        if header and not header.lacks:
            is_proved = any(len(claim.heading.title.encode()) - len(claim.heading.title) > 3 for claim in header.claims)
            if not is_proved and (not encodings.is_sure or encoding != encodings.names[0]):
                problems.warn(
                    Source(file, 1), f"{Encodings([encoding]).doubt()}, name it with {kind.option('encoding')}"
                )
            return header
        nearest = nearest or header
    doubt = f". Also, {encodings.doubt()}, name it with {kind.option('encoding')}" if encodings.names[1:] else ""
    return _whole(nearest, file, kind, doubt)


def _best(sheets: Iterable[Sheet], kind: TableKind, layout: TableLayout) -> Header | None:
    headers: list[Header] = []
    errors = []
    for sheet in sheets:
        try:
            headers += filter(None, [find_header(sheet, kind, layout)])
        except ModelError as error:  # It may be malformed only under the wrong delimiter.
            errors.append(error)
    best = min(headers, key=_preference, default=None)
    if errors and (not best or best.lacks):
        raise errors[0]
    return best


def _preference(header: Header) -> tuple[int, ...]:
    """Commas stand in titles and numbers too, so another delimiter that gives a header is the likelier one."""
    is_doubtful = not header.lacks and header.fit >= Fit.PARTIAL
    return len(header.lacks), is_doubtful, not header.lacks and header.sheet.delimiter == ",", *header.shortfall()


def _whole(header: Header | None, file: str, kind: TableKind, doubt: str = "") -> Header:
    if not header:
        raise error_at(Source(file, 1), "no header row was found: the table is empty")
    if header.lacks:
        titles = listing([f"`{heading.shown}`" for heading in header.headings], most=30)
        where = f" of the sheet {header.sheet.name}" if header.sheet.name else ""
        raise error_at(
            Source(file, header.line),
            f"no header row was found: there is no column for {', nor for '.join(header.lacks)}. The titles in row"
            f" {header.line}{where} are {titles}; say which is which with {kind.option('columns')}{doubt}",
        )
    return header
