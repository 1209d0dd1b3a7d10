"""What is known about the plant right now."""

import math
import unicodedata
from collections.abc import Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass
from numbers import Real

from faultwise._errors import InputError

TIMES = ("since", "back")


class EventHours(Mapping[str, float]):
    """Hours by event. Unlike a dict it cannot change, so a situation can be a key."""

    def __init__(self, what: str, hours: Mapping[str, float] | None) -> None:
        self._hours: dict[str, float] = {}
        for name, value in dict(hours or {}).items():
            if isinstance(value, bool) or not isinstance(value, Real) or not 0 <= float(value) < math.inf:
                raise InputError(f"`{what}` of {name} must be a number of hours, 0 or more, not {value!r}")
            self._hours[unicodedata.normalize("NFC", name)] = float(value)

    def __getitem__(self, name: str) -> float:
        return self._hours[name]

    def __iter__(self) -> Iterator[str]:
        return iter(self._hours)

    def __len__(self) -> int:
        return len(self._hours)

    def __hash__(self) -> int:
        return hash(frozenset(self._hours.items()))

    def __repr__(self) -> str:
        return repr(self._hours)


class History(Mapping[str, tuple[float, ...]]):
    """By name: how many hours ago it changed state, latest first."""

    def __init__(self, changes: Mapping[str, Iterable[float]] | None) -> None:
        self._changes = {
            unicodedata.normalize("NFC", name): ages
            for name, hours in dict(changes or {}).items()
            if (ages := tuple(sorted(age for own in hours for age in EventHours("history", {name: own}).values())))
        }

    def __getitem__(self, name: str) -> tuple[float, ...]:
        return self._changes[name]

    def __iter__(self) -> Iterator[str]:
        return iter(self._changes)

    def __len__(self) -> int:
        return len(self._changes)

    def __hash__(self) -> int:
        return hash(frozenset(self._changes.items()))

    def __repr__(self) -> str:
        return repr(self._changes)


@dataclass(frozen=True, init=False)
class Situation:
    """Events that have `failed` or are surely `working`, names `observed` to hold, and stored `scenarios` to add.

    On a grid: the switches that stand `open` or `closed`, and those that are `locked` and must not be operated.
    `since` has the hours that a stated event has been so, 0 by default. `back` has those until a failed one returns.
    `history` has, for an event, a switch or an observation, how many hours ago it changed state each time. Delays then
    count from a cause that has since ended, if another took over. The latest change stands for `since`.
    """

    failed: tuple[str, ...]
    working: tuple[str, ...]
    observed: tuple[str, ...]
    scenarios: tuple[str, ...]
    open: tuple[str, ...]
    closed: tuple[str, ...]
    locked: tuple[str, ...]
    since: Mapping[str, float]
    back: Mapping[str, float]
    history: Mapping[str, tuple[float, ...]]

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
        since: Mapping[str, float] | None = None,
        back: Mapping[str, float] | None = None,
        history: Mapping[str, Iterable[float]] | None = None,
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
        object.__setattr__(self, "since", EventHours("since", since))
        object.__setattr__(self, "back", EventHours("back", back))
        object.__setattr__(self, "history", History(history))

    def age(self, name: str) -> float:
        """The hours that something stated has been so."""
        return self.history[name][0] if name in self.history else self.since.get(name, 0.0)

    def __bool__(self) -> bool:
        return any(vars(self).values())


def merged(parts: Sequence[Situation]) -> Situation:
    """All that they state, without their scenarios. Of two times for one event, the first counts."""
    lists = [key for key in vars(parts[0]) if key not in ("scenarios", "history", *TIMES)]
    return Situation(
        **{key: [name for part in parts for name in getattr(part, key)] for key in lists},
        since={name: hours for part in reversed(parts) for name, hours in part.since.items()},
        back={name: hours for part in reversed(parts) for name, hours in part.back.items()},
        history={name: hours for part in reversed(parts) for name, hours in part.history.items()},
    )
