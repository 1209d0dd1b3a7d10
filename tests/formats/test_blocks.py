"""The bundled blocks, against closed forms."""

import math

import pytest

import faultwise
from faultwise._files import bundled
from oracle import approx


def out(per_year, hours):
    """The unavailability of something that fails so often, and is then out for so long."""
    return per_year * hours / (8760 + per_year * hours)


def any_fails(*chances):
    return 1 - math.prod(1 - chance for chance in chances)


BUS, INVERTER, CHANNEL = out(0.00949, 7.29), 8 / 100_008, 24 / 20_024


FEED = (out(1.956, 1.32), out(0.04717, 1.82), out(0.10154, 4), out(0.00111, 5), out(0.00185, 0.5))


BLOCKS = {
    "utility-feed": (
        "upstream_lost: p",
        "lost",
        any_fails(0.1, *FEED),
    ),
    "standby-generator": (
        "support_lost: p",
        "lost",
        any_fails(0.1, out(0.1235, 18.28), 0.01, out(0.000603, 11.22), out(0.00553, 2)),
    ),
    "dual-feed": ("normal_lost: p, reserve_lost: q", "lost", any_fails(out(0.005, 4), 0.1 * any_fails(0.2, 0.002))),
    "ups": ("mains: p", "lost", INVERTER * any_fails(0.1, 0.005) + (1 - INVERTER) * 0.1 * 0.05),
    "battery-ups": ("mains: p", "lost", any_fails(0.1, INVERTER * 0.005)),  # A loss for good outlasts the battery.
    "day-tank": ("running: p, store_lost: q", "draining", 0.1 * any_fails(0.2, out(0.2, 12))),
    "on-demand-generator": (
        "called: p, support_lost: q",
        "lost",
        any_fails(0.2, out(0.1235, 18.28), 0.01, out(0.00553, 2)),
    ),
    "bus-tie": ("feed_a_lost: p, feed_b_lost: q", "a_lost", any_fails(BUS, 0.1 * any_fails(out(0.00553, 2), BUS, 0.2))),
    "voted-controller": ("power_lost: p", "lost", any_fails(0.1, 3 * CHANNEL**2 - 2 * CHANNEL**3, 8 / 2_000_008)),
}


@pytest.mark.parametrize("block", bundled("blocks"))
def test_blocks_against_closed_forms(load, block):
    inputs, output, expected = BLOCKS[block]
    model = load(
        f"events: {{p: {{probability: 0.1}}, q: {{probability: 0.2}}}}\n"
        f"include: [{{block: {block}, as: x, with: {{{inputs}}}}}]"
    )
    assert faultwise.analyze(model, goals=[f"x.{output}"]).goals[f"x.{output}"].probability == approx(expected)
