"""A plant that is served. It follows its files, and keeps its last good version while they are broken."""

import threading
import time
from collections.abc import Callable, Iterable, Sequence
from contextlib import suppress
from dataclasses import dataclass
from pathlib import Path
from typing import NamedTuple

import faultwise
from faultwise_web._plants.answer_cache import prepared
from faultwise_web._storage.last_good import LastGoodCopy

MOST_REQUESTS = 24  # that one plant may have under way
_LOOK_EVERY_SECONDS = 0.5  # at the files
_PATIENCE_SECONDS = 2.0  # with a load, while there is an older version to answer with
_FIRST_LOAD_SECONDS = 20.0  # while there is none


class NotReadyError(Exception):
    """The plant has no good version yet."""


@dataclass(frozen=True)
class ModelVersion:
    """What came of the latest load.

    Attributes:
        model: The last model that worked, or None if none has.
        error: Why the files, as they are now, do not work. It is empty if they do.
        number: Another for each load.
    """

    model: faultwise.Model | None = None
    error: str = ""
    number: int = 0

    @property
    def working_model(self) -> faultwise.Model:
        if self.model is None:
            raise NotReadyError(self.error or "the model is still being prepared; try again in a moment")
        return self.model


class _FileStamp(NamedTuple):
    """It differs once a file has changed."""

    modified_ns: int
    size: int
    inode: int


