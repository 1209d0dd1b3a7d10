"""Brings observations into a situation: what they imply counts as stated, for the clock too."""

import math
from collections.abc import Collection
from dataclasses import replace
from typing import TYPE_CHECKING

from faultwise._core import Core
from faultwise._errors import InputError
from faultwise._model.delays import leads
from faultwise._situation.chances import EventTable
from faultwise._situation.conditions import Conditions
from faultwise._situation.implications import Implications, Observation, implications, left_open
from faultwise._situation.resolved import ResolvedSituation, as_seen, is_evidence

if TYPE_CHECKING:
    from faultwise._situation.timers import Subject


def with_implications(
    core: Core, seen: ResolvedSituation, table: EventTable, found_late: Collection[str]
) -> Conditions:
    """`found_late` are the stated failures that have been dated back to their symptoms."""
    found = _implications(core, seen, table, found_late)
    situation = _with_what_was_found(core, seen, found)
    if (earlier := _dated_by_failed_starts(situation, seen, found.likely_starts)) is not seen:
        found_earlier = _implications(core, earlier, table, found_late)
        redated = _with_what_was_found(core, earlier, found_earlier)
        # Had it begun so early, a delay might have overtaken something that was seen.
        if redated.outdated == situation.outdated and _unexplained(redated) <= _unexplained(situation):
            found, situation = found_earlier, redated
    conditions = Conditions.of(core, situation, table)
    if found.pinned and conditions.evidence:
        evidence = left_open(conditions)
        explained = tuple(formula for formula in situation.evidence if formula not in evidence)
        return Conditions.of(core, replace(situation, evidence=evidence, explained=explained), table)
    return conditions


def _unexplained(situation: ResolvedSituation) -> set[str]:
    """The observed conclusions that the rules do not bear out."""
    known = situation.timers.known if situation.timers else {}
    return {name for name, _ in situation.observed if name in situation.plant.rules_for and name in known}


def _implications(core: Core, seen: ResolvedSituation, table: EventTable, found_late: Collection[str]) -> Implications:
    plant, observations = core.plant, []
    for name, holds in sorted(one for one in seen.observed if is_evidence(plant, one[0])):
        formula = as_seen(plant, name, holds)
        lead_hours = leads(plant, formula) if plant.delays or plant.crews else {}
        observations.append(Observation(name, holds, formula, seen.age(name), lead_hours))
    try:
        return implications(Conditions.of(core, _before_the_evidence(core, seen), table), observations)
    except InputError:
        if not found_late:
            raise
    # With causes so old, an observation is out of date. It is read as it was before they were found.
    unfound = replace(
        seen,
        pinned={name: state for name, state in seen.pinned.items() if name not in found_late},
        ages={name: age for name, age in seen.ages.items() if name not in found_late},
        history={name: changes for name, changes in seen.history.items() if name not in found_late},
    )
    return implications(Conditions.of(core, _before_the_evidence(core, unfound), table), observations)


def _before_the_evidence(core: Core, seen: ResolvedSituation) -> ResolvedSituation:
    """With the past as the statements alone tell it. They may explain an observation, so that it implies nothing."""
    if not core.plant.delays:
        return seen
    from faultwise._situation.replay import replayed, unobserved

    return replace(replayed(core, unobserved(seen)), observed=seen.observed)


def _with_what_was_found(core: Core, seen: ResolvedSituation, found: Implications) -> ResolvedSituation:
    pinned = {**seen.pinned, **dict.fromkeys(found.pinned, True)}
    ages = {subject: max(age, seen.age(subject)) for subject, age in found.ages.items()}
    situation = replace(
        seen,
        pinned=pinned,
        implied=found.settled,
        suspects={name: one for name, one in {**seen.suspects, **found.suspects}.items() if name not in pinned},
        outlasted=found.outlasted,
        cleared=found.cleared,
        ages={**seen.ages, **ages},
        # An age that the observations imply goes before a shorter one that was given with them.
        history={name: changes for name, changes in seen.history.items() if ages.get(name, 0.0) <= changes[0]},
    )
    if not core.plant.delays:
        return situation
    from faultwise._situation.replay import replayed

    return _without_outdated(replayed(core, situation, frozenset(found.not_yet)))


def _dated_by_failed_starts(
    situation: ResolvedSituation, seen: ResolvedSituation, starts: Collection[str]
) -> ResolvedSituation:
    """What may well be due to a failed start has been so since the demand, however late it was noticed."""
    plant, delays, timers = situation.plant, situation.plant.delays, situation.timers
    if not (starts and delays and timers):
        return seen
    ages: dict[Subject, float] = {}
    held = timers.held
    for name in (name for name, holds in seen.observed if holds and name in plant.rules_for):
        lead_hours = leads(plant, name)
        by_start = [held.get(delays.demands[one], 0.0) - lead_hours[one] for one in starts if one in lead_hours]
        # It may need a failure that came after the demand.
        by_failure = [situation.age(one) - lead_hours[one] for one in seen.out_of_service() if one in lead_hours]
        by_failure = [hours for hours in by_failure if hours >= 0]  # The others have not come through their delays.
        age = min(max(by_start, default=0.0), min(by_failure, default=math.inf), delays.horizon + 1)
        if age > seen.age(name):
            ages[name] = age
    if not ages:
        return seen
    history = {name: changes for name, changes in seen.history.items() if name not in ages}
    return replace(seen, ages={**seen.ages, **ages}, history=history)


def _without_outdated(situation: ResolvedSituation) -> ResolvedSituation:
    """A supply that was seen on battery longer ago than the battery lasts is so no more. Its causes remain."""
    plant, timers = situation.plant, situation.timers
    if not timers:
        return situation
    outdated = {(n, holds) for n, holds in situation.observed if n in plant.rules_for and timers.truth[n] != holds}
    implied = {subject: state for subject, state in situation.implied.items() if subject in timers.known}
    evidence = list(situation.evidence)
    if outdated:
        evidence = [formula for formula in evidence if formula not in {as_seen(plant, *one) for one in outdated}]
        evidence += [one if isinstance(one, str) else one.condition for one, state in implied.items() if state]
    return replace(
        situation,
        observed=situation.observed - outdated,
        evidence=tuple(dict.fromkeys(evidence)),
        implied=implied,
        outdated=tuple(text for text in situation.stated.observed if plant.observation(text) in outdated),
        timers=timers.left_to_the_rules(),
    )
