"""What a new kind of law gets from `Law`: each default is either right for it, or refuses."""

import math
from dataclasses import dataclass

import pytest

import faultwise
from faultwise._formats.rule_base.event_keys import law_fields
from faultwise._model.chance import Chance, Clock
from faultwise._model.laws.group import Group
from faultwise._model.laws.law import Law
from oracle import approx

CLOCK = Clock(50.0, long_run=False)


@dataclass(frozen=True)
class UniformLife(Law):
    """Fails at any hour of the first hundred with the same chance, and for good."""

    can_end = False

    def chance(self, clock):
        return Chance(clock.hour / 100, 1 - clock.hour / 100, 1 / 100, has_rate=True)

    def describe(self):
        return "a uniform life"


class ResetDaily(UniformLife):
    can_end = True


def test_the_defaults_are_right_for_a_failure_that_never_ends():
    law = UniformLife()
    assert law.down_for(CLOCK, 20).probability == approx(0.3)
    assert law.down_for(CLOCK, 60).probability == 0
    assert law.rate_and_down_hours(CLOCK) == (approx(1 / 50), None)
    assert law.repair_jobs() == []
    assert law.with_longer_repairs(3) == law
    assert Group((law, law)).down_for(CLOCK, 20).probability == approx(math.pow(0.3, 2))


@pytest.mark.parametrize(
    "question",
    [
        lambda law: law.down_for(CLOCK, 20),
        lambda law: law.life_cycle(CLOCK),
        lambda law: law.repair_jobs(),
        lambda law: law.with_longer_repairs(3),
        lambda law: law.with_wait_for_crew(3),
        lambda law: law.scaled(2),
        lambda law: law.over_length(2),
    ],
)
@pytest.mark.parametrize("law", [ResetDaily(), Group((ResetDaily(),) * 2)], ids=["alone", "in a group"])
def test_what_no_default_can_know_is_refused(law, question):
    with pytest.raises(faultwise.InputError, match=r"cannot .*a uniform life"):
        question(law)


def test_a_law_with_no_spelling_is_not_written_as_another():
    assert law_fields(UniformLife()) is None
    assert law_fields(Group((UniformLife(),) * 2)) is None
