"""The journal in sentences: each entry, and the story of a shift for the handover."""

from collections.abc import Iterator, Sequence
from datetime import datetime
from itertools import groupby, zip_longest
from typing import NamedTuple

import faultwise
from faultwise_web._journal.countdowns import Expiry
from faultwise_web._journal.entries import (
    ACTION,
    BACK,
    DID_NOT_OPERATE,
    EXPECTED,
    LOCATES,
    OVERRIDE,
    STEP,
    TRIP,
    UNLOCATED_TRIP,
    WORK,
    JournalEntry,
)
from faultwise_web._journal.works import PlannedWork
from faultwise_web._plants.equipment import items_of
from faultwise_web._presentation.words import counted, customers_and_power, period, short_list, state_word, time_of_day
from faultwise_web._times import HOUR

_GOALS_IN_A_ROW = 3  # of the journal's table
_BY_CAUSE = {
    TRIP: "{} tripped",
    UNLOCATED_TRIP: "{} tripped, cause unknown",
    DID_NOT_OPERATE: "{} did not {action}, and was locked",
}
_BY_STATE = {
    "open": "{} was opened",
    "closed": "{} was closed",
    "passed": "The indicator at {} showed that the fault had passed",
    "not_passed": "The indicator at {} showed no fault",
    "unread": "The reading at {} was withdrawn",
    "dismissed": "The trip of {} was dismissed",
    "observed": "Observed: {}",
    "withdrawn": "No longer observed: {}",
    "overridden": "The signal of {} was overridden",
    "released": "The signal of {} was released",
    "locked": "{} was locked",
    "unlocked": "{} was unlocked",
    "tagged": "{} was tagged",
    "untagged": "{} was untagged",
}
_OF_EQUIPMENT = {"failed": "{} failed", "maintenance": "{} went into maintenance", "in_service": "{} is in service"}


class RiskAfter(NamedTuple):
    """A goal's risk just after an entry: its probability, or else its bounds."""

    goal: str
    probability: float | None
    bounds: faultwise.Bounds | None


class StoryLine(NamedTuple):
    """One revision, or with no entries, the end of a delay. `effect` says what it did to the supply."""

    time: str
    user: str
    entries: list[JournalEntry]
    effect: str


def entry_sentence(entry: JournalEntry, model: faultwise.Model) -> str:
    if entry.cause == WORK:
        return _work_sentence(entry, model)
    item, label = items_of(model).get(entry.event), model.label(entry.event)
    expected = _expected_return(entry, item)
    if entry.state == EXPECTED:
        return f"{label} {expected or 'has no expected time of return any more'}."
    clauses = [_main_clause(entry, item).format(label, action=entry.detail.get(ACTION))]
    if trips := entry.detail.get(LOCATES):
        clauses.append(f"which explains the trip of {short_list(map(model.label, trips))}")
    if expected:
        clauses.append(f"and {expected}")
    if entry.cause == STEP:
        clauses.append("as planned")
    if OVERRIDE in entry.detail:
        clauses.append("overriding its signal")
    return f"{', '.join(clauses)}."


def _main_clause(entry: JournalEntry, item: faultwise.EventInfo | None) -> str:
    """What the entry says, with `{}` for the label."""
    if clause := _BY_CAUSE.get(entry.cause) or _BY_STATE.get(entry.state):
        return clause
    if item is None or item.kind == "equipment":
        return _OF_EQUIPMENT[entry.state]
    return "{}: " + state_word(entry.state, item).lower()


def _expected_return(entry: JournalEntry, item: faultwise.EventInfo | None) -> str | None:
    if not entry.detail.get(BACK):
        return None
    ending = "to end" if item and item.kind == "hazard" else "back"
    return f"is expected {ending} at {time_of_day(entry.detail[BACK])}"


def _work_sentence(entry: JournalEntry, model: faultwise.Model) -> str:
    work = PlannedWork.in_entry(entry)
    subject = f"Work on {short_list(map(model.label, work.equipment), 4)}"
    if work.label:
        subject += f", “{work.label}”,"
    return f"{subject} was {entry.state.removeprefix('work_')}: {period(work.start, work.end)}."


def risks_after(entry: JournalEntry) -> list[RiskAfter]:
    """The risk of every goal just after an entry. With more than a row can hold, the highest come first."""
    risks = [RiskAfter(goal, probability, None) for goal, probability in entry.risks.items()]
    risks += [RiskAfter(goal, None, bounds) for goal, bounds in entry.bounds.items()]
    if len(risks) > _GOALS_IN_A_ROW:
        risks.sort(key=lambda risk: faultwise.Bounds.at_worst(risk.probability, risk.bounds), reverse=True)
    return risks


