"""What repairs do to the goals that are counting down, at the moment when each is due.

A repair is otherwise judged past every delay. There a longer countdown would hide what it does to the one that is
running.
"""

from collections.abc import Iterator, Sequence
from typing import NamedTuple

from faultwise._advice.countdowns import Countdown, Countdowns
from faultwise._advice.priorities.outlook import Outlook, lowers

_MOST_GOALS = 3
_MOST_REPAIRS_COMBINED = 20
_A_SECOND = 1 / 3600  # hours


class Relief(NamedTuple):
    """A goal's risk at the end of its countdown, before and after a repair."""

    countdown: Countdown
    before: float
    after: float


class ComingLosses:
    """The few exact goals that are due soonest. A goal goes by its position, as in `Outlook`."""

    def __init__(self, outlook: Outlook, goals: Sequence[str], countdowns: Countdowns) -> None:
        self._outlook = outlook
        self._countdowns = countdowns
        of_goals = [countdown for countdown in countdowns.upcoming if countdown.name in goals]
        self._due = {goals.index(countdown.name): countdown for countdown in of_goals[:_MOST_GOALS]}
        self._known_risks: dict[tuple[int, frozenset[str]], float] = {}

    def reliefs(self, done: Sequence[str], event: str) -> Iterator[Relief]:
        """The risks that one more repair lowers, after those that are `done`."""
        for goal, countdown in self._due.items():
            before = self._risk_when_due(goal, done)
            after = self._risk_when_due(goal, [*done, event])
            if lowers(before, after):
                yield Relief(countdown, before, after)

    def masked_goal(self, event: str) -> str | None:
        """A goal that this failure would make likelier, were it not coming anyway."""
        for goal, countdown in self._due.items():
            if self._outlook.harm_alone[event].item(goal) > 0:
                return countdown.name
        return None

    def needed_together(self, done: Sequence[str], waiting: Sequence[str]) -> dict[str, Countdown]:
        """The `waiting` repairs that stop a countdown only together, each with the soonest such countdown."""
        needed: dict[str, Countdown] = {}
        if len(waiting) <= _MOST_REPAIRS_COMBINED:
            for goal, countdown in self._due.items():
                for event in self._stopping_only_together(goal, done, waiting):
                    needed.setdefault(event, countdown)
        return needed

    def _stopping_only_together(self, goal: int, done: Sequence[str], waiting: Sequence[str]) -> list[str]:
        """Where no one repair stops a countdown: some that do so together, and of which none can be spared."""

        def stop_it(repairs: Sequence[str]) -> bool:
            return self._stops(goal, [*done, *repairs])

        if stop_it([]) or any(stop_it([event]) for event in waiting) or not stop_it(waiting):
            return []
        most_harmful_first = sorted(waiting, key=lambda event: -self._outlook.harm_alone[event].item(goal))
        kept = most_harmful_first
        for event in reversed(most_harmful_first):
            others = [other for other in kept if other != event]
            if stop_it(others):
                kept = others
        return kept

    def _stops(self, goal: int, repairs: Sequence[str]) -> bool:
        return self._due[goal].name in self._countdowns.stopped_by(repairs)

    def _risk_when_due(self, goal: int, repairs: Sequence[str]) -> float:
        """A goal's risk just after its countdown would have ended. It is 1 unless these repairs stop that."""
        key = goal, frozenset(repairs)
        if key not in self._known_risks:
            risk = 1.0
            if repairs and self._stops(goal, repairs):
                what_if = self._outlook.what_if
                then = what_if.situation.with_repaired(repairs).later(self._due[goal].hours + _A_SECOND)
                risk, _ = what_if.afterwards(then).risk(goal)
            self._known_risks[key] = risk
        return self._known_risks[key]
