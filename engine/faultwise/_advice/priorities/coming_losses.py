"""What repairs do to the goals that are counting down, at the moment when each is due."""

from collections.abc import Iterator, Sequence
from typing import NamedTuple

from faultwise._advice.countdowns import Countdown, Countdowns
from faultwise._advice.priorities.exact_goals import A_SECOND, Outlook

_MOST_GOALS, _MOST_COMBINED = 3, 20


class Relief(NamedTuple):
    countdown: Countdown
    before: float
    after: float


class ComingLosses:
    """Taken past every delay, a longer countdown would hide what a repair does to the one that is running."""

    def __init__(self, outlook: Outlook, goals: Sequence[str], countdowns: Countdowns) -> None:
        self._stopped_by = countdowns.stopped_by
        soonest = [own for own in countdowns.upcoming if own.name in goals][:_MOST_GOALS] if outlook.repairable else []
        self._due = [(own, goals.index(own.name)) for own in soonest]
        self._outlook, self._known = outlook, dict[tuple[int, frozenset[str]], float]()

    def _risk(self, due: int, repaired: Sequence[str]) -> float:
        if (key := (due, frozenset(repaired))) not in self._known:
            (countdown, goal), what_if = self._due[due], self._outlook.what_if
            stops = repaired and countdown.name in self._stopped_by(repaired)
            self._known[key] = 1.0
            if stops:
                then = what_if.situation.with_repaired(repaired).later(countdown.hours + A_SECOND)
                self._known[key] = what_if.afterwards(then).risk(goal)[0]
        return self._known[key]

    def reliefs(self, done: Sequence[str], event: str) -> Iterator[Relief]:
        for due, (countdown, _) in enumerate(self._due):
            before, after = self._risk(due, done), self._risk(due, [*done, event])
            if after < before * (1 - 1e-9):
                yield Relief(countdown, before, after)

    def masked(self, event: str) -> str | None:
        """A goal that this failure would make likelier, were it not coming anyway."""
        return next((own.name for own, goal in self._due if self._outlook.harm_alone[event].item(goal) > 0), None)

    def needed_together(self, done: Sequence[str], waiting: Sequence[str]) -> dict[str, Countdown]:
        """Where no one repair stops a countdown: some that do so together, and of which none can be spared."""
        found: dict[str, Countdown] = {}
        for countdown, goal in self._due if len(waiting) <= _MOST_COMBINED else ():

            def stop(repairs: Sequence[str], name: str = countdown.name) -> bool:
                return name in self._stopped_by([*done, *repairs])

            if stop([]) or any(stop([name]) for name in waiting) or not stop(waiting):
                continue
            kept = sorted(waiting, key=lambda name: -self._outlook.harm_alone[name].item(goal))
            for name in kept[::-1]:
                if stop(rest := [other for other in kept if other != name]):
                    kept = rest
            found = dict.fromkeys(kept, countdown) | found
        return found
