"""Safety measures, and the comparison of programmes."""

import pytest

import faultwise
from oracle import approx


def single_event(figures):
    return f"events: {{x: {{{figures}}}}}\ngoals: [x]\n"


def test_the_safest_acceptable_programme_is_recommended():
    """An independent simulation gives shortfall risks of 0.123, 0.181 with briefing and lockout, and 0.313 with all."""
    comparison = faultwise.simulate(faultwise.load("bridge"), runs=30_000, compare=True, acceptable=0.35).comparison
    risks = {programme.measures: programme.shortfall_probability for programme in comparison.programmes}
    assert [risks[()], risks["briefing", "lockout"], risks["briefing", "lockout", "rcd"]] == approx(
        [0.123, 0.181, 0.313], abs=0.012
    )
    assert (len(risks), comparison.recommended) == (8, ("briefing", "lockout", "rcd"))


@pytest.mark.sweep
@pytest.mark.parametrize(("acceptable", "recommended"), [(0.1, None), (0.133, ())])
def test_a_strict_limit_leaves_no_programme_or_the_empty_one(acceptable, recommended):
    result = faultwise.simulate(faultwise.load("bridge"), runs=30_000, compare=True, acceptable=acceptable)
    assert result.comparison.recommended == recommended


def test_programmes_share_their_random_numbers_and_required_measures(load):
    model = load(
        single_event("failure_rate: 1e-3, mttr: 5") + "safety: {a: {required: true}, b: {risk_factor: 0.5, device: 0}}"
    )
    safer, plain = faultwise.simulate(model, runs=500, required=0.995, compare=True).comparison.programmes
    assert (safer.measures, plain.measures, safer.mean_availability) == (("a", "b"), ("a",), plain.mean_availability)


def test_measures_are_exact_in_analyze():
    q, device = 0.01 / 1.01, 1e-4 / 1.0001
    goal = faultwise.analyze(faultwise.load("bridge"), measures=["briefing", "lockout", "rcd"]).goals["outage"]
    assert goal.availability == approx((1 - (2 * q**2 + 2 * q**3 - 5 * q**4 + 2 * q**5)) * (1 - device))
