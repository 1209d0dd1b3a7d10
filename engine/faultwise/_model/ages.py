"""The chance that an event has been on for at least so long, under each law."""

import itertools
import math
from collections.abc import Mapping
from dataclasses import replace

import numpy as np

from faultwise._model import laws, repair
from faultwise._model.chance import Chance, Clock, IndependentChances
from faultwise._model.delays import INSTANT

_NEVER = Chance(0.0, 1.0)
_CELLS, _SAMPLES = 400, 9


def down_for(law: laws.Law, clock: Clock, hours: float, since: Mapping[str, float] | None = None) -> Chance:
    """Its `failures_per_hour` is how often an outage reaches that age. `since` is for a group's failed parts."""
    if isinstance(law, laws.Group):
        return _of_group(law, clock, hours, since or {})
    if isinstance(law, laws.Share):
        whole = down_for(law.whole, clock, hours)
        return _with(whole, law.fraction * whole.probability, law.fraction * whole.failures_per_hour)
    if isinstance(law, laws.Repaired):
        return _of_repaired(law, clock, hours)
    if isinstance(law, laws.Tested):
        return _of_tested(law, clock, hours)
    if not (chance := law.chance(clock)).has_rate:  # As in a history, it has always been so.
        return chance
    if hours > clock.hour:
        return _NEVER
    earlier = law.chance(clock._replace(hour=clock.hour - hours))
    if isinstance(law, laws.Markov):
        lasts = math.exp(-law.repair_rate * hours)
        return _with(earlier, earlier.probability * lasts, earlier.failures_per_hour * lasts)
    return earlier


def can_end(law: laws.Law) -> bool:
    if isinstance(law, laws.Group):
        return any(map(can_end, law.structure()[1].values()))
    if isinstance(law, laws.Share):
        return can_end(law.whole)
    return isinstance(law, laws.Repaired | laws.Tested) or (isinstance(law, laws.Markov) and law.repair_rate > 0)


def _with(like: Chance, probability: float, flow: float) -> Chance:
    return Chance(probability, 1 - probability, flow, 0.0, True, like.exact)


def _of_group(group: laws.Group, clock: Clock, hours: float, since: Mapping[str, float]) -> Chance:
    failed, parts = group.structure()
    chances = {
        key: _NEVER if since.get(key, math.inf) < hours - INSTANT else down_for(law, clock, hours)
        for key, law in parts.items()
    }
    aged = IndependentChances().evaluate(failed, chances)
    is_parallel = group.need == 1 and all(key.startswith("unit") for key in parts)
    if group.cold:
        if not (can_end(group) or group.stated):
            return group.chance(clock._replace(hour=max(0.0, clock.hour - hours)))
        # Once all are down, none runs, so the outage ends as it would in a hot group.
        cold, hot = group.chance(clock), replace(group, cold=False).chance(clock).probability
        scale = cold.probability / hot if hot else 0.0
        is_settled = clock.long_run and all(isinstance(law, laws.Repaired | laws.Switch) for law in parts.values())
        aged = _with(cold, scale * aged.probability, scale * aged.failures_per_hour)
        aged = aged._replace(exact=cold.exact and is_settled)
    changing = sum(law.chance(clock).has_rate for law in parts.values())
    return aged._replace(exact=aged.exact and (is_parallel or changing < 2 or not can_end(group)))


def _of_tested(law: laws.Tested, clock: Clock, hours: float) -> Chance:
    now, interval = law.chance(clock), law.interval_hours
    if law.is_averaged(clock):
        if hours >= interval:
            return _NEVER
        late = laws.Tested(law.rate, interval - hours).chance(clock).probability
        return _with(now, late * (1 - hours / interval), -math.expm1(-law.rate * (interval - hours)) / interval)
    first = interval if law.first_test_hours is None else law.first_test_hours
    untested = (clock.hour if clock.hour <= first else (clock.hour - first) % interval or interval) - hours
    return repair.two_state(0.0, law.rate, 0.0, untested) if untested >= 0 else _NEVER


def _of_repaired(law: laws.Repaired, clock: Clock, hours: float) -> Chance:
    own, now = law.repair, law.chance(clock)
    if not now.probability or (not clock.long_run and hours > clock.hour):
        return _NEVER
    lasts, beyond = repair_tail(own, hours)
    if clock.long_run:
        return _with(now, now.failures_per_hour * beyond, now.failures_per_hour * lasts)
    earlier = repair.at_hour(law.rate, own, clock.hour - hours)
    if own.is_memoryless:
        return _with(now, earlier.probability * lasts, earlier.failures_per_hour * lasts)
    older = _older_if_fixed(law, clock.hour, hours) if own.is_fixed else _older(law, clock.hour, hours)
    return _with(now, min(older, now.probability), earlier.failures_per_hour * lasts)


def repair_tail(own: repair.Repair, hours: float) -> tuple[float, float]:
    """The chance that a repair takes longer than this, and the mean of the time by which it does."""
    rest = hours - own.delay_hours
    if own.is_fixed or rest <= 0:
        return float(hours < own.down_hours), max(0.0, own.down_hours - hours)
    if own.law == "exponential":
        return (lasts := math.exp(-rest / own.mean_hours)), lasts * own.mean_hours
    z = math.log(rest / own.mean_hours) / own.sigma + own.sigma / 2
    lasts, weighted = (math.erfc(value / math.sqrt(2)) / 2 for value in (z, z - own.sigma))
    return lasts, max(0.0, own.mean_hours * weighted - rest * lasts)


def _older_if_fixed(law: laws.Repaired, hour: float, hours: float) -> float:
    """The failures from one repair time ago until `hours` ago, integrated either side of the kink."""
    length = law.repair.down_hours
    first, last = max(0.0, hour - length), hour - hours
    if last <= first:
        return 0.0
    points, weights = np.polynomial.legendre.leggauss(24)
    total = 0.0
    for start, end in itertools.pairwise([first, min(last, max(first, hour // length * length)), last]):
        half = (end - start) / 2
        flows = [repair.at_hour(law.rate, law.repair, start + half * (1 + x)).failures_per_hour for x in points]
        total += half * float(weights @ flows)
    return total


def _older(law: laws.Repaired, hour: float, hours: float) -> float:
    """Sums over the ages, with the rate of failures interpolated: an approximation, as the chance itself is."""
    span = min(hour - hours, 50 * law.repair.down_hours)
    known = hours + span * np.linspace(0.0, 1.0, _SAMPLES) ** 2
    flows = [repair.at_hour(law.rate, law.repair, max(0.0, hour - age)).failures_per_hour for age in known.tolist()]
    ages = np.append(hours + span * np.linspace(0.0, 1.0, _CELLS), hour)
    spent = -np.diff([repair_tail(law.repair, age)[1] for age in ages.tolist()])
    return float(spent @ np.interp((ages[1:] + ages[:-1]) / 2, known, flows))
