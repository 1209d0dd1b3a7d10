"""A plant that is served. It follows its files, and keeps its last good version while they are broken."""

import threading
import time
from collections.abc import Callable, Iterable, Sequence
from contextlib import suppress
from dataclasses import dataclass
from pathlib import Path

import faultwise
from faultwise_web._answers import prepare
from faultwise_web._last_good import LastGood

SEATS = 24  # the requests that one plant may have under way
_LOOK_EVERY_SECONDS = 0.5
_PATIENCE_SECONDS, _FIRST_LOAD_SECONDS = 2.0, 20.0


class NotReadyError(Exception):
    """The plant has no good version yet."""


@dataclass(frozen=True)
class Version:
    """`model` is the last that worked. `error` says why the files, as they are now, do not."""

    model: faultwise.Model | None = None
    error: str = ""
    number: int = 0

    @property
    def working_model(self) -> faultwise.Model:
        if self.model is None:
            raise NotReadyError(self.error or "the model is still being prepared; try again in a moment")
        return self.model


class Plant:
    """`own_folder` is where the console keeps what was uploaded, and its copy of an example once that is edited."""

    def __init__(self, paths: Sequence[Path], own_folder: Path, budget: faultwise.Budget) -> None:
        self.paths = tuple(path.absolute() for path in paths)
        self.name, self.own_folder, self.budget = paths[0].stem, own_folder, budget
        if self.is_bundled and (own_folder / paths[0].name).is_file():
            self.paths = (own_folder / paths[0].name,)
        self.version = Version()
        self.last_good = LastGood(own_folder.parent.parent, self.name)
        self.on_load: Callable[[faultwise.Model], object] | None = None
        self.seats = threading.Semaphore(SEATS)
        self.writing_seats = threading.Semaphore(2 * SEATS // 3)  # Writes that wait leave the rest to readers.
        self.reporting, self.editing = threading.Lock(), threading.Lock()
        self._watched: set[Path] = set(self.paths)
        self._stamps: dict[Path, tuple[int, int, int] | None] = {}
        self._looked = -_LOOK_EVERY_SECONDS
        self._lock = threading.Lock()
        self._loader: threading.Thread | None = None
        self._patient_until = 0.0

    @property
    def title(self) -> str:
        return self.version.model.title if self.version.model else self.name

    @property
    def is_bundled(self) -> bool:
        return self.paths[0].resolve() in faultwise.examples().values()

    @property
    def files(self) -> list[Path]:
        """Those that the last load read, or found fault with."""
        return [*self.paths, *sorted(self._watched)]

    def ready(self) -> Version:
        self.wait()  # A load under way may have read the files before their last change.
        self.refresh()
        self.wait()
        if self.version.model is None and self._loader:  # There is nothing else to answer with.
            self._loader.join(_FIRST_LOAD_SECONDS)
        return self.version

    def loaded(self) -> Version:
        """However long the load under way takes."""
        if self._loader:
            self._loader.join()
        return self.version

    def reload(self, paths: Sequence[Path]) -> None:
        """Follow a save at once."""
        self.loaded()
        self.paths, self._watched = tuple(paths), {*self._watched, *paths}
        self.refresh(now=True)
        self.wait()

    def wait(self) -> None:
        """A quick load is waited for. A slow one goes on in its own thread, and holds up no request."""
        if self._loader:
            self._loader.join(max(0.0, self._patient_until - time.monotonic()))

    def refresh(self, *, now: bool = False) -> None:
        with self._lock:
            is_loading = self._loader is not None and self._loader.is_alive()
            if is_loading or (not now and time.monotonic() - self._looked < _LOOK_EVERY_SECONDS):
                return
            self._looked = time.monotonic()
            if (stamps := _stamps(self._watched)) != self._stamps:
                self._stamps, self._patient_until = stamps, time.monotonic() + _PATIENCE_SECONDS
                self._loader = threading.Thread(target=self._load, daemon=True, name=f"load-{self.name}")
                self._loader.start()

    def _read(self, drafts: dict[Path, bytes] | None = None) -> faultwise.Model:
        within = self.own_folder if self.paths[0].parent == self.own_folder else None
        return faultwise.load(*self.paths, budget=self.budget, within=within, drafts=drafts)

    def _recovered(self) -> faultwise.Model | None:
        """The last version that worked before the console was started."""
        with suppress(Exception):  # The error in today's files is the one to tell.
            if drafts := self.last_good.files(self.paths):
                return prepare(self._read(drafts))
        return None

    def _load(self) -> None:
        started = time.time_ns()
        try:
            model = self._read()
            self._watched = {*self.paths, *model.files}
            self.version = Version(prepare(model), "", started)
        except Exception as error:  # Whatever one model does, the others must go on.
            problems = error.problems if isinstance(error, faultwise.ModelError) else ()
            # The cure may be an edit to any file named, or a missing file that appears beside it.
            self._watched |= {path for p in problems for path in (Path(p.file), Path(p.file).parent)}
            last = self.version.model or self._recovered()
            self._watched |= set(last.files if last else ())
            self.version = Version(last, str(error) or repr(error), started)
        else:
            if not self.is_bundled:
                self.last_good.keep(self.paths, model.files, started)
            if self.on_load:
                self.on_load(model)
        # A file first met in this load counts as read, unless it has changed since the load began.
        fresh = {path: stamp for path, stamp in _stamps(self._watched).items() if not stamp or stamp[0] < started}
        self._stamps = {path: self._stamps.get(path, fresh.get(path)) for path in self._watched}


def _stamps(paths: Iterable[Path]) -> dict[Path, tuple[int, int, int] | None]:
    stamps: dict[Path, tuple[int, int, int] | None] = {}
    for path in paths:
        try:
            status = path.stat()
            stamps[path] = (status.st_mtime_ns, status.st_size, status.st_ino)
        except OSError:
            stamps[path] = None
    return stamps
