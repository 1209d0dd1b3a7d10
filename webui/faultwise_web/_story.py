"""The journal in sentences."""

from collections.abc import Iterator, Sequence
from datetime import datetime
from itertools import groupby
from typing import NamedTuple

import faultwise
from faultwise_web._countdowns import Lapse
from faultwise_web._entries import BACK, OVERRIDE, STEP, STUCK, TRIP, UNLOCATED, WORK, Entry
from faultwise_web._figures import risks_in
from faultwise_web._items import items_of
from faultwise_web._phrases import amount, counted, period, some, state_word, time_of_day
from faultwise_web._works import planned_in

_BY_CAUSE = {
    TRIP: "{} tripped",
    UNLOCATED: "{} tripped, cause unknown",
    STUCK: "{} did not {action}, and was locked",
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
    **{word: f"{{}} was {word}" for word in ("locked", "unlocked", "tagged", "untagged")},
}
_OF_EQUIPMENT = {"failed": "{} failed", "maintenance": "{} went into maintenance", "in_service": "{} is in service"}


class Moment(NamedTuple):
    """One revision, or with no entries, the end of a delay. `effect` says what it did to the supply."""

    time: str
    user: str
    entries: list[Entry]
    effect: str


def sentence(entry: Entry, model: faultwise.Model) -> str:
    if entry.cause == WORK:
        work, verb = planned_in(entry), entry.state.removeprefix("work_")
        what = f"Work on {some(map(model.label, work.equipment), 4)}" + f", “{work.label}”," * bool(work.label)
        return f"{what} was {verb}: {period(work.start, work.end)}."
    back = entry.detail.get(BACK) and time_of_day(entry.detail[BACK])
    item = items_of(model).get(entry.event)
    ending = "to end" if item and item.kind == "hazard" else "back"
    if entry.state == "expected":
        news = f"is expected {ending} at {back}" if back else "has no expected time of return any more"
        return f"{model.label(entry.event)} {news}."
    if not (words := _BY_CAUSE.get(entry.cause) or _BY_STATE.get(entry.state)):
        is_equipment = item is None or item.kind == "equipment"
        words = _OF_EQUIPMENT[entry.state] if is_equipment else f"{{}}: {state_word(entry.state, item).lower()}"
    text = words.format(model.label(entry.event), action=entry.detail.get("action"))
    if trips := entry.detail.get("locates"):
        text += f", which explains the trip of {some(map(model.label, trips))}"
    text += f", and is expected {ending} at {back}" * bool(back)
    return text + ", as planned" * (entry.cause == STEP) + ", overriding its signal" * (OVERRIDE in entry.detail) + "."


def moments(
    entries: Sequence[Entry], before: Entry | None, model: faultwise.Model, lapses: Sequence[Lapse], since: datetime
) -> Iterator[Moment]:
    """`entries` come oldest first, after `before`."""

    def by_themselves() -> Iterator[Moment]:
        nonlocal before
        for lapse in lapses:
            if before and lapse.after.id == before.id:
                before = before._replace(risks={**before.risks, **risks_after(lapse)})
                words = (f"Lost: “{own}”." if name in model.goals else f"{own}." for name, own in lapse.labels.items())
                if lapse.time >= since:
                    yield Moment(lapse.time.isoformat(), "by itself", [], " ".join(words))

    yield from by_themselves()
    for _, group in groupby(entries, lambda entry: entry.revision):
        own = list(group)
        yield Moment(own[0].time, own[0].user, own, " ".join(_effects(before, own[-1], model)))
        before = own[-1]
        yield from by_themselves()


def risks_after(lapse: Lapse) -> dict[str, float]:
    return {name: 1.0 for name in lapse.labels if name in risks_in(lapse.after)}


def _effects(before: Entry | None, after: Entry, model: faultwise.Model) -> Iterator[str]:
    if _off(after) != _off(before):
        yield f"Off: {amount(*_off(after))}." if any(_off(after)) else "Every load is supplied again."
    was = before.risks if before else {}
    for words, names in (
        ("Lost", [goal for goal, risk in after.risks.items() if risk == 1 != was.get(goal)]),
        ("Ended", [goal for goal in risks_in(after) if after.risks.get(goal) != 1 == was.get(goal)]),
    ):
        if names:
            yield f"{words}: {some(f'“{model.label(name)}”' for name in names)}."


def _off(entry: Entry | None) -> tuple[int, float]:
    return (entry.customers_off or 0, entry.power_off_kw or 0.0) if entry else (0, 0.0)


def outages(entries: Sequence[Entry], before: Entry | None) -> Iterator[str]:
    """A sentence for each time that load was off. Times are those of the reports."""
    runs = [(is_off, list(run)) for is_off, run in groupby([*filter(None, [before]), *entries], lambda e: any(_off(e)))]
    for place, (is_off, run) in enumerate(runs):
        if is_off:
            start = "Before this shift" if run[0] is before else f"At {time_of_day(run[0].time)}"
            began = f"{start}, load went off: {amount(*max(map(_off, run)))} at worst."
            if place + 1 == len(runs):
                yield f"{began} Still off: {amount(*_off(run[-1]))}."
                continue
            end = runs[place + 1][1][0]
            hours = (datetime.fromisoformat(end.time) - datetime.fromisoformat(run[0].time)).total_seconds() / 3600
            steps = sum(entry.cause == STEP for entry in (*run, end))
            spent = [faultwise.duration(hours)] * (hours >= 0) + [counted(steps, "planned step")] * bool(steps)
            after = f", after {some(spent)}" if spent and run[0] is not before else ""
            yield f"{began} All was back at {time_of_day(end.time)}{after}."
