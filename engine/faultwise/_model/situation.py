"""What is known about the plant right now."""

import unicodedata
from collections.abc import Iterable
from dataclasses import dataclass


@dataclass(frozen=True, init=False)
class Situation:
    """Events that have `failed` or are surely `working`, names `observed` to hold, and stored `scenarios` to add.

    On a grid: the switches that stand `open` or `closed`, and those that are `locked` and must not be operated.
    """

    failed: tuple[str, ...]
    working: tuple[str, ...]
    observed: tuple[str, ...]
    scenarios: tuple[str, ...]
    open: tuple[str, ...]
    closed: tuple[str, ...]
    locked: tuple[str, ...]

    def __init__(
        self,
        *,
        failed: Iterable[str] = (),
        working: Iterable[str] = (),
        observed: Iterable[str] = (),
        scenarios: Iterable[str] = (),
        open: Iterable[str] = (),
        closed: Iterable[str] = (),
        locked: Iterable[str] = (),
    ) -> None:
        for field, names in {
            "failed": failed,
            "working": working,
            "observed": observed,
            "scenarios": scenarios,
            "open": open,
            "closed": closed,
            "locked": locked,
        }.items():
            listed = [names] if isinstance(names, str) else names
            object.__setattr__(self, field, tuple({unicodedata.normalize("NFC", name): None for name in listed}))

    def __bool__(self) -> bool:
        return any(vars(self).values())
