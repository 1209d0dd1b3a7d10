"""`StateReport`: one thing that was said about the plant, and the words in which it can be said."""

import unicodedata
from collections.abc import Mapping
from dataclasses import KW_ONLY, dataclass, field
from datetime import UTC, datetime
from typing import Any, Literal

from faultwise._errors import InputError
from faultwise._live.equipment import CLOSED, OUT_OF_SERVICE, Equipment, equipment_of
from faultwise._loaded_model.model import Model, core_of
from faultwise._model.checks.situation_names import checked_situation
from faultwise._model.formula import tripped
from faultwise._model.situation import Situation
from faultwise._wording import suggestion

TRIPPED, DISMISSED = "tripped", "dismissed"
PASSED, NOT_PASSED = "passed", "not_passed"
OBSERVED, WITHDRAWN = "observed", "withdrawn"
EXPECTED = "expected"
# A mark is said of something and leaves its state as it is. By kind of mark: the word that ends it.
END_OF_MARK = {
    "lock": "unlocked",
    "tag": "untagged",
    "indicator": "unread",
    "observation": WITHDRAWN,
}
# By each word that is not a state or a position: the kind of thing that it settles.
KIND_OF_WORD: dict[str | None, str] = {
    "locked": "lock",
    "tagged": "tag",
    PASSED: "indicator",
    NOT_PASSED: "indicator",
    OBSERVED: "observation",
    DISMISSED: "trip",
    EXPECTED: "return",
    **{word: kind for kind, word in END_OF_MARK.items()},
}


@dataclass(frozen=True)
class StateReport:
    """One thing that a person or a device has said about the plant. `LiveState.after` takes these.

    Give `name`, `state` and `time`, and perhaps `back`, `clears_back` and `origin`. The other fields are filled in
    when the report is recorded, and must be stored with it.

    Attributes:
        name: An event, a part of a group or a switch. For an observation it is a conclusion, or `not` and one.
        state: What is said. An event is `in_service`, `failed` or under `maintenance`, and one that is out can be
            `expected` back. A switch is `open` or `closed`; `locked` or `unlocked`; `tagged` or `untagged`. A breaker
            or a fuse has `tripped`, which is recorded as `open`, and its unlocated trip can be `dismissed`. At a
            switch's fault indicator the fault has `passed` or `not_passed`, and `unread` takes that back. A conclusion
            is `observed` or `withdrawn`. None says nothing: it keeps an entry of your own in its place in the log.
        time: When it happened, with a time zone. Delays count from it.
        back: When an item that is out is expected to return. None leaves that as it was.
        clears_back: Whether the item has no expected time of return any more. A return to service sets it.
        origin: Anything of yours, such as who said it. It is handed back untouched, and is None on a trip that
            nobody reported.
        number: Its place in the log, which grows with each report. It is 0 until the report is recorded.
        trip: `located` if this opening is a trip that a known fault explains, `unlocated` if it is a trip that none
            does, and None if it is no trip.
        around: For an unlocated trip: how the switch, and those in and around its area, stood just before.
        locates: For a fault: the switches whose unlocated trips it explains.
    """

    name: str
    state: str | None
    time: datetime
    _: KW_ONLY
    back: datetime | None = None
    clears_back: bool = False
    origin: Any = field(default=None, compare=False, repr=False)
    number: int = 0
    trip: Literal["located", "unlocated"] | None = None
    around: Mapping[str, str] = field(default_factory=dict, hash=False)
    locates: tuple[str, ...] = ()

    def __post_init__(self) -> None:
        object.__setattr__(self, "locates", tuple(self.locates))  # From JSON it comes as a list.

    @property
    def subjects(self) -> tuple[tuple[str, str], ...]:
        """What this recorded report is the latest word on, until another has the same subject.

        Each is a kind and a name. The kinds are `state`, `trip`, `return`, `lock`, `tag`, `indicator` and
        `observation`. The latest report on each subject is all that `LiveState` needs to be given of a long log.
        """
        subjects = [] if self.state is None else [(KIND_OF_WORD.get(self.state, "state"), self.name)]
        if (self.back or self.clears_back) and self.state != EXPECTED:
            subjects.append(("return", self.name))
        if self.trip or self.state == CLOSED:
            subjects.append(("trip", self.name))
        subjects += [("trip", switch) for switch in self.locates]
        return tuple(subjects)

    def checked(self, model: Model) -> "StateReport":
        """Checks all that does not depend on the live state. `LiveState.after` does so too.

        Args:
            model: The plant that the report is about.

        Returns:
            The report in its standard form, and not yet recorded. Its times are in UTC, and an observation that a
            switch has tripped has become the report of that trip.

        Raises:
            InputError: The name of a state or an observation is unknown; the state does not suit it; a time is missing,
                out of place or without a zone; or the report is recorded already. `after` checks the name of a mark.
        """
        if self.number or self.trip:  # A recorded trip would otherwise pass for a plain opening.
            raise InputError(f"the report on {self.name} is recorded already; start a `LiveState` from such reports")
        equipment, time = equipment_of(model), in_utc(self.time, f"the time of the report on {self.name}")
        name = self.name
        if self.state in (OBSERVED, WITHDRAWN):
            name = unicodedata.normalize("NFC", name)
        if self.state == OBSERVED:
            for switch in equipment.switches:
                if name == tripped(switch):
                    return StateReport(switch, TRIPPED, time, origin=self.origin).checked(model)
            if name.removeprefix("not ") not in model.conclusions:
                raise InputError(f"{name} is no conclusion of the rule base, so it cannot be observed")
        elif self.state is not None and self.state not in KIND_OF_WORD:
            _check_state(equipment, name, self.state)
        back = self._checked_back(equipment, name)
        return StateReport(name, self.state, time, back=back, clears_back=self.clears_back, origin=self.origin)

    def _checked_back(self, equipment: Equipment, name: str) -> datetime | None:
        if self.back is None:
            if self.state == EXPECTED and not self.clears_back:
                raise InputError("give the time of return as `back`")
            return None
        if self.state not in (*OUT_OF_SERVICE, EXPECTED) or not equipment.can_return(name):
            raise InputError(f"{name} has no time of return: that is for what is failed or under maintenance")
        if self.clears_back:
            raise InputError(f"the time of return of {name} cannot be both given and cleared")
        return in_utc(self.back, f"the time of return of {name}")


def in_utc(time: datetime, what: str) -> datetime:
    """The same moment in UTC. Python subtracts two times of one zone as its clocks show them, clock change and all."""
    if not isinstance(time, datetime) or time.utcoffset() is None:
        raise InputError(f"{what} must be a datetime with a time zone, not {time!r}")
    return time.astimezone(UTC)


def _check_state(equipment: Equipment, name: str, state: str) -> None:
    possible = equipment.possible_states(name)
    if not possible:
        _refuse_unknown(equipment.model, name)
    if equipment.can_trip(name):
        possible = (*possible, TRIPPED)
    if state not in possible:
        raise InputError(f"the state of {name} must be one of {', '.join(possible)}")


def _refuse_unknown(model: Model, name: str) -> None:
    """Raises what a situation with this name would: as a switch if it seems to be one, and else as an event."""
    plant = core_of(model).plant
    seems_a_switch = False
    if plant.wiring and not plant.hint(name):
        seems_a_switch = name in plant.wiring.grid.switches or bool(suggestion(name, model.switches))
    checked_situation(plant, Situation(open=[name]) if seems_a_switch else Situation(failed=[name]))
    raise InputError(f"unknown event {name}")
