"""What repairs do to the goals that are counting down, at the moment when each is due."""

from collections.abc import Iterator, Sequence
from typing import NamedTuple

from faultwise._advice.countdowns import Countdown, Countdowns
from faultwise._advice.priorities import A_SECOND, Outlook
from faultwise._analyses.lasting import if_restored, lasting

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
        self._due = [(own, goals.index(own.name), lasting(outlook.now, own.hours + A_SECOND)) for own in soonest]
        self._outlook, self._known = outlook, dict[tuple[int, frozenset[str]], float]()

    def _risk(self, due: int, repaired: Sequence[str]) -> float:
        if (key := (due, frozenset(repaired))) not in self._known:
            countdown, goal, then = self._due[due]
            # The figure takes what is repaired as never having failed, which is right only if the clock stops.
            stops = repaired and countdown.name in self._stopped_by(repaired)
            self._known[key] = if_restored(then, repaired[-1:], repaired[:-1]).item(0, goal, 0) if stops else 1.0
        return self._known[key]

    def reliefs(self, done: Sequence[str], event: str) -> Iterator[Relief]:
        for due, (countdown, *_) in enumerate(self._due):
            before, after = self._risk(due, done), self._risk(due, [*done, event])
            if after < before * (1 - 1e-9):
                yield Relief(countdown, before, after)

    def masked(self, event: str) -> str | None:
        """A goal that this failure would make likelier, were it not coming anyway."""
        return next((own.name for own, goal, _ in self._due if self._outlook.harm_alone[event].item(goal) > 0), None)

    def needed_together(self, done: Sequence[str], waiting: Sequence[str]) -> dict[str, Countdown]:
        """Where no one repair stops a countdown: some that do so together, and of which none can be spared."""
        found: dict[str, Countdown] = {}
        for countdown, goal, _ in self._due if len(waiting) <= _MOST_COMBINED else ():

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
