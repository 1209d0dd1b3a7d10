"""The chances of the helpers, which tell a delayed rule how old each outage is.

An event has a *ladder* of helpers, one for each window that the rules ask about, shortest first. A helper's chance is
that of outlasting its window, given that the shorter ones were outlasted. A second ladder serves the rules that wait
for the event's absence: its helpers say that the event was down within their windows. The chances come from the event's
law, unless the situation knows better.
"""

import itertools
import math
import operator
from collections.abc import Collection, Mapping, Sequence

from faultwise._model.chance import INSTANT, Chance, Clock
from faultwise._model.delays import Delays
from faultwise._model.formula import all_of
from faultwise._model.laws.group import COMMON_CAUSE
from faultwise._model.laws.law import Law
from faultwise._model.plant import Plant
from faultwise._situation.resolved import ResolvedSituation, Suspect

_YES = Chance(1.0, 0.0)
_NO = Chance(0.0, 1.0)


def usual_helper_chances(plant: Plant, delays: Delays, clock: Clock) -> list[Chance]:
    """The chance of every helper with nothing stated, in the order of `delays.helpers`."""
    by_law_and_windows: dict[object, list[Chance]] = {}
    chances = []
    for name in delays.events:
        law = plant.events[name].law
        key = law, tuple(delays.down.get(name, ())), tuple(delays.up.get(name, ()))
        if key not in by_law_and_windows:
            by_law_and_windows[key] = helper_chances(delays, name, law, clock)
        chances += by_law_and_windows[key]
    # No timer is known to have run out, and each may have, so the ages decide.
    return chances + [_NO, _YES] * len(delays.timers)


def helper_chances(
    delays: Delays, event: str, law: Law, clock: Clock, since: Mapping[str, float] | None = None
) -> list[Chance]:
    """The chances of an event's helpers under a law, in the order of `delays.helpers_of`.

    `since` is from `part_ages`. A helper's flow is what its Birnbaum importance counts for in a frequency.
    """
    now = law.chance(clock)
    down_so_long = [now, *(law.down_for(clock, window, since) for window in delays.down.get(event, ()))]
    chances = []
    for shorter, longer in itertools.pairwise(down_so_long):
        if shorter.probability:
            share = min(1.0, longer.probability / shorter.probability)
            flow = (longer.failures_per_hour - share * shorter.failures_per_hour) / shorter.probability
            chances.append(Chance(share, 1 - share, flow, exact=longer.exact))
        else:  # If it is never down, then were it down all the same, nothing says that it would end.
            chances.append(_NO if now.probability else _YES)
    return_rate = now.repairs_per_hour / now.complement if now.complement > 0 and now.repairs_per_hour > 0 else 0.0
    for shorter_window, window in itertools.pairwise([0.0, *delays.up.get(event, ())]):
        exponent = -return_rate * (window - shorter_window)
        chances.append(Chance(-math.expm1(exponent), math.exp(exponent)))
    return chances


def part_ages(situation: ResolvedSituation, name: str) -> dict[str, float]:
    """By key, the hours that a group's failed parts have been down. A cause that they may share is as old."""
    failed, group = situation.failed_parts_of(name), situation.degraded.get(name)
    ages = {situation.plant.parts[part].key: situation.age(part) for part in failed}
    if group and group.has_suspected_common_cause:
        seen = [part for part in failed if (part, True) in situation.observed]
        ages[COMMON_CAUSE] = max(map(situation.age, seen), default=0.0)
    return ages


def helper_chances_in(situation: ResolvedSituation, delays: Delays) -> dict[str, Chance]:
    """The chances of those helpers that the situation has a say in."""
    affected = situation.known_events.union(
        situation.supposed_laws, situation.suspects, situation.outlasted, delays.events.keys() & situation.ages.keys()
    )
    chances: dict[str, Chance] = {}
    for event in delays.events:
        if event in affected or situation.takeover_chance:
            chances.update(zip(delays.helpers_of(event), _ladders(situation, delays, event), strict=True))
    return chances | _timer_chances(situation, delays)


def _ladders(situation: ResolvedSituation, delays: Delays, event: str) -> list[Chance]:
    """The helpers that say how long the event has been down, then those that say how lately it was."""
    is_down = _known_state(situation, event)
    if is_down is None:
        return _ladders_in_doubt(situation, delays, event)
    age = situation.age(event) + INSTANT
    outlasts = [_YES if not is_down or window <= age else _NO for window in delays.down.get(event, ())]
    ended = [_NO if is_down or window <= age else _YES for window in delays.up.get(event, ())]
    return outlasts + ended


