"""Runs diagram work in threads with deep stacks, while the caller stays free for deadlines and Ctrl-C.

One operation of oxidd cannot be interrupted. So the caller keeps the deadline and abandons the worker, which ends by
itself when it next looks at its `stop` event.
"""

import queue
import sys
import threading
import time
from collections.abc import Callable, Iterator, Sequence
from typing import TypeVar

from faultwise import _address_space
from faultwise._errors import LimitError

JobResult = TypeVar("JobResult")

_BASE_STACK_MB = 16
_STACK_BYTES_PER_VARIABLE = 1024  # oxidd recurses once for each variable.
_LARGEST_STACK_MB = 255 if sys.platform == "win32" else 2047
_TICK_SECONDS = 0.1
_stack_size_lock = threading.Lock()


class AbandonedError(Exception):
    """Another job has won, or the caller has stopped waiting."""


def as_finished(
    jobs: Sequence[Callable[[], JobResult]],
    *,
    threads: int,
    variables: int,
    deadline: float,
    tick: Callable[[], None],
    head_start: float = 0.0,
) -> Iterator[JobResult]:
    """Runs the jobs in order, up to `threads` at a time, and yields their results as they come.

    The first job runs alone for `head_start` seconds. `variables` sets the size of the stacks, and `tick` is called
    regularly while no result comes. An error in a job is raised here. At the deadline `TimeoutError` is raised, and
    it is up to the caller to stop the jobs.
    """
    alone_until = time.monotonic() + head_start
    unstarted = list(reversed(jobs))
    stack_mb = _BASE_STACK_MB + variables * _STACK_BYTES_PER_VARIABLE // 2**20
    outcomes: queue.SimpleQueue[JobResult | BaseException] = queue.SimpleQueue()
    running = 0
    while unstarted or running:
        head_start_left = alone_until - time.monotonic()
        is_alone = head_start_left > 0
        while unstarted and running < (1 if is_alone else threads):
            _start(unstarted.pop(), outcomes, stack_mb)
            running += 1
        wait = min(_TICK_SECONDS, deadline - time.monotonic())
        if is_alone:
            wait = min(wait, head_start_left)
        try:
            outcome = outcomes.get(timeout=max(0.0, wait))
        except queue.Empty:
            if time.monotonic() >= deadline:
                raise TimeoutError from None
            tick()
            continue
        running -= 1
        if isinstance(outcome, BaseException):
            raise outcome
        yield outcome


def _start(job: Callable[[], JobResult], outcomes: queue.SimpleQueue[JobResult | BaseException], stack_mb: int) -> None:
    """Starts a thread that puts the job's result, or its error, into `outcomes`."""

    def work() -> None:
        try:
            outcomes.put(job())
        except BaseException as error:
            outcomes.put(error)

    with _stack_size_lock:  # The size is a setting of the whole process.
        usual_size = threading.stack_size(min(_LARGEST_STACK_MB, stack_mb) << 20)
        try:
            threading.Thread(target=work, daemon=True, name="faultwise-diagram").start()
        except RuntimeError as error:
            _address_space.require(stack_mb + 1, "the diagram")
            raise LimitError(f"the system gives no thread for the diagram: {error}") from None
        finally:
            threading.stack_size(usual_size)
