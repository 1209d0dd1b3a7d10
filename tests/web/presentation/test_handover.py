"""Which entries the handover shows, even if the clock was set, and what it lists as out."""

import re
from datetime import UTC, datetime, timedelta

import pytest

from faultwise_web._journal import recorder


@pytest.fixture
def report_at(desk, monkeypatch):
    def report_at(*hours):
        for number, offset in enumerate(hours):
            stamp = (datetime.now(UTC) + timedelta(hours=offset)).isoformat(timespec="milliseconds")
            with monkeypatch.context() as patch:
                patch.setattr(recorder, "timestamp", lambda stamp=stamp: stamp)
                desk.report("a", "in_service", note=f"note-{number}")

    return report_at


def shown(desk):
    page = desk.get("/plants/pumps/handover").text
    notes = re.findall(r"note-(\d+)", page.partition("The last 12 hours")[2])
    return [int(number) for number in reversed(notes)], "clock was changed" in page


@pytest.mark.parametrize(
    ("hours", "expected"),
    [
        ([-30, -13, -11, -1], ([2, 3], False)),
        ([-30, -20], ([], False)),
        ([-30, -2, -50, -1], ([1, 2, 3], True)),  # back, and put right
        ([-2, -1, -50, -49], ([0, 1, 2, 3], True)),  # back, for the newest entries
        ([-30, -400_000, -1], ([1, 2], True)),  # a start with no clock
        ([47, 47.5, -1], ([0, 1, 2], True)),  # back, and left so
        ([47, -50, -1], ([0, 1, 2], True)),
        ([-90, 400_000, -80, -70, -1], ([1, 4], True)),  # far ahead, days ago
    ],
)
def test_after_a_restart_the_stamps_and_their_order_decide(report_at, open_desk, hours, expected):
    report_at(*hours)
    assert shown(open_desk()) == expected


def test_a_running_console_knows_its_own_entries_when_the_clock_jumps_ahead(report_at, desk):
    report_at(-30, -29)
    assert shown(desk) == ([0, 1], True)
    assert desk.get("/plants/pumps/journal").status_code == 200


def test_what_is_usually_on_is_handed_over_only_while_it_is_off(desk):
    def listed():
        return desk.words("/plants/pumps/handover").partition("Out of service ")[2]

    desk.report("manned", "in_service")
    assert listed().startswith("manned off")
    desk.report("manned", "failed")
    assert listed().startswith("Everything is in service.")
