"""`report` and `render_report`: all that is known of a plant, as one page or one workbook."""

from pathlib import Path
from typing import Literal

from faultwise._errors import InputError
from faultwise._files import check_output, write_output
from faultwise._loaded_model.model import Model, PathName
from faultwise._model.situation import Situation
from faultwise._reports import html_page
from faultwise._reports.contents import gather_document


def render_report(model: Model, kind: Literal["html", "xlsx", "fragment"], situation: Situation | None = None) -> bytes:
    """Makes a report in memory.

    Args:
        model: The plant.
        kind: "html" for a self-contained page, "xlsx" for a workbook, or "fragment" for the HTML without its page and
            styles, to be placed in another.
        situation: What is known. By default, nothing.

    Returns:
        The contents of the file. HTML is in UTF-8.

    Raises:
        InputError: The kind is unknown, the situation has an unknown name or is impossible, or an event under a goal
            has no figures.
        LimitError: The analysis does not fit the model's budget.
    """
    if kind not in ("html", "xlsx", "fragment"):
        raise InputError(f"unknown kind of report {kind}; use html, xlsx or fragment")
    document = gather_document(model, situation)
    if kind == "xlsx":
        from faultwise._reports.workbook import workbook  # It imports openpyxl.

        return workbook(document)
    markup = html_page.fragment(document) if kind == "fragment" else html_page.page(document)
    return markup.encode()


def report(model: Model, output: PathName, situation: Situation | None = None) -> None:
    """Writes a report with the verdicts, the advice, each goal's causes, and the inputs.

    Args:
        model: The plant.
        output: The file to write. With .html or .htm it is one self-contained page, and with .xlsx a workbook.
        situation: What is known. By default, nothing.

    Raises:
        InputError: The extension is another, the file cannot be written or is one of the model's own, or
            `render_report` refuses the input.
        LimitError: The analysis does not fit the model's budget.
    """
    path = Path(output)
    if path.suffix.lower() not in (".html", ".htm", ".xlsx"):
        raise InputError(f"{output}: the format follows the extension, which must be .html or .xlsx")
    check_output(path, model.files)
    content = render_report(model, "xlsx" if path.suffix.lower() == ".xlsx" else "html", situation)
    write_output(path, content, keep=model.files)
