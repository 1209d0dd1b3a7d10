"""What the observations imply about the events: which have surely failed, which are suspects, and how old each is.

Throughout, `prior` is the conditions by the statements alone, before the evidence is weighed.
"""

import contextlib
from collections.abc import Collection, Mapping, Sequence
from dataclasses import dataclass, field, replace
from typing import TYPE_CHECKING, NamedTuple

import numpy as np

from faultwise._diagrams.diagram import Floats
from faultwise._errors import LimitError
from faultwise._model.chance import INSTANT
from faultwise._model.formula import all_of
from faultwise._situation.conditions import Conditions
from faultwise._situation.evidence import Observation, evaluate_briefly, is_possible, posterior_given
from faultwise._situation.hard_formulas import evidence_fits
from faultwise._situation.resolved import Suspect

if TYPE_CHECKING:
    from faultwise._model.delays import Delays
    from faultwise._situation.timers import Proposition

_ROUNDING = 1e-9
_MAY_WELL_BE = 0.05  # the probability from which a symptom is dated by a start that may have failed
_TELLING_ODDS = 10.0  # the factor on its odds from which an observation is taken to speak of an age


@dataclass
class Implications:
    """What follows from some observations.

    Attributes:
        settled: The events, conclusions and conditions that are sure, each with its truth.
        ages: For how many hours each of those has been so.
        pinned: The settled events that count as stated.
        likely_starts: The starts that may well have failed.
        not_yet: As in `Timers`. The other fields are as in `ResolvedSituation`.
    """

    settled: dict["Proposition", bool] = field(default_factory=dict)
    ages: dict["Proposition", float] = field(default_factory=dict)
    pinned: list[str] = field(default_factory=list)
    suspects: dict[str, Suspect] = field(default_factory=dict)
    outlasted: dict[str, float] = field(default_factory=dict)
    cleared: dict[str, float] = field(default_factory=dict)
    likely_starts: list[str] = field(default_factory=list)
    not_yet: set[str] = field(default_factory=set)

    def settle(self, proposition: "Proposition", state: bool, age: float) -> None:
        """Notes that something is sure, and has been for at least so many hours."""
        self.settled[proposition] = state
        self.ages[proposition] = max(age, self.ages.get(proposition, 0.0))

    def suspect(self, prior: Conditions, observation: Observation, incidental: Mapping[str, float]) -> None:
        """Notes the possible causes of an observation, among the events that have an `incidental` share.

        An event with only a probability has no age, and so is no suspect.
        """
        lead_hours = observation.lead_hours
        for name in incidental.keys() & (lead_hours.keys() - prior.situation.pinned.keys()):
            if prior.table.usual_chance(name).has_rate:
                suspect = Suspect(observation.age + lead_hours[name], lead_hours[name], incidental[name])
                oldest = max(suspect, self.suspects.get(name, suspect))
                self.suspects[name] = oldest._replace(incidental=suspect.incidental)


class _WindowsShown(NamedTuple):
    """The longest window that the evidence proves an event to have outlasted, and the longest that it points to."""

    sure: float
    likely: float


def implications(prior: Conditions, observations: Sequence[Observation]) -> Implications:
    """What the observations imply. Raises `InputError` if they are impossible.

    A thing is as old as the oldest observations that settle it or point to it, and older by the delays that it has
    passed through on its way to them. Where the diagram of the observations does not fit, nothing is settled, and
    every event under them is a suspect.
    """
    if evidence_fits(prior):
        with contextlib.suppress(LimitError):
            return _inferred(prior, observations)
    implied = Implications()
    for observation in observations:
        implied.suspect(prior, observation, dict.fromkeys(prior.core.plant.events, 1.0))
    return implied


def _inferred(prior: Conditions, observations: Sequence[Observation]) -> Implications:
    plant = prior.core.plant
    implied = Implications(outlasted=_outlasted(prior, observations))
    prior = _with_outlasted(prior, implied.outlasted)
    # The observations are taken in from the oldest, so each failure is dated by the first that make it sure.
    for age in sorted({observation.age for observation in observations}, reverse=True):
        so_old = [observation for observation in observations if observation.age >= age]
        posterior = posterior_given(prior, so_old)
        _settle_failures(prior, posterior, so_old, age, implied)
        if plant.delays or plant.crews:
            incidental = _incidental_shares(prior, posterior)
            for observation in so_old:
                if observation.age == age:
                    implied.suspect(prior, observation, incidental)
    # From here on, the posterior is that given every observation.
    if plant.delays:
        from faultwise._situation.implied_conditions import implied_conditions

        settled, implied.not_yet = implied_conditions(prior, plant.delays, observations)
        for proposition, state, age in settled:
            implied.settle(proposition, state, age)
        implied.likely_starts = _likely_starts(prior, posterior, plant.delays)
    _pin_failures(prior, posterior, implied)
    implied.cleared = _cleared(prior, posterior)
    return implied


def _sure_failures(prior: Conditions, posterior: Floats) -> list[str]:
    """The events that the evidence makes certain, and that were not so before."""
    is_sure = (posterior[:, 1] == 0) & (prior.rows[:, 1] > 0)
    return [name for name, sure in zip(prior.core.plant.events, is_sure.tolist(), strict=False) if sure]


