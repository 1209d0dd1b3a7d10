"""Open-PSA's periodically tested component, in its long forms: with repairs, and with tests that take time or miss.

It is a Markov chain over three states. Standby and test alternate, and each has a matrix of transitions.
"""

import math
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

_WORKING, _FAILED_UNNOTICED, _UNDER_REPAIR = range(3)


class PeriodicTest(NamedTuple):
    """The figures of such a component, in the order of the format's longest form. Rates are per hour.

    Attributes:
        rate: The failure rate in standby.
        rate_in_test: The failure rate during a test.
        repair_rate: The rate at which a failure that was found is repaired.
        interval: The hours from one test to the next.
        first_test: The hour of the first test.
        broken_by_test: The probability that starting a test makes it fail.
        test_hours: How long a test takes.
        available_in_test: 1 if it can serve during a test, and 0 if not.
        detected: The probability that a test finds a failure.
        bad_restart: The probability that it is still failed after a repair.
    """

    rate: float
    rate_in_test: float
    repair_rate: float
    interval: float
    first_test: float
    broken_by_test: float = 0.0
    test_hours: float = 0.0
    available_in_test: float = 1.0
    detected: float = 1.0
    bad_restart: float = 0.0

    def unavailability(self, hour: float) -> float:
        """The probability that it cannot serve at this hour. A `ValueError` says which figures are out of range."""
        self._check()
        state = self._standby(min(hour, self.first_test))[_WORKING]
        if hour <= self.first_test:
            return _chance_down(state)
        periods, rest = divmod(hour - self.first_test, self.interval)
        period = self._test(self.test_hours) @ self._standby(self.interval - self.test_hours)
        state = state @ np.linalg.matrix_power(period, int(periods))
        if rest > self.test_hours:
            return _chance_down(state @ self._test(self.test_hours) @ self._standby(rest - self.test_hours))
        test = self._test(rest)
        under_test = 0.0 if self.available_in_test else float(state[_WORKING] * test[_WORKING, _WORKING])
        return _chance_down(state @ test) + under_test

    def _check(self) -> None:
        has_sound_interval = self.interval > 0 and self.interval >= self.test_hours
        if min(self) < 0 or not has_sound_interval:
            raise ValueError("its figures must not be negative, and the interval must be longer than a test")
        if max(self.broken_by_test, self.detected, self.bad_restart) > 1:
            raise ValueError("its probabilities must be between 0 and 1")

    def _standby(self, hours: float) -> NDArray[np.float64]:
        """The transitions over so many hours with no test: a row for each state before, and a column for each after."""
        failed = -math.expm1(-self.rate * hours)
        repaired = -math.expm1(-self.repair_rate * hours)
        # `back` is the chance of a good repair with no failure after it: a convolution of two exponentials.
        gap = abs(self.repair_rate - self.rate)
        window = -math.expm1(-gap * hours) / gap if gap else hours
        back = (1 - self.bad_restart) * self.repair_rate * math.exp(-min(self.rate, self.repair_rate) * hours) * window
        return np.array([[1 - failed, failed, 0], [0, 1, 0], [back, max(0.0, repaired - back), 1 - repaired]])

    def _test(self, hours: float) -> NDArray[np.float64]:
        """The transitions over the first hours of a test. What is under repair is not tested."""
        failed = self.broken_by_test - (1 - self.broken_by_test) * math.expm1(-self.rate_in_test * hours)
        from_failed = np.array([0, 1 - self.detected, self.detected])
        from_working = np.array([1 - failed, 0, 0]) + failed * from_failed
        return np.array([from_working, from_failed, self._standby(hours)[_UNDER_REPAIR]])


def _chance_down(state: NDArray[np.float64]) -> float:
    return float(state[_FAILED_UNNOTICED] + state[_UNDER_REPAIR])
