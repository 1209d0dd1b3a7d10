"""Open-PSA's periodically tested component: a chain over the states working, failed unnoticed, and under repair."""

import math
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray


class PeriodicTest(NamedTuple):
    """The fields are in the order of the format's long form."""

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
        if min(self) < 0 or not self.test_hours <= self.interval > 0:
            raise ValueError("its figures must not be negative, and the interval must be longer than a test")
        if max(self.broken_by_test, self.detected, self.bad_restart) > 1:
            raise ValueError("its probabilities must be between 0 and 1")
        state = self._standby(min(hour, self.first_test))[0]
        if hour <= self.first_test:
            return float(state[1:].sum())
        periods, rest = divmod(hour - self.first_test, self.interval)
        period = self._test(self.test_hours) @ self._standby(self.interval - self.test_hours)
        state = state @ np.linalg.matrix_power(period, int(periods))
        if rest > self.test_hours:
            return float((state @ self._test(self.test_hours) @ self._standby(rest - self.test_hours))[1:].sum())
        test = self._test(rest)
        return float((state @ test)[1:].sum() + (0.0 if self.available_in_test else state[0] * test[0, 0]))

    def _standby(self, hours: float) -> NDArray[np.float64]:
        repaired = -math.expm1(-self.repair_rate * hours)
        gap = abs(self.repair_rate - self.rate)
        window = -math.expm1(-gap * hours) / gap if gap else hours
        back = (1 - self.bad_restart) * self.repair_rate * math.exp(-min(self.rate, self.repair_rate) * hours) * window
        failed = -math.expm1(-self.rate * hours)
        return np.array([[1 - failed, failed, 0], [0, 1, 0], [back, max(0.0, repaired - back), 1 - repaired]])

    def _test(self, hours: float) -> NDArray[np.float64]:
        failed = self.broken_by_test - (1 - self.broken_by_test) * math.expm1(-self.rate_in_test * hours)
        found = np.array([0, 1 - self.detected, self.detected])
        return np.array([np.array([1 - failed, 0, 0]) + failed * found, found, self._standby(hours)[2]])
