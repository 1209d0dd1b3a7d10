"""What doubt about the figures does to a goal: many samples, in batched passes over one diagram."""

from dataclasses import dataclass, replace

import numpy as np

from faultwise._diagrams.diagram import Floats
from faultwise._diagrams.passes import root_values
from faultwise._errors import InputError
from faultwise._model import laws
from faultwise._model.chance import Clock
from faultwise._model.elements import Event
from faultwise._model.repair import NORMAL_95TH_PERCENTILE
from faultwise._progress import report_progress
from faultwise._result import Result
from faultwise._risk.assessment import Assessment, ratio
from faultwise._situation.conditions import Conditions

MOST_SAMPLES = 10_000_000
_BATCH = 1000


@dataclass(frozen=True)
class Uncertainty(Result):
    """Sampled estimates. `lower` and `upper` are the 5th and 95th percentiles of the goal's probability."""

    samples: int
    mean: float
    median: float
    lower: float
    upper: float


def uncertainties(assessment: Assessment, clock: Clock, samples: int, seed: int) -> list[Uncertainty]:
    if not 2 <= samples <= MOST_SAMPLES or seed < 0:
        raise InputError(f"the number of samples must be from 2 to {MOST_SAMPLES:,}, and the seed 0 or more")
    conditions = assessment.conditions
    events = conditions.core.plant.events
    if not (doubtful := [name for name, event in events.items() if event.error_factor > 1 or event.expression]):
        raise InputError("no figure is uncertain: give an event an `error_factor`, or an Open-PSA deviate")
    # No factor moves a probability of 0. The helpers of delays move with their events.
    moving = [name for name in doubtful if conditions.rows[conditions.table.index[name], 0] or events[name].expression]
    helpers = conditions.table.names[len(events) :]
    diagram = assessment.solution.freeing(
        [*(name for name in moving if name not in conditions.situation.pinned), *helpers]
    )
    draw, batches = np.random.default_rng(seed), []
    for start in range(0, samples, _BATCH):
        report_progress("Sampling the figures", start / samples)
        sampler = _Sampler(clock, draw, min(_BATCH, samples - start))
        chances = np.repeat(conditions.chances_in(diagram)[:, :, None], sampler.size, axis=2)
        for name in doubtful:
            if name in diagram.event_index and name not in conditions.situation.pinned:
                probabilities = sampler.probabilities(name, events[name]._replace(law=conditions.situation.law(name)))
                chances[diagram.event_index[name]] = probabilities, 1 - probabilities
                for helper, pairs in sampler.ages(conditions, name).items():
                    if helper in diagram.event_index:
                        chances[diagram.event_index[helper]] = pairs
        holds = root_values(diagram, chances)[:, 0]
        batches.append(ratio(holds[::2], holds[::2] + holds[1::2]) if conditions.evidence else holds)
    return [
        Uncertainty(samples, float(np.nanmean(values)), *np.nanquantile(values, [0.5, 0.05, 0.95]).tolist())
        for values in np.hstack(batches)
    ]


class _Sampler:
    """The events of one common-cause group share a draw, and so do those that share a parameter."""

    def __init__(self, clock: Clock, draw: "np.random.Generator", size: int) -> None:
        from faultwise._model.expressions import Evaluator

        self._clock, self._draw, self.size = clock, draw, size
        self._evaluate = Evaluator(clock.hour, (draw, size))
        self._factors: dict[tuple[str, str], Floats] = {}

    def probabilities(self, name: str, event: Event) -> Floats:
        law, share = (event.law.whole, event.law.fraction) if isinstance(event.law, laws.Share) else (event.law, 1.0)
        if event.expression:
            try:
                sampled = np.broadcast_to(self._evaluate(event.expression), self.size)
                if np.isnan(sampled).any():
                    raise ValueError("the result is not a number")
            except (ValueError, TypeError) as error:
                raise InputError(f"{event.source}: {name} cannot be sampled: {error}") from None
            return np.asarray(share * sampled.clip(0, 1))
        if (key := (event.group, "" if event.group else name)) not in self._factors:
            sigma = np.log(event.error_factor) / NORMAL_95TH_PERCENTILE
            self._factors[key] = self._draw.lognormal(-(sigma**2) / 2, sigma, self.size)
        return share * self._scaled_probabilities(law, self._factors[key])

    def ages(self, conditions: Conditions, name: str) -> dict[str, Floats]:
        """The helpers of an event under a delay, where how long it has been down depends on its rate."""
        delays, event, law = (
            conditions.core.plant.delays,
            conditions.core.plant.events[name],
            conditions.situation.law(name),
        )
        if not delays or name not in delays.events or event.expression:
            return {}
        from faultwise._situation.age_chances import helper_chances, part_ages

        law = law.whole if isinstance(law, laws.Share) else law
        if isinstance(law, laws.Repaired) and self._clock.long_run and name not in delays.up:
            return {}
        since, factors = (
            part_ages(conditions.situation, name),
            self._factors[event.group, "" if event.group else name].tolist(),
        )
        found = [
            [own[:2] for own in helper_chances(delays, name, _scaled(law, f), self._clock, since)] for f in factors
        ]
        return dict(zip(delays.helpers_of(name), np.array(found).transpose(1, 2, 0), strict=True))

    def _scaled_probabilities(self, law: laws.Law, factors: Floats) -> Floats:
        if isinstance(law, laws.Constant):
            return np.minimum(1.0, law.probability * factors)
        if isinstance(law, laws.Unrepaired):
            return -np.expm1(-law.rate * self._clock.hour * factors)
        if isinstance(law, laws.Repaired) and self._clock.long_run:
            odds = law.rate * law.repair.down_hours * factors
            return odds / (1 + odds)
        return np.array([_scaled(law, factor).chance(self._clock).probability for factor in factors.tolist()])


def _scaled(law: laws.Law, factor: float) -> laws.Law:
    """The law with its failures that many times as frequent."""
    match law:
        case laws.Constant(probability):
            return laws.Constant(min(1.0, probability * factor))
        case laws.Weibull(scale, shape, shift):
            return laws.Weibull(scale / factor ** (1 / shape), shape, shift)
        case laws.Group(units):
            return replace(law, units=tuple(_scaled(unit, factor) for unit in units))
        case laws.Unrepaired(rate) | laws.Repaired(rate) | laws.Tested(rate):
            return replace(law, rate=rate * factor)
    return law
