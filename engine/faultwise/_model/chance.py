"""How likely an event is, how often it comes and goes, and the time at which that is asked."""

from typing import NamedTuple

from faultwise._model.formula import Algebra

HOURS_PER_YEAR = 8760.0
# Times closer than this many hours are the same: 20 min and 10 min make half an hour.
INSTANT = 1e-9


class Clock(NamedTuple):
    """The time at which events are taken: an `hour` since all was new, or the `long_run`.

    In the long run the hour matters only to what is never repaired, and to what is tested on a known schedule.
    With `averages_tests`, the latter is averaged over its cycle as well.
    """

    hour: float
    long_run: bool
    averages_tests: bool = False

    def earlier(self, hours: float) -> "Clock":
        """The clock so many hours before, but not before hour 0."""
        return self._replace(hour=max(0.0, self.hour - hours))


class Chance(NamedTuple):
    """What a law says of its event at one time.

    Attributes:
        probability: That the event holds.
        complement: That it does not. It is kept beside the probability, because `1 - p` loses small values.
        failures_per_hour: How often the event begins, whatever its state now.
        repairs_per_hour: How often it ends.
        has_rate: Whether those two are known. A bare probability does not say how often.
        exact: False if the figures are an approximation, which results then say.
    """

    probability: float
    complement: float
    failures_per_hour: float = 0.0
    repairs_per_hour: float = 0.0
    has_rate: bool = False
    exact: bool = True


NEVER = Chance(0.0, 1.0)


def outage_chance(probability: float, reached_per_hour: float, *, exact: bool) -> Chance:
    """The chance of an outage of some age, and how often one reaches that age."""
    return Chance(probability, 1 - probability, reached_per_hour, has_rate=True, exact=exact)


class IndependentChances(Algebra[Chance]):
    """Combines events that share no cause, as the units of one group do."""

    def constant(self, truth: bool) -> Chance:
        return Chance(1.0, 0.0) if truth else NEVER

    def negate(self, value: Chance) -> Chance:
        probability, complement, failures, repairs, has_rate, exact = value
        return Chance(complement, probability, repairs, failures, has_rate, exact)

    def conjoin(self, values: list[Chance]) -> Chance:
        return self.at_least(len(values), values)

    def at_least(self, minimum: int, values: list[Chance]) -> Chance:
        # By the number of events that hold: its probability, and the flows up to and back from one more.
        states, up, down = [1.0], [0.0], [0.0]
        for value in values:
            up = _add_event(up, value, states, value.failures_per_hour)
            down = _add_event(down, value, states, value.repairs_per_hour)
            states = _add_event(states, value, states, 0.0)
        return Chance(
            probability=min(1.0, sum(states[minimum:])),
            complement=min(1.0, sum(states[:minimum])),
            failures_per_hour=up[minimum - 1],
            repairs_per_hour=down[minimum - 1],
            has_rate=any(value.has_rate for value in values),
            exact=all(value.exact for value in values),
        )


def _add_event(by_count: list[float], event: Chance, states: list[float], flow: float) -> list[float]:
    """Figures by the number of events that hold, with one more event counted, which adds a `flow` of its own."""
    return [
        same * event.complement + fewer * event.probability + state * flow
        for same, fewer, state in zip([*by_count, 0.0], [0.0, *by_count], [*states, 0.0], strict=True)
    ]
