"""What is known about the plant right now."""

import unicodedata
from collections.abc import Iterable
from dataclasses import dataclass


@dataclass(frozen=True, init=False)
class Situation:
    """Events that have `failed` or are surely `working`, names `observed` to hold, and stored `scenarios` to add."""

    failed: tuple[str, ...]
    working: tuple[str, ...]
    observed: tuple[str, ...]
    scenarios: tuple[str, ...]

    def __init__(
        self,
        *,
        failed: Iterable[str] = (),
        working: Iterable[str] = (),
        observed: Iterable[str] = (),
        scenarios: Iterable[str] = (),
    ) -> None:
        for field, names in {
            "failed": failed,
            "working": working,
            "observed": observed,
            "scenarios": scenarios,
        }.items():
            listed = [names] if isinstance(names, str) else names
            object.__setattr__(self, field, tuple({unicodedata.normalize("NFC", name): None for name in listed}))

    def __bool__(self) -> bool:
        return bool(self.failed or self.working or self.observed or self.scenarios)
