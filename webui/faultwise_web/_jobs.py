"""Long work in the background, one job at a time, so that dispatchers keep a core."""

import secrets
import threading
from collections.abc import Callable, Mapping
from dataclasses import dataclass, field
from typing import Any, Literal

import faultwise

_MOST_UNFINISHED, _MOST_KEPT = 8, 50


class BusyError(Exception):
    pass


class _CancelledError(Exception):
    pass


@dataclass(eq=False)
class Job:
    """`model` and `form` are kept, so that the result is always shown with what it was computed from."""

    page: str
    owner: str
    model: faultwise.Model
    form: Mapping[str, Any]
    key: str = field(default_factory=lambda: secrets.token_hex(8))
    status: Literal["waiting", "running", "done", "failed", "cancelled"] = "waiting"
    activity: str = "Waiting for another job"
    fraction: float | None = None
    result: Any = None
    error: str = ""
    finished: threading.Event = field(default_factory=threading.Event)
    cancelled: threading.Event = field(default_factory=threading.Event)

    def watch(self, activity: str, fraction: float | None) -> None:
        if self.cancelled.is_set():
            raise _CancelledError
        self.activity, self.fraction = activity, fraction


class Jobs:
    def __init__(self) -> None:
        self._jobs: dict[str, Job] = {}
        self._listing, self._turn = threading.Lock(), threading.Lock()

    def find(self, key: str) -> Job | None:
        return self._jobs.get(key)

    def start(self, job: Job, work: Callable[[], object]) -> None:
        with self._listing:
            finished = [key for key, other in self._jobs.items() if other.finished.is_set()]
            if len(self._jobs) - len(finished) >= _MOST_UNFINISHED:
                raise BusyError(f"{_MOST_UNFINISHED} jobs are waiting already; try again later")
            for key in finished[:-_MOST_KEPT]:
                del self._jobs[key]
            self._jobs[job.key] = job
        threading.Thread(target=self._run, args=(job, work), daemon=True, name="job").start()

    def _run(self, job: Job, work: Callable[[], object]) -> None:
        try:
            while not self._turn.acquire(timeout=0.1):
                job.watch(job.activity, None)
            try:
                job.status, job.activity = "running", "Preparing"
                with faultwise.watch_progress(job.watch):
                    job.result = work()
            finally:
                self._turn.release()
            job.status = "done"
        except _CancelledError:
            job.status = "cancelled"
        except Exception as error:  # The page shows it; nobody else is listening.
            job.status, job.error = "failed", str(error) or repr(error)
        finally:
            job.finished.set()
