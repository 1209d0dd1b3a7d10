"""`report`."""

from pathlib import Path
from typing import Literal

from faultwise._errors import InputError
from faultwise._files import check_output, write_output
from faultwise._loading import Model, PathName
from faultwise._model.situation import Situation
from faultwise._reports import html_page
from faultwise._reports.contents import contents


def render_report(model: Model, kind: Literal["html", "xlsx", "fragment"], situation: Situation | None = None) -> bytes:
    """A `fragment` is the HTML without its page and styles, to be placed in another."""
    document = contents(model, situation)
    if kind == "xlsx":
        from faultwise._reports.workbook import workbook

        return workbook(document)
    return (html_page.fragment if kind == "fragment" else html_page.page)(document).encode()


def report(model: Model, output: PathName, situation: Situation | None = None) -> None:
    """Write one self-contained .html file, or an .xlsx workbook."""
    path = Path(output)
    if path.suffix.lower() not in (".html", ".htm", ".xlsx"):
        raise InputError(f"{output}: the format follows the extension, which must be .html or .xlsx")
    check_output(path, model.files)
    content = render_report(model, "xlsx" if path.suffix.lower() == ".xlsx" else "html", situation)
    write_output(path, content, keep=model.files)
