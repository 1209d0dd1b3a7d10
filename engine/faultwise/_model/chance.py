"""How likely an event is, and how often it comes and goes."""

from typing import NamedTuple

from faultwise._model.formula import Algebra

HOURS_PER_YEAR = 8760.0


class Clock(NamedTuple):
    """When events are taken.

    In the long run the hour matters only to what is never repaired, and to what is tested on a known schedule.
    With `averages_tests`, the latter is averaged over its cycle as well.
    """

    hour: float
    long_run: bool
    averages_tests: bool = False


class Chance(NamedTuple):
    """The complement is kept beside the probability, because `1 - p` loses small values."""

    probability: float
    complement: float
    failures_per_hour: float = 0.0
    repairs_per_hour: float = 0.0
    has_rate: bool = False
    exact: bool = True


class IndependentChances(Algebra[Chance]):
    """Combines events that share no cause, as the units of one group do."""

    def constant(self, truth: bool) -> Chance:
        return Chance(float(truth), float(not truth))

    def negate(self, value: Chance) -> Chance:
        return Chance(value.complement, value.probability, value.repairs_per_hour, value.failures_per_hour, *value[4:])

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
            min(1.0, sum(states[minimum:])),
            min(1.0, sum(states[:minimum])),
            up[minimum - 1],
            down[minimum - 1],
            any(value.has_rate for value in values),
            all(value.exact for value in values),
        )


def _add_event(by_count: list[float], event: Chance, states: list[float], flow: float) -> list[float]:
    return [
        same * event.complement + fewer * event.probability + state * flow
        for same, fewer, state in zip([*by_count, 0.0], [0.0, *by_count], [*states, 0.0], strict=True)
    ]
