"""What doubt about the figures does to a risk: Monte Carlo samples of them, in batched passes over one diagram."""

from dataclasses import dataclass

import numpy as np

from faultwise._diagrams.diagram import Diagram, Floats
from faultwise._diagrams.passes.evaluation import root_values
from faultwise._errors import InputError
from faultwise._model.laws.repair import NORMAL_95TH_PERCENTILE
from faultwise._model.plant import Plant
from faultwise._result import Result
from faultwise._risk.assessment import Assessment, ratio
from faultwise._situation.conditions import Conditions
from faultwise._support.progress import report_progress

MOST_SAMPLES = 10_000_000
_SAMPLES_PER_BATCH = 1000


@dataclass(frozen=True)
class Uncertainty(Result):
    """The spread of a risk over samples of the uncertain figures. All are estimates.

    Attributes:
        samples: How many samples were drawn.
        mean: The mean of the risk.
        median: Its median.
        lower: Its 5th percentile.
        upper: Its 95th percentile.
    """

    samples: int
    mean: float
    median: float
    lower: float
    upper: float


def uncertain_events(plant: Plant) -> list[str]:
    """The events with an error factor, or with an Open-PSA expression that has a deviate."""
    return [name for name, event in plant.events.items() if event.error_factor > 1 or event.expression]


def uncertainties(assessment: Assessment, samples: int, seed: int) -> list[Uncertainty]:
    """The spread of each formula of an assessment."""
    if not 2 <= samples <= MOST_SAMPLES or seed < 0:
        raise InputError(f"the number of samples must be from 2 to {MOST_SAMPLES:,}, and the seed 0 or more")
    conditions = assessment.conditions
    uncertain = uncertain_events(conditions.core.plant)
    if not uncertain:
        raise InputError("no figure is uncertain: give an event an `error_factor`, or an Open-PSA deviate")
    sampled = [name for name in uncertain if name not in conditions.situation.pinned]
    diagram = _diagram_for_sampling(assessment, sampled)
    generator, batches = np.random.default_rng(seed), []
    for start in range(0, samples, _SAMPLES_PER_BATCH):
        report_progress("Sampling the figures", start / samples)
        batch = _Batch(conditions, generator, min(_SAMPLES_PER_BATCH, samples - start))
        holds = root_values(diagram, batch.chances(diagram, sampled))[:, 0]
        # Under evidence each formula has two roots: it holds with the evidence, and it fails with it.
        batches.append(ratio(holds[::2], holds[::2] + holds[1::2]) if conditions.evidence else holds)
    return [
        Uncertainty(samples, float(np.nanmean(risks)), *np.nanquantile(risks, [0.5, 0.05, 0.95]).tolist())
        for risks in np.hstack(batches)
    ]


def _diagram_for_sampling(assessment: Assessment, sampled: list[str]) -> Diagram:
    """A diagram in which all that a sample can move is a variable."""
    conditions, events = assessment.conditions, assessment.conditions.core.plant.events
    # No factor moves a probability of 0. The helpers of delays move with their events.
    moving = [name for name in sampled if conditions.rows[conditions.table.index[name], 0] or events[name].expression]
    helpers = conditions.table.names[len(events) :]
    return assessment.settled_diagram.freeing([*moving, *helpers])


class _Batch:
    """Some samples of the figures. The events of one common-cause group share a draw, as do those of one parameter."""

    def __init__(self, conditions: Conditions, generator: "np.random.Generator", size: int) -> None:
        from faultwise._model.laws.expressions import Evaluator  # Reports import this module, and seldom sample.

        self._situation = conditions.situation
        self._conditions = conditions
        self._clock = conditions.table.clock
        self._generator = generator
        self._size = size
        self._evaluate = Evaluator(self._clock.hour, (generator, size))
        self._factors_drawn: dict[tuple[str, str], Floats] = {}

    def chances(self, diagram: Diagram, sampled: list[str]) -> Floats:
        """By variable of the diagram: its pair in each sample."""
        index = diagram.event_index
        chances = np.repeat(self._conditions.chances_in(diagram)[:, :, None], self._size, axis=2)
        for name in filter(index.__contains__, sampled):
            probabilities = self._probabilities(name)
            chances[index[name]] = probabilities, 1 - probabilities
            for helper, pairs in self._helper_pairs(name).items():
                if helper in index:
                    chances[index[helper]] = pairs
        return chances

    def _probabilities(self, name: str) -> Floats:
        event = self._situation.plant.events[name]
        law, fraction = self._situation.law(name).whole_and_fraction()
        if not event.expression:
            return fraction * law.scaled_probabilities(self._clock, self._factors(name))
        try:
            values = np.broadcast_to(self._evaluate(event.expression), self._size)
        except (ValueError, TypeError) as error:
            raise InputError(f"{event.source}: {name} cannot be sampled: {error}") from None
        if np.isnan(values).any():
            raise InputError(f"{event.source}: {name} cannot be sampled: the result is not a number")
        return np.asarray(fraction * values.clip(0, 1))

    def _factors(self, name: str) -> Floats:
        """Lognormal factors on an event's failure rate, with a mean of 1 and a spread given by its error factor."""
        event = self._situation.plant.events[name]
        key = ("group", event.group) if event.group else ("event", name)
        if key not in self._factors_drawn:
            sigma = np.log(event.error_factor) / NORMAL_95TH_PERCENTILE
            self._factors_drawn[key] = self._generator.lognormal(-(sigma**2) / 2, sigma, self._size)
        return self._factors_drawn[key]

    def _helper_pairs(self, name: str) -> dict[str, Floats]:
        """The helpers of an event under a delay, where how long it has been down depends on its rate."""
        plant = self._situation.plant
        if not plant.delays or name not in plant.delays.events or plant.events[name].expression:
            return {}
        from faultwise._situation.age_chances import helper_chances, part_ages

        law, _ = self._situation.law(name).whole_and_fraction()
        if law.outage_length_ignores_rate(self._clock) and name not in plant.delays.up:
            return {}
        since, by_sample = part_ages(self._situation, name), []
        for factor in self._factors(name).tolist():
            chances = helper_chances(plant.delays, name, law.scaled(factor), self._clock, since)
            by_sample.append([(chance.probability, chance.complement) for chance in chances])
        return dict(zip(plant.delays.helpers_of(name), np.array(by_sample).transpose(1, 2, 0), strict=True))