def _known_state(situation: ResolvedSituation, event: str) -> bool | None:
    """Whether an event is down, if both that and its age are known."""
    if event in situation.pinned:
        return situation.pinned[event]
    if event not in situation.ages:
        return None
    return True if situation.is_down(event) else situation.law(event).house_state


def _ladders_in_doubt(situation: ResolvedSituation, delays: Delays, event: str) -> list[Chance]:
    """The ladders of an event that may or may not be down: by its law, corrected by what is known."""
    down, up = delays.down.get(event, []), delays.up.get(event, [])
    usual = helper_chances(delays, event, situation.law(event), situation.clock, part_ages(situation, event))
    outlasts, ended = usual[: len(down)], usual[len(down) :]
    if event in situation.ages:  # It has come back lately.
        age = situation.age(event) + INSTANT
        ended = [_YES if window > age else chance for window, chance in zip(up, ended, strict=True)]
    least_age = situation.outlasted.get(event, 0.0) + INSTANT
    outlasts = [_YES if window <= least_age else chance for window, chance in zip(down, outlasts, strict=True)]
    if suspect := situation.suspects.get(event):
        outlasts = _as_a_suspect(outlasts, down, suspect, _windows_weighed(situation, delays, event))
    elif situation.takeover_chance:
        outlasts = _with_takeovers(outlasts, situation.takeover_chance)
    return outlasts + ended


def _windows_weighed(situation: ResolvedSituation, delays: Delays, suspect: str) -> list[float]:
    """The windows that the evidence speaks of, and so is weighed against their usual chances. That is only for now."""
    if situation.hours_later:
        return []
    against = delays.windows_against(all_of(situation.evidence)).get(suspect, ())
    lead_hours = situation.suspects[suspect].lead_hours + INSTANT
    return [window for window in delays.down.get(suspect, ()) if window <= lead_hours or window in against]


def _as_a_suspect(
    usual: Sequence[Chance], windows: Sequence[float], suspect: Suspect, weighed: Collection[float]
) -> list[Chance]:
    """A suspect is as old as the observation. It is older only by coincidence, as it might be with nothing observed."""
    chances = []
    coincidence = suspect.incidental  # the chance that is still to be applied, at the first window that is too long
    for chance, window in zip(usual, windows, strict=True):
        if window <= suspect.hours + INSTANT:
            chances.append(chance if window in weighed else _YES)
            coincidence *= chance.probability
        else:
            chances.append(_with_probability(coincidence * chance.probability))
            coincidence = 1.0
    return chances


def _with_takeovers(ladder: Sequence[Chance], takeover_chance: float) -> list[Chance]:
    """The ladder if an outage that took over from another counts as having outlasted every window."""
    reached = itertools.accumulate((chance.probability for chance in ladder), operator.mul, initial=1.0)
    raised = [share + (1 - share) * takeover_chance for share in reached]
    return [_with_probability(longer / shorter) for shorter, longer in itertools.pairwise(raised)]


def _with_probability(probability: float) -> Chance:
    return Chance(probability, max(0.0, 1 - probability))


def _hours_since_a_switch_moved(situation: ResolvedSituation) -> float:
    return min((age for name, age in situation.ages.items() if name in situation.plant.settings), default=math.inf)


def _timer_chances(situation: ResolvedSituation, delays: Delays) -> dict[str, Chance]:
    """The helpers by which the replay of the past overrules the ages.

    Ages cannot show a cause that has ended or is unknown, and switch positions have none.
    """
    if not (timers := situation.timers):
        return {}
    since_a_switch_moved = _hours_since_a_switch_moved(situation)
    under_evidence = delays.signs_under(all_of(situation.evidence))
    held, chances = timers.held, {}
    for timer in delays.timers:
        rule = timer.rule
        if rule not in held:
            continue
        signs = delays.signs_under(rule.condition)
        if rule not in timers.known and any(signs.get(name, 1) < 1 for name in situation.suspects):
            continue  # The replay takes the suspects to work, so this condition may not have held at all.
        hours_held = held[rule] + INSTANT
        if hours_held >= timer.hours:
            # A delay that the evidence rests on is left to show how old its causes are.
            was_seen = rule in situation.implied and rule.conclusion not in under_evidence
            if was_seen or timers.steady_for(rule) + INSTANT < timer.hours:
                chances[timer.has_run_out] = _YES
        elif since_a_switch_moved <= hours_held or delays.negates_a_delay(rule):
            chances[timer.may_have_run_out] = _NO
    return chances