class ServedPlant:
    """One plant's model, which is loaded again in a thread of its own whenever a request finds its files changed.

    Attributes:
        paths: The files that the model is loaded from.
        own_folder: Where the console keeps what was uploaded, or its copy of an example once that is edited.
        on_load: Is called with each new model that works.
        request_slots: One is held by each request, so that a slow plant cannot take all of the server's threads.
        write_slots: One is also held by each write. They are fewer, so writes that wait leave room for readers.
        reporting: Is held while a revision of the journal is made.
        editing: Is held while a file is saved.
    """

    def __init__(self, paths: Sequence[Path], own_folder: Path, budget: faultwise.Budget) -> None:
        self.name = paths[0].stem
        self.paths = tuple(path.absolute() for path in paths)
        self.own_folder = own_folder
        self.budget = budget
        edited_copy = own_folder / paths[0].name
        if self.is_bundled and edited_copy.is_file():
            self.paths = (edited_copy,)
        self.version = ModelVersion()
        self.on_load: Callable[[faultwise.Model], object] | None = None
        self.request_slots = threading.Semaphore(MOST_REQUESTS)
        self.write_slots = threading.Semaphore(2 * MOST_REQUESTS // 3)
        self.reporting = threading.Lock()
        self.editing = threading.Lock()
        self._last_good = LastGoodCopy(own_folder.parent.parent, self.name)
        self._watched: set[Path] = set(self.paths)
        self._stamps: dict[Path, _FileStamp | None] = {}
        self._looked_at = -_LOOK_EVERY_SECONDS
        self._looking = threading.Lock()
        self._loader: threading.Thread | None = None
        self._patient_until = 0.0

    @property
    def title(self) -> str:
        return self.version.model.title if self.version.model else self.name

    @property
    def is_bundled(self) -> bool:
        return self.paths[0].resolve() in faultwise.examples().values()

    @property
    def has_worked_before(self) -> bool:
        """Whether an earlier run of the console has left a good version of these files."""
        return bool(self._last_good.files(self.paths))

    @property
    def files(self) -> list[Path]:
        """The files that the last load read, or found fault with."""
        return [*self.paths, *sorted(self._watched)]

    def current_version(self) -> ModelVersion:
        """The version to answer a request with: that of the files as they are now, unless they are slow to load."""
        self.wait_briefly()  # A load under way may have read the files before their last change.
        self.refresh()
        self.wait_briefly()
        if self.version.model is None and self._loader:  # There is nothing else to answer with.
            self._loader.join(_FIRST_LOAD_SECONDS)
        return self.version

    def current_model(self) -> faultwise.Model:
        """The model of the current version. Raises `NotReadyError` if none has worked yet."""
        return self.current_version().working_model

    def wait_for_load(self) -> ModelVersion:
        """Waits for the load under way, however long it takes."""
        if self._loader:
            self._loader.join()
        return self.version

    def wait_briefly(self) -> None:
        """Waits for a quick load. A slow one goes on in its own thread, and holds up no request."""
        if self._loader:
            self._loader.join(max(0.0, self._patient_until - time.monotonic()))

    def reload(self, paths: Sequence[Path]) -> None:
        """Follows a save at once, which may have moved the plant to other paths."""
        self.wait_for_load()
        self.paths = tuple(paths)
        self._watched = {*self._watched, *paths}
        self.refresh(at_once=True)
        self.wait_briefly()

    def refresh(self, *, at_once: bool = False) -> None:
        """Starts a load if the files have changed. Unless `at_once`, it does not look again if it just has."""
        with self._looking:
            is_loading = self._loader is not None and self._loader.is_alive()
            has_just_looked = time.monotonic() - self._looked_at < _LOOK_EVERY_SECONDS
            if is_loading or (has_just_looked and not at_once):
                return
            self._looked_at = time.monotonic()
            stamps = _stamps_of(self._watched)
            if stamps != self._stamps:
                self._stamps = stamps
                self._patient_until = time.monotonic() + _PATIENCE_SECONDS
                self._loader = threading.Thread(target=self._load, daemon=True, name=f"load-{self.name}")
                self._loader.start()

    def _load(self) -> None:
        started_ns = time.time_ns()
        try:
            model = self._read()
            self._watched = {*self.paths, *model.files}
            self.version = ModelVersion(prepared(model), "", started_ns)
        except Exception as error:  # Whatever one model does, the others must go on.
            self._fall_back(error, started_ns)
        else:
            if not self.is_bundled:
                self._last_good.keep(self.paths, model.files, started_ns)
            if self.on_load:
                self.on_load(model)
        # A file first met in this load counts as read, unless it has changed since the load began.
        stamps = _stamps_of(self._watched)
        unchanged = {path: stamp for path, stamp in stamps.items() if stamp and stamp.modified_ns < started_ns}
        self._stamps = {path: self._stamps.get(path, unchanged.get(path)) for path in self._watched}

    def _read(self, drafts: dict[Path, bytes] | None = None) -> faultwise.Model:
        """Loads the model. One that came through the editor may refer only to files in its own folder."""
        within = self.own_folder if self.paths[0].parent == self.own_folder else None
        return faultwise.load(*self.paths, budget=self.budget, within=within, drafts=drafts)

    def _fall_back(self, error: Exception, number: int) -> None:
        """Goes on with the last model that worked, and watches all that might cure the error."""
        if isinstance(error, faultwise.ModelError):
            # The cure may be an edit to any file named, or a missing file that appears beside it.
            named = {Path(problem.file) for problem in error.problems}
            self._watched |= named | {path.parent for path in named}
        model = self.version.model or self._model_of_an_earlier_run()
        if model:
            self._watched |= set(model.files)
        self.version = ModelVersion(model, str(error) or repr(error), number)

    def _model_of_an_earlier_run(self) -> faultwise.Model | None:
        with suppress(Exception):  # The error in today's files is the one to tell.
            if drafts := self._last_good.files(self.paths):
                return prepared(self._read(drafts))
        return None


def _stamps_of(paths: Iterable[Path]) -> dict[Path, _FileStamp | None]:
    """A file that is missing has None."""
    stamps: dict[Path, _FileStamp | None] = {}
    for path in paths:
        try:
            status = path.stat()
            stamps[path] = _FileStamp(status.st_mtime_ns, status.st_size, status.st_ino)
        except OSError:
            stamps[path] = None
    return stamps
