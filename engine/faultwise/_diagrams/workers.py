"""Runs diagram work in threads with deep stacks, while the caller stays free for deadlines and Ctrl-C."""

import queue
import sys
import threading
import time
from collections.abc import Callable, Iterator, Sequence
from typing import TypeVar

from faultwise import _address_space
from faultwise._errors import LimitError

Result = TypeVar("Result")

# oxidd recurses once per variable.
_STACK_BYTES_PER_VARIABLE = 1024
_LARGEST_STACK = (255 if sys.platform == "win32" else 2047) << 20
_stack_size_lock = threading.Lock()


class AbandonedError(Exception):
    """Another job has won, or the caller has stopped waiting."""


def as_finished(
    jobs: Sequence[Callable[[], Result]],
    *,
    threads: int,
    variables: int,
    deadline: float,
    tick: Callable[[], None],
    head_start: float = 0.0,
) -> Iterator[Result]:
    """The jobs' results as they come. Raises `TimeoutError` at the deadline; stopping the jobs is up to the caller.

    The first job runs alone for `head_start` seconds.
    """
    alone_until = time.monotonic() + head_start
    waiting = list(reversed(jobs))
    megabytes = 16 + variables * _STACK_BYTES_PER_VARIABLE // 2**20
    results: queue.SimpleQueue[tuple[Result] | BaseException] = queue.SimpleQueue()

    def work(job: Callable[[], Result]) -> None:
        try:
            results.put((job(),))
        except BaseException as error:
            results.put(error)

    def start_next() -> None:
        with _stack_size_lock:
            usual = threading.stack_size(min(_LARGEST_STACK, megabytes << 20))
            try:
                threading.Thread(target=work, args=(waiting.pop(),), daemon=True, name="faultwise-diagram").start()
            except RuntimeError as error:
                _address_space.require(megabytes + 1, "the diagram")
                raise LimitError(f"the system gives no thread for the diagram: {error}") from None
            finally:
                threading.stack_size(usual)

    running = 0
    while waiting or running:
        wait = alone_until - time.monotonic()
        while waiting and running < (1 if wait > 0 else threads):
            start_next()
            running += 1
        try:
            result = results.get(timeout=max(0.0, min(0.1, wait if wait > 0 else 0.1, deadline - time.monotonic())))
        except queue.Empty:
            if time.monotonic() >= deadline:
                raise TimeoutError from None
            tick()
            continue
        running -= 1
        if isinstance(result, BaseException):
            raise result
        yield result[0]
