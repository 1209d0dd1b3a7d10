"""The rule editor."""

import difflib
import io
from pathlib import Path

from flask import Blueprint, Response, abort, redirect, render_template, request, send_file, url_for
from flask.typing import ResponseReturnValue

import faultwise
from faultwise_web._context import needs, plant_named, services, user
from faultwise_web._database import StorageError
from faultwise_web._guards import MOST_BYTES_OF_MODELS, TooLargeError
from faultwise_web._items import is_large
from faultwise_web._preview import Preview
from faultwise_web._workbench import TEXT_SUFFIXES, ConflictError, Workbench, add_plant, fingerprint

blueprint = Blueprint("editor", __name__, url_prefix="/plants")


class _Desk:
    """One file of one plant, as this request names it."""

    def __init__(self, name: str, file: str | None = None) -> None:
        self.plant = plant_named(name)
        self.bench = Workbench(self.plant, services().database)
        self.file = file or request.values.get("file") or self.plant.paths[0].name
        self.content = self.bench.content(self.file)
        self.is_text = Path(self.file).suffix.lower() in TEXT_SUFFIXES

    @property
    def is_used(self) -> bool:
        model = self.plant.version.model
        return model is not None and self.bench.path(self.file) in model.files

    def saved_text(self) -> str:
        return faultwise.read_text(self.bench.path(self.file)) if self.is_text and self.content else ""

    def page(self, text: str, base: str, preview: Preview | None, **values: object) -> str:
        bases = {file: fingerprint(self.bench.content(file)) for file in self.bench.files()}
        history = self.bench.history(self.file)
        return render_template(
            "editor.html",
            plant=self.plant,
            desk=self,
            text=text,
            base=base,
            bases=bases,
            preview=preview,
            history=history,
            **values,
        )

    def save(self, content: bytes, base: str, comment: str, typed: str | None = None) -> ResponseReturnValue:
        """Whatever goes wrong, typed text comes back in the editor."""
        text = self.saved_text() if typed is None else typed
        try:
            preview = self.bench.save(self.file, content, base, user().name, comment)
        except ConflictError:
            self.content = self.bench.content(self.file)
            lines = (own.splitlines() for own in (self.saved_text(), text))
            changes = "\n".join(difflib.unified_diff(next(lines), next(lines), "as saved now", "yours", lineterm=""))
            refusal = "Not saved: someone else has changed this file since you opened it."
            preview = self.bench.preview(self.file, content)
            return self.page(text, fingerprint(self.content), preview, refusal=refusal, changes=changes), 409
        except StorageError as error:
            return self.page(text, base, Preview(()), refusal=f"Not saved: {error}."), 507
        if preview.errors:
            return self.page(text, base, preview, refusal="Not saved: put the errors right first."), 422
        return redirect(url_for(".page", name=self.plant.name, file=self.file, saved=1), 303)


def _check_size(file: str, content: bytes) -> None:
    if len(content) > MOST_BYTES_OF_MODELS:
        raise TooLargeError(
            f"{file} has {len(content):,} bytes, and the editor takes at most {MOST_BYTES_OF_MODELS >> 20} MB"
            f" ({MOST_BYTES_OF_MODELS:,} bytes) in a file; split it, or change it on the server's disk"
        )


def _typed() -> str:
    return request.form.get("text", "").replace("\r\n", "\n")


@blueprint.get("/<name>/editor")
@needs("engineer")
def page(name: str) -> str:
    desk = _Desk(name)
    model = desk.plant.version.model
    is_put_off = desk.is_text and model is not None and is_large(model)  # The page's script asks for it.
    found = None if is_put_off else desk.bench.preview(desk.file, desk.content or b"")
    return desk.page(desk.saved_text(), fingerprint(desk.content), found, is_put_off=is_put_off)


@blueprint.post("/<name>/editor")
def save(name: str) -> ResponseReturnValue:
    desk, text, base = _Desk(name), _typed(), request.form.get("base", "")
    try:
        _check_size(desk.file, text.encode())
    except TooLargeError as error:
        return desk.page(text, base, None, refusal=f"Not saved: {error}."), 413
    if "check" in request.form:
        return desk.page(text, base, desk.bench.preview(desk.file, text.encode()))
    return desk.save(text.encode(), base, request.form.get("comment", ""), text)


@blueprint.post("/<name>/editor/preview")
def preview(name: str) -> str:
    desk, content = _Desk(name), _typed().encode()
    _check_size(desk.file, content)
    return render_template("_preview.html", desk=desk, preview=desk.bench.preview(desk.file, content))


@blueprint.post("/<name>/editor/roll-back")
def roll_back(name: str) -> ResponseReturnValue:
    version = _Desk(name).bench.version(request.form.get("version", 0, type=int))
    comment = f"Back to the version of {version['time']}"
    return _Desk(name, version["file"]).save(version["content"], request.form.get("base", ""), comment)


@blueprint.post("/<name>/editor/upload")
def upload(name: str) -> ResponseReturnValue:
    ((file, content),) = list(_uploaded().items())[:1]
    return _Desk(name, file).save(content, request.form.get(f"base-{file}", ""), "Uploaded")


@blueprint.get("/<name>/editor/download")
@needs("engineer")
def download(name: str) -> Response:
    desk, number = _Desk(name), request.args.get("version", type=int)
    if (content := desk.bench.version(number)["content"] if number else desk.content) is None:
        abort(404, f"there is no file {desk.file}")
    return send_file(
        io.BytesIO(content), "application/octet-stream", as_attachment=True, download_name=Path(desk.file).name
    )


@blueprint.post("/")
def new_plant() -> ResponseReturnValue:
    return redirect(url_for("board.page", name=add_plant(services().catalogue, _uploaded())), 303)


def _uploaded() -> dict[str, bytes]:
    files = {file.filename: file.read() for file in request.files.getlist("files") if file.filename}
    for file, content in files.items():
        _check_size(file, content)
    return files or abort(400, "choose a file to upload")
