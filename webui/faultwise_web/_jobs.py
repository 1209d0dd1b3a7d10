"""Long work in the background, one job at a time, so that dispatchers keep a core."""

import secrets
import threading
import time
from collections.abc import Callable, Hashable, Mapping
from contextvars import ContextVar
from dataclasses import dataclass, field
from typing import Any, Literal

import faultwise

_MOST_UNFINISHED = 8
_MOST_KEPT = 50
_UNWATCHED_SECONDS = 30.0  # A shared job stops when no page has asked for it for this long.
_SUPERSEDED_SECONDS = 2.0  # It stops after this long already, if its page now asks another question.
_GIVE_WAY_SECONDS = 0.5


class BusyError(Exception):
    """Too many jobs are waiting."""


class _CancelledError(Exception):
    """Raised inside a job's work, to stop it."""


@dataclass(eq=False)
class Job:
    """One piece of long work, with its progress and its outcome.

    Attributes:
        page: The plant and the page that it is for.
        owner: The user who started it.
        model: What it computes on. This and the `form` are kept, so that a result is shown with what it came from.
        question: For a job that pages share: what it answers. Such a job stops when nobody waits for it.
        asked_at: When a page last asked for it, by `time.monotonic`.
    """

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
    question: Hashable = None
    asked_at: float = field(default_factory=time.monotonic)

    @property
    def has_answer(self) -> bool:
        return self.status in ("done", "failed")

    def watch(self, activity: str, fraction: float | None) -> None:
        """Takes note of the work's progress, and stops the work if nobody wants it any more."""
        is_abandoned = self.question is not None and time.monotonic() - self.asked_at > _UNWATCHED_SECONDS
        if self.cancelled.is_set() or is_abandoned:
            raise _CancelledError
        self.activity, self.fraction = activity, fraction


_running: ContextVar[Job] = ContextVar("job")


def report_progress(activity: str, fraction: float | None) -> None:
    """Passes progress on to the job that this thread is running."""
    _running.get().watch(activity, fraction)


def wait_for_result(ask: Callable[[], Job | None]) -> Any:
    """Waits for a shared job, and returns its result or raises its error. It returns None if `ask` gives no job.

    It keeps asking, since that keeps the job alive.
    """
    while job := ask():
        if job.failure:
            raise job.failure
        if job.has_answer:
            return job.result
        job.finished.wait(1)
    return None


class BoardRequests:
    """Counts the requests for the board that are under way, so that work nobody asked for can give way to them.

    Python runs one thread at a time, so such work would slow them down.
    """

    def __init__(self) -> None:
        self._count = 0
        self._changed = threading.Condition()

    def enter(self) -> None:
        with self._changed:
            self._count += 1

    def leave(self) -> None:
        with self._changed:
            self._count -= 1
            self._changed.notify_all()

    def give_way(self) -> None:
        """Waits until none is under way, but only briefly."""
        with self._changed:
            self._changed.wait_for(lambda: not self._count, _GIVE_WAY_SECONDS)


class JobQueue:
    """Runs its jobs one at a time, each in a thread, and keeps the latest that have finished."""

    def __init__(self, most_kept: int = _MOST_KEPT) -> None:
        self._jobs: dict[str, Job] = {}
        self._most_kept = most_kept
        self._listing = threading.RLock()  # It guards `_jobs`.
        self._turn = threading.Lock()  # The job that is running holds it.

    def find(self, key: str) -> Job | None:
        return self._jobs.get(key)

    def share(self, job: Job, work: Callable[[], object]) -> Job:
        """Returns the job that answers the same question already. If there is none, it starts this one."""
        with self._listing:
            for other in self._jobs.values():
                if other.question == job.question and other.model is job.model and other.status != "cancelled":
                    other.asked_at = job.asked_at
                    return other
            # A page that follows a changing plant must not fill the queue with states that have passed.
            for other in list(self._jobs.values()):
                if (
                    other.page == job.page
                    and job.asked_at - other.asked_at > _SUPERSEDED_SECONDS
                    and not other.has_answer
                ):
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
            job.error = str(error) or repr(error)
            job.failure = error.with_traceback(None)
            job.status = "failed"
        finally:
            job.finished.set()