def story_of(
    entries: Sequence[JournalEntry],
    before: JournalEntry | None,
    model: faultwise.Model,
    expiries: Sequence[Expiry],
    since: datetime,
) -> list[StoryLine]:
    """Tells the revisions, and between them the countdowns that ran out after `since`.

    The `entries` come oldest first, and `before` is the last one before them.
    """
    story: list[StoryLine] = []

    def tell_expiries(entry: JournalEntry) -> JournalEntry:
        """Tells those that followed this entry, and returns it with the risks that they left."""
        for expiry in expiries:
            if expiry.after.id == entry.id:
                entry = entry._replace(risks={**entry.risks, **expiry.risks})
                if expiry.time >= since:
                    story.append(StoryLine(expiry.time.isoformat(), "by itself", [], _what_followed(expiry, model)))
        return entry

    previous = tell_expiries(before) if before else None
    for _, group in groupby(entries, lambda entry: entry.revision):
        revision = list(group)
        first, last = revision[0], revision[-1]
        story.append(StoryLine(first.time, first.user, revision, " ".join(_effects(previous, last, model))))
        previous = tell_expiries(last)
    return story


def _what_followed(expiry: Expiry, model: faultwise.Model) -> str:
    return " ".join(
        f"Lost: “{label}”." if name in model.goals else f"{label}." for name, label in expiry.labels.items()
    )


def _effects(before: JournalEntry | None, after: JournalEntry, model: faultwise.Model) -> Iterator[str]:
    """Sentences on the load that went off or came back, and on the goals that were lost or are so no longer."""
    if _load_off(after) != _load_off(before):
        yield (
            f"Off: {customers_and_power(*_load_off(after))}."
            if _has_load_off(after)
            else "Every load is supplied again."
        )
    lost_before, lost_after = _lost_goals(before), _lost_goals(after)
    lost = [goal for goal in lost_after if goal not in lost_before]
    ended = [risk.goal for risk in risks_after(after) if risk.goal in lost_before and risk.goal not in lost_after]
    for word, goals in (("Lost", lost), ("Ended", ended)):
        if goals:
            yield f"{word}: {short_list(f'“{model.label(goal)}”' for goal in goals)}."


def _lost_goals(entry: JournalEntry | None) -> list[str]:
    return [goal for goal, probability in entry.risks.items() if probability == 1] if entry else []


def _load_off(entry: JournalEntry | None) -> tuple[int, float]:
    """The customers and the kW that were off just after an entry."""
    return (entry.customers_off or 0, entry.power_off_kw or 0.0) if entry else (0, 0.0)


def _has_load_off(entry: JournalEntry) -> bool:
    return any(_load_off(entry))


def outage_sentences(entries: Sequence[JournalEntry], before: JournalEntry | None) -> Iterator[str]:
    """A summary of each spell in which load was off. Times are those of the reports."""
    known = [before, *entries] if before else entries
    spells = [list(spell) for _, spell in groupby(known, _has_load_off)]
    for spell, following in zip_longest(spells, spells[1:]):
        if not _has_load_off(spell[0]):
            continue
        began_earlier = spell[0] is before
        start = "Before this shift" if began_earlier else f"At {time_of_day(spell[0].time)}"
        beginning = f"{start}, load went off: {customers_and_power(*max(map(_load_off, spell)))} at worst."
        if following is None:
            yield f"{beginning} Still off: {customers_and_power(*_load_off(spell[-1]))}."
        else:
            effort = "" if began_earlier else _effort([*spell, following[0]])
            yield f"{beginning} All was back at {time_of_day(following[0].time)}{effort}."


def _effort(outage: Sequence[JournalEntry]) -> str:
    """Such as ", after 54 minutes and 3 planned steps", from the first entry of an outage to the one that ended it."""
    hours = (datetime.fromisoformat(outage[-1].time) - datetime.fromisoformat(outage[0].time)) / HOUR
    steps = sum(entry.cause == STEP for entry in outage)
    spent = []
    if hours >= 0:  # The clock may have been set back.
        spent.append(faultwise.duration(hours))
    if steps:
        spent.append(counted(steps, "planned step"))
    return f", after {short_list(spent)}" if spent else ""
