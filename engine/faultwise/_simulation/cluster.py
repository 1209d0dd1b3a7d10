"""A Dask cluster, checked before and while it works: left alone, Dask waits for ever for a worker that cannot come."""

import logging
import time
from collections.abc import Callable, Iterator
from concurrent.futures import CancelledError, Future, wait
from contextlib import contextmanager
from typing import Any

from faultwise import __version__
from faultwise._errors import FaultwiseError, InputError

_CONNECT_SECONDS = 5
_WATCH_EVERY_SECONDS = 1.0
_SECONDS_WITHOUT_WORKERS = 10.0  # A worker that is being restarted is back by then.


class Cluster:
    """A Dask client whose scheduler and workers have this version of Faultwise. Its faults become `InputError`."""

    def __init__(self, client: Any, address: str) -> None:
        self._client = client
        self._address = address
        self._checked_workers: set[str] = set()
        with self._faults_as_errors():
            self._check_version("scheduler", address, client.run_on_scheduler(_probe()))
            self.threads = self._count_threads()
        if not self.threads:
            raise InputError(f"the Dask scheduler at {address} has no workers")
        self._executor = client.get_executor(pure=False)

    def submit(self, work: Callable[..., Any], *arguments: Any) -> Future[Any]:
        with self._faults_as_errors():
            future: Future[Any] = self._executor.submit(work, *arguments)
        return future

    def result(self, future: Future[Any]) -> Any:
        """Waits for a result, unless the cluster has been without workers for too long."""
        staffed_at = time.monotonic()
        with self._faults_as_errors():
            while not wait([future], _WATCH_EVERY_SECONDS).done:
                if self._count_threads():
                    staffed_at = time.monotonic()
                elif time.monotonic() - staffed_at > _SECONDS_WITHOUT_WORKERS:
                    raise InputError(f"the Dask scheduler at {self._address} has lost all its workers; see their logs")
            return future.result()

    @contextmanager
    def _faults_as_errors(self) -> Iterator[None]:
        """Turns whatever a worker or a connection raised, which Dask passes on, into an `InputError`."""
        try:
            yield
        except FaultwiseError:
            raise
        except Exception as error:
            if isinstance(error, CancelledError) or self._client.status != "running":
                cause = "the scheduler has gone, or has cancelled the work"
            else:
                cause = str(error) or repr(error)
            raise InputError(f"the Dask cluster at {self._address} failed: {cause}") from None

    def _count_threads(self) -> int:
        """The threads of all workers. Any worker that has joined since the last count is checked."""
        threads: dict[str, int] = self._client.nthreads()
        if new := sorted(threads.keys() - self._checked_workers):
            for worker, reported in self._client.run(_probe(), workers=new, on_error="ignore").items():
                self._check_version("worker", worker, reported)
                self._checked_workers.add(worker)
        return sum(threads.values())

    @staticmethod
    def _check_version(kind: str, address: str, reported: str) -> None:
        """Refuses another version of Faultwise, since it could give other numbers."""
        if reported != __version__:
            raise InputError(
                f"the Dask {kind} at {address} does not have Faultwise {__version__} (it reports: {reported});"
                " install it on the scheduler and on every worker"
            )


def _probe() -> Callable[[], str]:
    """A function that gives the version of Faultwise where it runs, or else why the simulator cannot be imported."""

    def version() -> str:  # A local function travels as code, so it runs where Faultwise is missing.
        import importlib

        try:
            importlib.import_module("faultwise._simulation.experiment")
            return str(importlib.import_module("faultwise").__version__)
        except Exception as error:
            return str(error)

    return version


@contextmanager
def cluster_at(address: str) -> Iterator[Cluster]:
    """Connects to the Dask scheduler at this address."""
    try:
        from distributed import Client
    except ImportError:
        raise InputError("a Dask cluster needs an optional package: pip install distributed") from None
    try:
        client = Client(address, timeout=_CONNECT_SECONDS, set_as_default=False)
    except (OSError, ValueError) as error:
        raise InputError(f"the Dask scheduler at {address} cannot be reached: {error}") from None
    with _lost_connections_unlogged(), client:
        yield Cluster(client, address)


@contextmanager
def _lost_connections_unlogged() -> Iterator[None]:
    """Keeps Dask from logging a traceback for each chunk on a lost connection. The caller gets one error instead."""

    def is_worth_logging(record: logging.LogRecord) -> bool:
        return not (record.exc_info and isinstance(record.exc_info[1], OSError))

    logger = logging.getLogger("tornado.application")
    logger.addFilter(is_worth_logging)
    try:
        yield
    finally:
        logger.removeFilter(is_worth_logging)
