"""What a user states about the plant right now. `checks/situation_names.py` checks it, and `_situation` reads it."""

import math
import unicodedata
from collections.abc import Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass, replace
from numbers import Real
from typing import TypeVar

from faultwise._errors import InputError

TIMES = ("since", "back")
Value = TypeVar("Value")


class _FrozenMapping(Mapping[str, Value]):
    """A mapping that cannot change and has a hash, so that a situation can be the key of a cache."""

    def __init__(self, items: dict[str, Value]) -> None:
        self._items = items

    def __getitem__(self, name: str) -> Value:
        return self._items[name]

    def __iter__(self) -> Iterator[str]:
        return iter(self._items)

    def __len__(self) -> int:
        return len(self._items)

    def __hash__(self) -> int:
        return hash(frozenset(self._items.items()))

    def __repr__(self) -> str:
        return repr(self._items)


def _normalized(name: str) -> str:
    """One spelling for a letter with an accent, however it was typed."""
    return unicodedata.normalize("NFC", name)


def distinct_names(names: str | Iterable[str]) -> tuple[str, ...]:
    """One name or several, each once and in its order."""
    listed = [names] if isinstance(names, str) else names
    return tuple(dict.fromkeys(map(_normalized, listed)))


def _checked_hours(field: str, name: str, hours: float) -> float:
    if isinstance(hours, bool) or not isinstance(hours, Real) or not 0 <= float(hours) < math.inf:
        raise InputError(f"`{field}` of {name} must be a number of hours, 0 or more, not {hours!r}")
    return float(hours)


def _hours_by_name(field: str, given: Mapping[str, float] | None) -> Mapping[str, float]:
    items = dict(given or {}).items()
    return _FrozenMapping({_normalized(name): _checked_hours(field, name, hours) for name, hours in items})


def _changes_by_name(given: Mapping[str, Iterable[float]] | None) -> Mapping[str, tuple[float, ...]]:
    changes = {}
    for name, ages in dict(given or {}).items():
        if latest_first := sorted(_checked_hours("history", name, age) for age in ages):
            changes[_normalized(name)] = tuple(latest_first)
    return _FrozenMapping(changes)


@dataclass(frozen=True, init=False)
class Situation:
    """What is known about the plant right now. Every analysis takes one in the same way.

    A situation cannot change, and is false if it states nothing. Its names are checked when it is used with a model.
    Each list may be given as one name or as several, and is kept as a tuple without repeats.

    Example::

        Situation(failed=["feeder1"], observed=["not bus_b_dead"], since={"feeder1": 0.5})

    Attributes:
        failed: The events that have occurred, or the parts of groups that are down.
        working: The events that surely have not, or the parts that surely work.
        observed: The events and conclusions that were seen to hold. `not NAME` was seen not to. An observation is
            evidence, so it also makes its causes likelier.
        scenarios: The scenarios of the rule base whose statements are added to these.
        open: The switches of a grid that stand open.
        closed: The switches that stand closed.
        locked: The switches that must not be operated.
        since: By name, the hours for which something stated has been so. The default is 0.
        back: By name, the hours until a failed event is back.
        history: For an event, a switch or an observation, how many hours ago it changed state each time, latest first.
            A delay then counts from a cause that has since ended, if another took over. The latest change stands for
            `since`.

    Raises:
        InputError: If a time is not a finite number of hours, 0 or more.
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
        vars(self).update(  # A frozen dataclass refuses plain assignment.
            failed=distinct_names(failed),
            working=distinct_names(working),
            observed=distinct_names(observed),
            scenarios=distinct_names(scenarios),
            open=distinct_names(open),
            closed=distinct_names(closed),
            locked=distinct_names(locked),
            since=_hours_by_name("since", since),
            back=_hours_by_name("back", back),
            history=_changes_by_name(history),
        )

    def age(self, name: str) -> float:
        """Tell how long something stated has been so.

        Args:
            name: An event, a part of a group, a switch or an observed conclusion.

        Returns:
            The hours since its latest change in `history`, or else its time in `since`, or else 0.
        """
        return self.history[name][0] if name in self.history else self.since.get(name, 0.0)

    def adding(
        self,
        *,
        failed: Iterable[str] = (),
        working: Iterable[str] = (),
        observed: Iterable[str] = (),
        open: Iterable[str] = (),
        closed: Iterable[str] = (),
        locked: Iterable[str] = (),
    ) -> "Situation":
        """Make a copy that also states these names.

        Args:
            failed: More events that have occurred. One that has a `history`, and is not yet failed, has come back and
                fails again now, which is added to its history.
            working: More events that surely have not occurred.
            observed: More observations. One that has ended begins again now, in the same way.
            open: More switches that stand open.
            closed: More switches that stand closed.
            locked: More switches that must not be operated.

        Returns:
            The new situation. Nothing that this one states is taken back.
        """
        failed, observed = distinct_names(failed), distinct_names(observed)
        already = {*self.failed, *self.observed}
        beginning_again = [name for name in (*failed, *observed) if name in self.history and name not in already]
        return replace(
            self,
            failed=self.failed + failed,
            working=self.working + distinct_names(working),
            observed=self.observed + observed,
            open=self.open + distinct_names(open),
            closed=self.closed + distinct_names(closed),
            locked=self.locked + distinct_names(locked),
            history={**self.history, **{name: (0.0, *self.history[name]) for name in beginning_again}},
        )

    def __bool__(self) -> bool:
        return any(vars(self).values())


def merged(parts: Sequence[Situation]) -> Situation:
    """All that these situations state, without their scenarios. Of two times for one name, the first counts."""
    lists = ("failed", "working", "observed", "open", "closed", "locked")
    return Situation(
        **{key: [name for part in parts for name in getattr(part, key)] for key in lists},
        since={name: hours for part in reversed(parts) for name, hours in part.since.items()},
        back={name: hours for part in reversed(parts) for name, hours in part.back.items()},
        history={name: hours for part in reversed(parts) for name, hours in part.history.items()},
    )
