"""Countdowns in the journal. One that runs out makes no entry, so each revision stores those that run after it."""

from collections.abc import Collection, Iterator, Sequence
from datetime import datetime
from itertools import groupby, zip_longest
from typing import NamedTuple

import faultwise
from faultwise_web._clock import timestamp
from faultwise_web._journal.entries import COUNTDOWNS, JournalEntry
from faultwise_web._times import HOUR


class StoredCountdown(NamedTuple):
    """A countdown in an entry's detail: the timestamp when it is due, and the conclusion that then follows."""

    due: str
    name: str
    label: str


class Expiry(NamedTuple):
    """The countdowns that ran out at one time.

    Attributes:
        after: The last entry before that time.
        labels: By name, the conclusions that followed.
    """

    time: datetime
    after: JournalEntry
    labels: dict[str, str]

    @property
    def risks(self) -> dict[str, float]:
        """The new risk of each goal among them, which is certainty."""
        goals = {*self.after.risks, *self.after.bounds}
        return {name: 1.0 for name in self.labels if name in goals}


def main_countdowns(advice: faultwise.Advice) -> list[faultwise.Countdown]:
    """Those worth telling: the goals, and the first of all that is due at one time, since the rest follow from it."""
    chosen = []
    for _, simultaneous in groupby(advice.upcoming, lambda countdown: countdown.hours):
        first, *others = simultaneous
        chosen += [first, *(countdown for countdown in others if countdown.is_goal)]
    return chosen


def countdowns_to_store(advice: faultwise.Advice, now: datetime) -> list[StoredCountdown]:
    return [
        StoredCountdown(timestamp(now + countdown.hours * HOUR), countdown.name, countdown.label)
        for countdown in main_countdowns(advice)
    ]


def expiries(oldest_first: Sequence[JournalEntry], now: datetime, running: Collection[str]) -> Iterator[Expiry]:
    """The countdowns that ran out between these entries, or since the last of them unless they are still `running`."""
    for entry, following in zip_longest(oldest_first, oldest_first[1:]):
        end = datetime.fromisoformat(following.time) if following else now
        countdowns = [StoredCountdown(*values) for values in entry.detail.get(COUNTDOWNS, ())]
        if not following:
            countdowns = [countdown for countdown in countdowns if countdown.name not in running]
        for due, simultaneous in groupby(countdowns, lambda countdown: datetime.fromisoformat(countdown.due)):
            if due <= end:
                yield Expiry(due, entry, {countdown.name: countdown.label for countdown in simultaneous})
