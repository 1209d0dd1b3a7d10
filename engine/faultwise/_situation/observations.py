"""Brings observations into a situation: what they imply counts as stated, for the delays too."""

import math
from collections.abc import Collection
from dataclasses import replace
from typing import TYPE_CHECKING

from faultwise._errors import InputError
from faultwise._loaded_model.core import Core
from faultwise._situation.chances import EventTable
from faultwise._situation.conditions import Conditions
from faultwise._situation.evidence import evidence_left_open, observations_in
from faultwise._situation.implications import Implications, implications
from faultwise._situation.resolved import ResolvedSituation, as_evidence

if TYPE_CHECKING:
    from faultwise._situation.timers import Proposition


def with_implications(core: Core, seen: ResolvedSituation, table: EventTable, backdated: Collection[str]) -> Conditions:
    """The conditions of a situation that has evidence. `backdated` are the failures dated by their symptoms."""
    implied = _implications_of(core, seen, table, backdated)
    situation = _with_what_is_implied(core, seen, implied)
    if earlier := _dated_by_failed_starts(situation, seen, implied.likely_starts):
        implied_earlier = _implications_of(core, earlier, table, backdated)
        redated = _with_what_is_implied(core, earlier, implied_earlier)
        # Had it begun so early, a delay might have overtaken something that was seen.
        if redated.outdated == situation.outdated and _unexplained(redated) <= _unexplained(situation):
            implied, situation = implied_earlier, redated
    conditions = Conditions.of(core, situation, table)
    if not (implied.pinned and conditions.evidence):
        return conditions
    evidence = evidence_left_open(conditions)
    explained = tuple(formula for formula in situation.evidence if formula not in evidence)
    return Conditions.of(core, replace(situation, evidence=evidence, explained=explained), table)


def _implications_of(
    core: Core, seen: ResolvedSituation, table: EventTable, backdated: Collection[str]
) -> Implications:
    observations = observations_in(seen)
    try:
        return implications(Conditions.of(core, _by_the_statements_alone(core, seen), table), observations)
    except InputError:
        if not backdated:
            raise
    # With causes so old, an observation is out of date. It is read as it was before they were reported.
    unreported = replace(
        seen,
        pinned={name: state for name, state in seen.pinned.items() if name not in backdated},
        ages={name: age for name, age in seen.ages.items() if name not in backdated},
        history={name: changes for name, changes in seen.history.items() if name not in backdated},
    )
    return implications(Conditions.of(core, _by_the_statements_alone(core, unreported), table), observations)


def _by_the_statements_alone(core: Core, seen: ResolvedSituation) -> ResolvedSituation:
    """With the past as the statements alone tell it. They may explain an observation, so that it implies nothing."""
    if not core.plant.delays:
        return seen
    from faultwise._situation.replay import replayed, unobserved

    return replace(replayed(core, unobserved(seen)), observed=seen.observed)


def _with_what_is_implied(core: Core, seen: ResolvedSituation, implied: Implications) -> ResolvedSituation:
    """The situation with the implications written into it, and its past replayed with them."""
    pinned = {**seen.pinned, **dict.fromkeys(implied.pinned, True)}
    ages = {proposition: max(age, seen.age(proposition)) for proposition, age in implied.ages.items()}
    suspects = {**seen.suspects, **implied.suspects}
    situation = replace(
        seen,
        pinned=pinned,
        implied=implied.settled,
        suspects={name: suspect for name, suspect in suspects.items() if name not in pinned},
        outlasted=implied.outlasted,
        cleared=implied.cleared,
        ages={**seen.ages, **ages},
        # An age that the observations imply goes before a shorter one that was given with them.
        history={name: changes for name, changes in seen.history.items() if ages.get(name, 0.0) <= changes[0]},
    )
    if not core.plant.delays:
        return situation
    from faultwise._situation.replay import replayed

    return _without_outdated_observations(replayed(core, situation, frozenset(implied.not_yet)))


def _without_outdated_observations(situation: ResolvedSituation) -> ResolvedSituation:
    """A supply that was seen on battery longer ago than the battery lasts is so no more. Its causes remain."""
    from faultwise._situation.timers import formula_of

    plant, timers = situation.plant, situation.timers
    assert timers
    of_conclusions = ((name, holds) for name, holds in situation.observed if name in plant.rules_for)
    outdated = {(name, holds) for name, holds in of_conclusions if timers.truth[name] != holds}
    implied = {proposition: state for proposition, state in situation.implied.items() if proposition in timers.known}
    evidence = list(situation.evidence)
    if outdated:
        dropped = {as_evidence(plant, name, holds) for name, holds in outdated}
        evidence = [formula for formula in evidence if formula not in dropped]
        evidence += [formula_of(proposition) for proposition, holds in implied.items() if holds]
    return replace(
        situation,
        observed=situation.observed - outdated,
        evidence=tuple(dict.fromkeys(evidence)),
        implied=implied,
        outdated=tuple(text for text in situation.stated.observed if plant.observation(text) in outdated),
        timers=timers.left_to_the_rules(),
    )


def _dated_by_failed_starts(
    situation: ResolvedSituation, seen: ResolvedSituation, starts: Collection[str]
) -> ResolvedSituation | None:
    """`seen`, with each symptom that may well be due to one of these failed starts dated from the demand.

    It has been so since then, however late it was noticed. The result is None if that makes no symptom older.
    """
    if not starts:
        return None
    symptoms = (name for name, holds in seen.observed if holds and name in seen.plant.rules_for)
    by_start = {symptom: _age_if_a_start_failed(situation, seen, symptom, starts) for symptom in symptoms}
    ages: dict[Proposition, float] = {symptom: age for symptom, age in by_start.items() if age > seen.age(symptom)}
    if not ages:
        return None
    history = {name: changes for name, changes in seen.history.items() if name not in ages}
    return replace(seen, ages={**seen.ages, **ages}, history=history)


def _age_if_a_start_failed(
    situation: ResolvedSituation, seen: ResolvedSituation, symptom: str, starts: Collection[str]
) -> float:
    from faultwise._situation.replay import long_ago

    delays = situation.plant.delays
    assert delays
    assert situation.timers
    held, lead_hours = situation.timers.held, situation.plant.lead_hours(symptom)
    by_start = [held.get(delays.demands[start], 0.0) - lead_hours[start] for start in starts if start in lead_hours]
    # The symptom may also need a failure that came after the demand.
    by_failure = [situation.age(name) - lead_hours[name] for name in seen.out_of_service() if name in lead_hours]
    through_their_delays = [hours for hours in by_failure if hours >= 0]
    return min(max(by_start, default=0.0), min(through_their_delays, default=math.inf), long_ago(delays))


def _unexplained(situation: ResolvedSituation) -> set[str]:
    """The observed conclusions that the rules do not bear out."""
    known = situation.timers.known if situation.timers else {}
    return {name for name, _ in situation.observed if name in situation.plant.rules_for and name in known}
