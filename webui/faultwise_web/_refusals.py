"""The reports that make no sense, each refused with its reason."""

import unicodedata
from collections.abc import Container, Sequence

import faultwise
from faultwise_web import _clock
from faultwise_web._database import timestamp
from faultwise_web._entries import IN_SERVICE, KIND_OF, STATES, TRIPPED, Entry, Live, Report, protects, states_for
from faultwise_web._items import items_of
from faultwise_web._standing import Standing, trips_among
from faultwise_web._times import expected

LONGEST_NOTE = 2000


def checked(model: faultwise.Model, report: Report) -> Report:
    """An observed trip comes back as the report of a trip."""
    name, state, note, back = report
    check_note(note)
    if (kind := KIND_OF.get(state)) == "observation":
        name = unicodedata.normalize("NFC", name)
        if state == "observed" and (switches := trips_among([name]).keys() & model.switches.keys()):
            return checked(model, Report(switches.pop(), TRIPPED, note))
        if state == "observed" and name.removeprefix("not ") not in model.conclusions:
            raise faultwise.InputError(f"{name} is no conclusion of the rule base, so it cannot be observed")
    elif kind is None:
        if not (known := states_for(model, name)):
            raise faultwise.InputError(unknown_event(model, name))
        if state not in (known := (*known, *[TRIPPED] * protects(model, name))):
            raise faultwise.InputError(f"the state of {name} must be one of {', '.join(known)}")
    if back is None and state == "expected":
        raise faultwise.InputError("give the time of return as `back`")
    if back and (state not in (*STATES[1:], "expected") or not _can_return(model, name)):
        raise faultwise.InputError(f"{name} has no time of return: that is for what is failed or under maintenance")
    return Report(name, state, note, back and timestamp(expected(back, _clock.now())))


def _can_return(model: faultwise.Model, name: str) -> bool:
    return name in items_of(model) and items_of(model)[name].kind != "switch"


def check_mark(model: faultwise.Model, live: Live, report: Report, points: Container[str]) -> None:
    name, state, *_ = report
    is_ending = state in ("unlocked", "untagged", "withdrawn", "released", "unread")
    if state not in KIND_OF or state == "observed" or (is_ending and name in live.marks(KIND_OF[state])):
        return
    if KIND_OF[state] == "override":
        refusal = "" if name in points else f"no device feeds {name}"
    elif state == "expected":
        is_out = _can_return(model, name) and live.states(model)[name] != IN_SERVICE
        refusal = "" if is_out else f"{name} is not out of service, so it has no time of return"
    elif is_ending:
        refusal = f"{name} has no {KIND_OF[state]} to end"
    elif name not in model.switches:
        refusal = f"{name} is not a switch of a grid"
    elif state == "dismissed":
        refusal = "" if name in live.unlocated(model) else f"{name} has no trip of unknown cause"
    else:
        refusal = "report the trip first" if KIND_OF[state] == "indicator" and not live.unlocated(model) else ""
    if refusal:
        raise faultwise.InputError(refusal)


def check_outcome(after: Standing, entries: Sequence[Entry]) -> None:
    for entry in entries:
        if entry.state == "observed" and entry.event in after.set_aside:
            raise faultwise.InputError(f"“{after.model.label(entry.event)}” cannot hold with what is marked now")
        if entry.state in ("passed", "not_passed"):
            after.location()


def check_note(note: str, what: str = "a note", longest: int = LONGEST_NOTE) -> None:
    if len(note) > longest or any("\ud800" <= letter <= "\udfff" or letter == "\0" for letter in note):
        raise faultwise.InputError(f"{what} must be text of at most {longest} characters")


def unknown_event(model: faultwise.Model, event: str) -> str:
    """The engine's message, which has a hint."""
    messages = []
    for situation in [faultwise.Situation(failed=[event])] + [faultwise.Situation(open=[event])] * bool(model.switches):
        try:
            faultwise.advise(model, situation)
        except faultwise.InputError as error:
            messages.append(str(error))
    hints = (message for message in messages if "did you mean" in message or "on offer" in message)
    return next(hints, messages[0] if messages else f"unknown event {event}")
