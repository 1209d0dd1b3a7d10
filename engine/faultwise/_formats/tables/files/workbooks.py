"""Opens a workbook with the reader that fits it. The content tells the format, since the file's name often lies.

Each reader is imported only when it is needed, because its library is slow to load.
"""

import functools
import io
import warnings
import zipfile
from collections.abc import Iterator
from contextlib import contextmanager

from faultwise._errors import Source, error_at
from faultwise._formats.tables.files.cells import Row, Sheet
from faultwise._formats.text import MOST_BYTES

_ZIP_SIGNATURE = b"PK\x03\x04"
_XLS_SIGNATURE = b"\xd0\xcf\x11\xe0"
_MOST_UNPACKED_BYTES = 4 * MOST_BYTES


def is_workbook(content: bytes) -> bool:
    return content.startswith((_ZIP_SIGNATURE, _XLS_SIGNATURE))


def workbook_sheets(content: bytes, file: str) -> list[Sheet]:
    """The sheets of an .xlsx, .xls or .ods file. Each is parsed when its rows are first asked for, and only once."""
    suffix = _usual_suffix(content)
    with _reporting_damage(file, suffix):
        return [_parsed_once(sheet, file, suffix) for sheet in _open(content)]


def _usual_suffix(content: bytes) -> str:
    """What messages call the format."""
    if content.startswith(_XLS_SIGNATURE):
        return ".xls"
    return ".ods" if b"opendocument" in content[:200] else ".xlsx"


@contextmanager
def _reporting_damage(file: str, suffix: str) -> Iterator[None]:
    """Silences the libraries' warnings, and turns whatever their parsers raise into a `ModelError`."""
    try:
        with warnings.catch_warnings(action="ignore"):
            yield
    except Exception as error:
        raise error_at(Source(file, 1), f"this is not a readable {suffix} workbook: {error}") from None


def _parsed_once(sheet: Sheet, file: str, suffix: str) -> Sheet:
    @functools.cache
    def rows() -> list[Row]:
        with _reporting_damage(file, suffix):
            return list(sheet.rows())

    return sheet._replace(rows=lambda: iter(rows()))


def _open(content: bytes) -> list[Sheet]:
    if content.startswith(_XLS_SIGNATURE):
        from faultwise._formats.tables.files.xls import xls_sheets

        return xls_sheets(content)
    archive = zipfile.ZipFile(io.BytesIO(content))
    if sum(member.file_size for member in archive.infolist()) > _MOST_UNPACKED_BYTES:
        raise ValueError(f"it unpacks to more than {_MOST_UNPACKED_BYTES >> 20} MB")
    if "content.xml" in archive.namelist():
        from faultwise._formats.tables.files.ods import ods_sheets

        return ods_sheets(archive)
    from faultwise._formats.tables.files.xlsx import xlsx_sheets

    return xlsx_sheets(content, archive)
