"""From a file to its sheets. The content tells what kind of file it is, since the name often lies."""

import functools
import io
import re
import warnings
import zipfile
from collections.abc import Iterator
from contextlib import contextmanager

from faultwise._errors import Source, error_at
from faultwise._formats.tables.files.cells import Row, Sheet
from faultwise._formats.tables.files.delimited import delimited_sheets
from faultwise._formats.text import MOST_BYTES, decode

_ZIP, _OLD_EXCEL = b"PK\x03\x04", b"\xd0\xcf\x11\xe0"


def is_workbook(content: bytes) -> bool:
    return content.startswith((_ZIP, _OLD_EXCEL))


def text_sheets(content: bytes, file: str, encoding: str) -> list[Sheet]:
    text = decode(content, file, encoding)
    if re.match(r"\s*(<(\?xml|!doctype|html|table|meta)|%PDF|MIME-Version)", text, re.IGNORECASE):
        raise error_at(Source(file, 1), "this is a web page, XML or PDF; open it in a spreadsheet and save it as .xlsx")
    return delimited_sheets(text, file)


def workbook_sheets(content: bytes, file: str) -> list[Sheet]:
    suffix = ".xls" if content.startswith(_OLD_EXCEL) else ".ods" if b"opendocument" in content[:200] else ".xlsx"

    @contextmanager
    def reading() -> Iterator[None]:
        try:
            with warnings.catch_warnings(action="ignore"):
                yield
        except Exception as error:  # The libraries pass on whatever their parsers raise.
            raise error_at(Source(file, 1), f"this is not a readable {suffix} workbook: {error}") from None

    def guarded(sheet: Sheet) -> Sheet:
        @functools.cache
        def rows() -> list[Row]:
            with reading():
                return list(sheet.rows())

        return sheet._replace(rows=lambda: iter(rows()))

    with reading():
        return list(map(guarded, _opened(content)))


def _opened(content: bytes) -> list[Sheet]:
    if content.startswith(_OLD_EXCEL):
        from faultwise._formats.tables.files.xls import xls_sheets

        return xls_sheets(content)
    archive = zipfile.ZipFile(io.BytesIO(content))
    if sum(item.file_size for item in archive.infolist()) > 4 * MOST_BYTES:
        raise ValueError(f"it unpacks to more than {4 * MOST_BYTES >> 20} MB")
    if "content.xml" in archive.namelist():
        from faultwise._formats.tables.files.ods import ods_sheets

        return ods_sheets(archive)
    from faultwise._formats.tables.files.xlsx import xlsx_sheets

    return xlsx_sheets(content, archive)
