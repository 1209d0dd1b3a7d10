"""Long work in the background, one job at a time, so that dispatchers keep a core."""

import secrets
import threading
import time
from collections.abc import Callable, Hashable, Mapping
from contextvars import ContextVar
from dataclasses import dataclass, field
from typing import Any, Literal

import faultwise

_MOST_UNFINISHED, _MOST_KEPT = 8, 50
_UNWATCHED_SECONDS, _PASSED_SECONDS = 30.0, 2.0
_GIVE_WAY_SECONDS = 0.5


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
    failure: Exception | None = None
    finished: threading.Event = field(default_factory=threading.Event)
    cancelled: threading.Event = field(default_factory=threading.Event)
    question: Hashable = None  # for a job that a page has asked for, and that ends when nobody waits for it
    asked_at: float = field(default_factory=time.monotonic)

    @property
    def has_answer(self) -> bool:
        return self.status in ("done", "failed")

    def watch(self, activity: str, fraction: float | None) -> None:
        if self.cancelled.is_set() or (self.question and time.monotonic() - self.asked_at > _UNWATCHED_SECONDS):
            raise _CancelledError
        self.activity, self.fraction = activity, fraction


_running: ContextVar[Job] = ContextVar("job")


def tell(activity: str, fraction: float | None) -> None:
    """Progress of the console's own work, from within a job."""
    _running.get().watch(activity, fraction)


def answer_of(ask: Callable[[], Job | None]) -> Any:
    """Programs wait for it. Asking again keeps the job alive. None if there is no job."""
    while (job := ask()) and not job.has_answer:
        job.finished.wait(1)
    if job and job.failure:
        raise job.failure
    return job.result if job else None


class Foreground:
    """The board's requests that are under way. Python runs one thread at a time, so work nobody asked for waits."""

    def __init__(self) -> None:
        self._count, self._changed = 0, threading.Condition()

    def count(self, change: int) -> None:
        with self._changed:
            self._count += change
            self._changed.notify_all()

    def give_way(self) -> None:
        with self._changed:
            self._changed.wait_for(lambda: not self._count, _GIVE_WAY_SECONDS)


class Jobs:
    def __init__(self, most_kept: int = _MOST_KEPT) -> None:
        self._jobs: dict[str, Job] = {}
        self._listing, self._turn, self._most_kept = threading.RLock(), threading.Lock(), most_kept

    def find(self, key: str) -> Job | None:
        return self._jobs.get(key)

    def share(self, job: Job, work: Callable[[], object]) -> Job:
        """The job that answers the same question, or else this one, started."""
        with self._listing:
            for other in self._jobs.values():
                if other.question == job.question and other.model is job.model and other.status != "cancelled":
                    other.asked_at = job.asked_at
                    return other
            # A page that follows a changing plant must not fill the queue with states that have passed.
            for other in list(self._jobs.values()):
                if other.page == job.page and job.asked_at - other.asked_at > _PASSED_SECONDS and not other.has_answer:
                    other.cancelled.set()
                    del self._jobs[other.key]
            self.start(job, work)
            return job

    def start(self, job: Job, work: Callable[[], object]) -> None:
        with self._listing:
            finished = [key for key, other in self._jobs.items() if other.finished.is_set()]
            if len(self._jobs) - len(finished) >= _MOST_UNFINISHED:
                raise BusyError(f"{_MOST_UNFINISHED} jobs are waiting already; try again later")
            for key in finished[: -self._most_kept]:
                del self._jobs[key]
            self._jobs[job.key] = job
        threading.Thread(target=self._run, args=(job, work), daemon=True, name="job").start()

    def _run(self, job: Job, work: Callable[[], object]) -> None:
        _running.set(job)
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
            job.error, job.failure, job.status = str(error) or repr(error), error.with_traceback(None), "failed"
        finally:
            job.finished.set()
