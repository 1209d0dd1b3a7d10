"""Times typed on the nights when the clocks change: in 2027, from 02:00 on 28 March and from 03:00 on 31 October."""

import time
from datetime import datetime

import pytest

from faultwise_web import _clock
from faultwise_web._times import Shifts


@pytest.fixture(autouse=True)
def central_europe(monkeypatch):
    with monkeypatch.context() as zone:
        zone.setenv("TZ", "CET-1CEST,M3.5.0,M10.5.0/3")
        time.tzset()
        yield
    time.tzset()


@pytest.mark.parametrize(
    ("now", "typed", "meant"),
    [
        ("2027-10-31 01:50+02:00", "02:30", "2027-10-31 02:30+02:00"),
        ("2027-10-31 02:45+02:00", "02:30", "2027-10-31 02:30+01:00"),
        ("2027-10-31 02:10+01:00", "02:30", "2027-10-31 02:30+01:00"),
        ("2027-10-31 02:45+01:00", "02:30", "2027-11-01 02:30+01:00"),
        ("2027-10-31 02:10+02:00", "2027-10-31 02:30", "2027-10-31 02:30+02:00"),
        ("2027-10-31 02:10+01:00", "2027-10-31 02:30", "2027-10-31 02:30+01:00"),
        ("2027-10-31 02:45+02:00", "45 min", "2027-10-31 02:30+01:00"),
        ("2027-03-28 01:10+01:00", "02:30", "2027-03-28 03:30+02:00"),
        ("2027-03-28 01:45+01:00", "02:30", "2027-03-28 03:30+02:00"),
        ("2027-03-28 01:45+01:00", "2027-03-28 02:30", "2027-03-28 03:30+02:00"),
    ],
)
def test_a_time_of_return_is_the_next_such(desk, monkeypatch, now, typed, meant):
    monkeypatch.setattr(_clock, "now", lambda: datetime.fromisoformat(now))
    returns = desk.report("a", back=typed).json["returns"]
    assert datetime.fromisoformat(returns["a"]["time"]) == datetime.fromisoformat(meant)


def test_a_shift_starts_once_in_the_repeated_hour():
    end = Shifts("02:30,14:30").end(datetime.fromisoformat("2027-10-31 01:45+02:00"))
    assert end == datetime.fromisoformat("2027-10-31 14:30+01:00")
