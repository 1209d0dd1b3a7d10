"""Which countdowns are told, how long a page that tells them stays true, and those that have run out."""

from collections.abc import Collection, Iterator, Sequence
from datetime import datetime, timedelta
from itertools import groupby
from typing import NamedTuple

import faultwise
from faultwise_web._entries import COUNTDOWNS, Entry
from faultwise_web._times import HOUR

_MINUTE, _IN_THE_LAST_MINUTE = timedelta(minutes=1), timedelta(seconds=5)


class Lapse(NamedTuple):
    """What followed by itself, at one time after the entry `after`."""

    time: datetime
    after: Entry
    labels: dict[str, str]


def worth_telling(answer: faultwise.Advice) -> list[faultwise.Countdown]:
    """The goals, and of all else that follows at one time, the first: the rest follow from it."""
    told = []
    for _, group in groupby(answer.upcoming, lambda own: own.hours):
        told += [own for place, own in enumerate(group) if own.is_goal or not place]
    return told


def holds_for(answer: faultwise.Advice) -> timedelta | None:
    """Until the answer changes, if only in the minutes that its sentences give."""
    waits = [] if answer.next_change_hours is None else [answer.next_change_hours * HOUR]
    for left in (hours * HOUR for hours in answer.countdowns.values()):
        waits.append(left % _MINUTE + timedelta(milliseconds=1) if left >= _MINUTE else min(left, _IN_THE_LAST_MINUTE))
    return min(waits, default=None)


def lapses(entries: Sequence[Entry], now: datetime, running: Collection[str]) -> Iterator[Lapse]:
    """`entries` come oldest first. A revision's last has its countdowns, and those hold until the next revision."""
    for entry, following in zip(entries, [*entries[1:], None], strict=False):
        end = datetime.fromisoformat(following.time) if following else now
        for due, group in groupby(entry.detail.get(COUNTDOWNS, ()), lambda own: own[0]):
            labels = {name: label for _, name, label in group if following or name not in running}
            if labels and (time := datetime.fromisoformat(due)) <= end:
                yield Lapse(time, entry, labels)
