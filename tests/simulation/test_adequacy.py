"""Whether an outage log is plausible under a model."""

import pytest
from scipy import stats

import faultwise
from oracle import approx


def single_event(figures):
    return f"events: {{x: {{{figures}}}}}\ngoals: [x]\n"


@pytest.mark.parametrize(
    ("outages", "length", "plausible"),
    [(9, 5, (True, True)), (30, 1.5, (True, False)), (9, 50, (False, True)), (0, 0, (False, False))],
)
def test_adequacy(load, write, outages, length, plausible):
    log = write("start,end\n" + "".join(f"{200 * i},{200 * i + length}\n" for i in range(outages)), "log.csv")
    result = faultwise.adequacy(load(single_event("failure_rate: 1e-3, mttr: 5")), log, hours=10_000, runs=20_000)
    assert (result.availability.plausible, result.outages.plausible) == plausible
    tail = min(stats.poisson.cdf(outages, 9.95), stats.poisson.sf(outages - 1, 9.95))
    assert result.outages.p_value == approx(2 * tail, abs=0.03)