def _settle_failures(
    prior: Conditions, posterior: Floats, observations: Sequence[Observation], age: float, implied: Implications
) -> None:
    """Settles the failures that some observations make sure, all of which are at least `age` hours old."""
    for name in _sure_failures(prior, posterior):
        lead_hours = _windows_shown(prior, posterior, name).sure
        if name in implied.outlasted and lead_hours <= implied.outlasted[name]:
            # That window passed while the observation stood, and not before it.
            lead_hours = max(observation.lead_hours.get(name, 0.0) for observation in observations)
        implied.settle(name, True, age + lead_hours)


def _pin_failures(prior: Conditions, posterior: Floats, implied: Implications) -> None:
    """Lets each sure failure count as stated, unless its age is in doubt.

    Where this event or another must be old, to fix its age would put the blame on the other. And a trip alone settles
    nothing that a plan may rest on: the fault is still to be found.
    """
    for name in _sure_failures(prior, posterior):
        sure, likely = _windows_shown(prior, posterior, name)
        if sure == likely and prior.situation.has_evidence_beyond_trips:
            implied.pinned.append(name)
        elif suspect := implied.suspects.get(name):
            implied.settle(name, True, max(suspect.hours, likely))
            implied.suspects[name] = suspect._replace(hours=implied.ages[name], lead_hours=likely)


def _incidental_shares(prior: Conditions, posterior: Floats) -> dict[str, float]:
    """By event that the evidence makes likelier: the share of its new probability that it had before."""
    count = len(prior.core.plant.events)
    before, after = prior.rows[:count, 0], posterior[:count, 0]
    raised = np.flatnonzero(after > before * (1 + _ROUNDING)).tolist()
    return {prior.table.names[row]: float(before[row] / after[row]) for row in raised}


def _cleared(prior: Conditions, posterior: Floats) -> dict[str, float]:
    """By event whose probability the evidence more than halves: its new probability."""
    count = len(prior.core.plant.events)
    lowered = np.flatnonzero(posterior[:count, 0] < prior.rows[:count, 0] / 2).tolist()
    return {prior.table.names[row]: posterior.item(row, 0) for row in lowered}


def _likely_starts(prior: Conditions, posterior: Floats, delays: "Delays") -> list[str]:
    """The starts that may well have failed, and that the evidence has made more than twice as likely."""
    rows = {name: prior.table.index[name] for name in delays.demands if name not in prior.situation.pinned}
    return [name for name, row in rows.items() if posterior[row, 0] > max(_MAY_WELL_BE, 2 * prior.rows[row, 0])]


def _windows_shown(prior: Conditions, posterior: Floats, event: str) -> _WindowsShown:
    """Climbs the event's ladder of helpers for as long as the evidence speaks for each."""
    delays = prior.core.plant.delays
    sure = likely = 0.0
    if not delays:
        return _WindowsShown(sure, likely)
    for window, helper in zip(delays.down.get(event, ()), delays.outlasts(event), strict=True):
        outlasts, ends = posterior[prior.table.index[helper]]
        usually_outlasts, usually_ends = prior.rows[prior.table.index[helper], :2]
        if helper not in prior.under_evidence or not outlasts:
            break
        if not ends and sure == likely:
            sure = likely = window
        elif outlasts * usually_ends > _TELLING_ODDS * ends * usually_outlasts:
            likely = window
        else:
            break
    return _WindowsShown(sure, likely)


def _outlasted(prior: Conditions, observations: Sequence[Observation]) -> dict[str, float]:
    """By event: a window that it has outlasted if it is down, since an observation has stood for longer.

    So ten minutes on battery are not explained by the seconds that a generator takes to start. Where the observation
    cannot have stood so long, it is taken to have stood as long as it can.
    """
    if not (delays := prior.core.plant.delays):
        return {}
    standing = [observation for observation in observations if observation.age]
    passed = _windows_passed(prior, delays, standing)
    causes = {event for observation in standing for event in observation.lead_hours if event in delays.down}
    for longest in sorted({window for window, _ in passed}, reverse=True):
        outlasted = {event: window for window, event in passed if window <= longest}
        so_old = _with_delays_passed_long_ago(_with_outlasted(prior, outlasted), delays, causes, longest)
        if is_possible(evaluate_briefly(so_old, [all_of(prior.evidence)])):
            return outlasted
    return {}


def _windows_passed(
    prior: Conditions, delays: "Delays", observations: Sequence[Observation]
) -> list[tuple[float, str]]:
    """The windows of a possible cause that could end an observation, and yet are shorter than it. Shortest first."""
    passed: set[tuple[float, str]] = set()
    for observation in observations:
        for event, windows in delays.windows_against(observation.formula).items():
            if event in observation.lead_hours and event not in prior.situation.pinned:
                passed.update((window, event) for window in windows if window <= observation.age)
    return sorted(passed)


def _with_delays_passed_long_ago(
    prior: Conditions, delays: "Delays", causes: Collection[str], hours: float
) -> Conditions:
    """The chances if each cause that passed through a delay did so at least these `hours` ago.

    Without this, a tank that ran dry a minute ago could explain 16 minutes on a battery that lasts for 15.
    """
    rows = prior.rows.copy()
    for event in set(causes).difference(prior.situation.pinned):
        came_through = None
        for window, helper in zip(delays.down[event], delays.outlasts(event), strict=True):
            if came_through is not None and window - came_through <= hours + INSTANT:
                rows[prior.table.index[helper], :2] = 1.0, 0.0
            elif window > hours:
                came_through = window
    return prior.with_rows(rows)


def _with_outlasted(prior: Conditions, outlasted: Mapping[str, float]) -> Conditions:
    if not outlasted:
        return prior
    return Conditions.of(prior.core, replace(prior.situation, outlasted=outlasted), prior.table)
