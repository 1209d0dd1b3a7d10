"""The rule editor."""

import difflib
import io
from pathlib import Path

from flask import Blueprint, Response, abort, redirect, render_template, request, send_file, url_for
from flask.typing import ResponseReturnValue

import faultwise
from faultwise_web._plants.editing import TEXT_SUFFIXES, EditConflictError, PlantFiles, add_plant, fingerprint
from faultwise_web._plants.equipment import is_large
from faultwise_web._plants.preview import Preview
from faultwise_web._requests.context import current_user, needs_role, plant_named, services
from faultwise_web._requests.guards import MEGABYTE, MOST_BYTES_OF_MODELS, RequestTooLargeError
from faultwise_web._storage.database import StorageError

blueprint = Blueprint("editor", __name__, url_prefix="/plants")


class _OpenFile:
    """The file of a plant that this request is about. The templates have it as `opened`."""

    def __init__(self, plant_name: str, file: str | None = None) -> None:
        self.plant = plant_named(plant_name)
        self.files = PlantFiles(self.plant, services().database)
        self.name = file or request.values.get("file") or self.plant.paths[0].name
        self.content = self.files.content(self.name)
        self.is_text = Path(self.name).suffix.lower() in TEXT_SUFFIXES

    @property
    def is_used(self) -> bool:
        """Whether the model in use has read this file."""
        model = self.plant.version.model
        return model is not None and self.files.path(self.name) in model.files

    def saved_text(self) -> str:
        return faultwise.read_text(self.files.path(self.name)) if self.is_text and self.content else ""

    def page(self, text: str, base: str, preview: Preview | None, **values: object) -> str:
        """The editor with this text in it. `base` is the fingerprint of the content that the edit started from."""
        bases = {file: fingerprint(self.files.content(file)) for file in self.files.names()}
        history = self.files.history(self.name)
        return render_template(
            "editor.html",
            plant=self.plant,
            opened=self,
            text=text,
            base=base,
            bases=bases,
            preview=preview,
            history=history,
            **values,
        )

    def save(self, content: bytes, base: str, comment: str, typed: str | None = None) -> ResponseReturnValue:
        """Saves the content, or shows why not. Whatever goes wrong, text that was `typed` comes back in the editor."""
        text = self.saved_text() if typed is None else typed
        try:
            preview = self.files.save(self.name, content, base, current_user().name, comment)
        except EditConflictError:
            self.content = self.files.content(self.name)
            theirs, yours = self.saved_text().splitlines(), text.splitlines()
            changes = "\n".join(difflib.unified_diff(theirs, yours, "as saved now", "yours", lineterm=""))
            refusal = "Not saved: someone else has changed this file since you opened it."
            preview = self.files.preview(self.name, content)
            return self.page(text, fingerprint(self.content), preview, refusal=refusal, changes=changes), 409
        except StorageError as error:
            return self.page(text, base, Preview(()), refusal=f"Not saved: {error}."), 507
        if preview.errors:
            return self.page(text, base, preview, refusal="Not saved: put the errors right first."), 422
        return redirect(url_for(".page", name=self.plant.name, file=self.name, saved=1), 303)


def _check_size(file: str, content: bytes) -> None:
    if len(content) > MOST_BYTES_OF_MODELS:
        raise RequestTooLargeError(
            f"{file} has {len(content):,} bytes, and the editor takes at most {MOST_BYTES_OF_MODELS // MEGABYTE} MB"
            f" ({MOST_BYTES_OF_MODELS:,} bytes) in a file; split it, or change it on the server's disk"
        )


def _typed_text() -> str:
    return request.form.get("text", "").replace("\r\n", "\n")


@blueprint.get("/<name>/editor")
@needs_role("engineer")
def page(name: str) -> str:
    opened = _OpenFile(name)
    model = opened.plant.version.model
    is_put_off = opened.is_text and model is not None and is_large(model)  # The page's script asks for the check.
    checked = None if is_put_off else opened.files.preview(opened.name, opened.content or b"")
    return opened.page(opened.saved_text(), fingerprint(opened.content), checked, is_put_off=is_put_off)


@blueprint.post("/<name>/editor")
def save(name: str) -> ResponseReturnValue:
    opened = _OpenFile(name)
    text, base = _typed_text(), request.form.get("base", "")
    try:
        _check_size(opened.name, text.encode())
    except RequestTooLargeError as error:
        return opened.page(text, base, None, refusal=f"Not saved: {error}."), 413
    if "check" in request.form:
        return opened.page(text, base, opened.files.preview(opened.name, text.encode()))
    return opened.save(text.encode(), base, request.form.get("comment", ""), text)


@blueprint.post("/<name>/editor/preview")
def preview(name: str) -> str:
    opened = _OpenFile(name)
    content = _typed_text().encode()
    _check_size(opened.name, content)
    return render_template("parts/preview.html", opened=opened, preview=opened.files.preview(opened.name, content))


@blueprint.post("/<name>/editor/roll-back")
def roll_back(name: str) -> ResponseReturnValue:
    version = _OpenFile(name).files.version(request.form.get("version", 0, type=int))
    comment = f"Back to the version of {version['time']}"
    return _OpenFile(name, version["file"]).save(version["content"], request.form.get("base", ""), comment)


@blueprint.post("/<name>/editor/upload")
def upload(name: str) -> ResponseReturnValue:
    file, content = next(iter(_uploaded().items()))
    return _OpenFile(name, file).save(content, request.form.get(f"base-{file}", ""), "Uploaded")


@blueprint.get("/<name>/editor/download")
@needs_role("engineer")
def download(name: str) -> Response:
    opened = _OpenFile(name)
    number = request.args.get("version", type=int)
    content = opened.files.version(number)["content"] if number else opened.content
    if content is None:
        abort(404, f"there is no file {opened.name}")
    return send_file(
        io.BytesIO(content), "application/octet-stream", as_attachment=True, download_name=Path(opened.name).name
    )


@blueprint.post("/")
def new_plant() -> ResponseReturnValue:
    return redirect(url_for("board.page", name=add_plant(services().catalogue, _uploaded())), 303)


def _uploaded() -> dict[str, bytes]:
    """The content of each uploaded file, by its name. There is at least one."""
    files = {file.filename: file.read() for file in request.files.getlist("files") if file.filename}
    for file, content in files.items():
        _check_size(file, content)
    return files or abort(400, "choose a file to upload")
