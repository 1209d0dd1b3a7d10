"""Countdowns and times of return.

The theatres go dark once a feed and the generator have both been out for 30 minutes.
"""

import html
import math
import re

import pytest

API, PAGES = "/api/v1/models/theatres", "/plants/theatres"


@pytest.fixture
def desk(open_desk, theatres, clock):
    return open_desk(theatres)


@pytest.fixture
def report(desk, clock):
    def report(minutes, event, state="failed", **more):
        clock.minutes = minutes
        response = desk.report(event, state, "theatres", **more)
        assert response.status_code == 200, response.json
        return response.json

    return report


def left(answer):
    return pytest.approx(60 * answer["countdowns"]["dark"], abs=0.05) if answer["countdowns"] else None


def test_it_counts_from_the_journal_through_a_restart(desk, report, clock, open_desk, theatres):
    assert left(report(0, "feed")) is None
    assert left(report(5, "generator")) == 30
    assert left(report(9, "generator", "maintenance")) == 26
    clock.minutes = 13
    desk = open_desk(theatres)
    assert left(desk.situation("theatres")) == 22
    assert "The theatres lose power in 22 minutes, unless Feed A or Generator 1 is back." in desk.words(f"{PAGES}/")
    assert "cannot happen" not in desk.words(f"{PAGES}/")
    clock.minutes = 35
    after = desk.situation("theatres")
    assert (left(after), after["goals"]["dark"]["band"], after["revision"]) == (None, "lost", 3)


def test_a_return_starts_it_anew_but_one_cause_can_hand_over_to_another(desk, report):
    report(0, "feed")
    report(0, "generator")
    report(10, "feed", "in_service")
    assert left(report(12, "feed")) == 30
    report(20, "cable")
    assert left(report(22, "feed", "in_service")) == 20
    assert "in 20 minutes" in desk.words(desk.get(f"{PAGES}/what-if?start=live").location)


def test_what_is_older_than_every_delay_has_lasted(report):
    report(0, "feed")
    assert left(report(5000, "generator")) == 30
    assert report(9000, "cable")["goals"]["dark"]["band"] == "lost"


def test_a_clock_that_is_set_back(desk, report, clock, open_desk, theatres):
    report(0, "feed")
    report(0, "generator")
    clock.minutes = -60
    assert 60 * desk.situation("theatres")["countdowns"]["dark"] == pytest.approx(29.75, abs=0.2501)
    clock.minutes = -50
    restarted = open_desk(theatres)
    assert left(restarted.situation("theatres")) == 30
    assert "Check the server’s clock" in restarted.words(f"{PAGES}/")


def test_the_handover_tells_what_happened_by_itself(desk, report, clock):
    report(0, "feed")
    report(5, "generator")
    report(20, "generator", "in_service")
    report(60, "generator")
    clock.minutes = 89
    assert "by itself" not in desk.words(f"{PAGES}/handover")
    report(100, "cable")
    report(110, "generator", "in_service")
    story = desk.words(f"{PAGES}/handover")
    assert "09:30 by itself Lost: “The theatres lose power”. 09:40 local cable failed. 09:50" in story
    assert "Generator 1 is in service. Ended: “The theatres lose power”." in story
    assert story.count("Lost: ") == 1


def test_a_time_of_return_is_given_changed_overdue_and_cleared(desk, report, clock):
    def rules():
        return {message["rule"] for message in desk.situation("theatres")["advice"]}

    def mark(back):
        return desk.put(f"{API}/marks/feed", json={"state": "expected", "back": back}).json["returns"]

    report(0, "generator")
    assert report(0, "feed", back="10 min")["returns"]["feed"]["time"].startswith("2027-03-01T08:10")
    assert "repair-too-late" not in rules()
    assert mark("09:00")["feed"]["time"].startswith("2027-03-01T09:00")
    assert "repair-too-late" in rules()
    mark("2027-03-01T10:15+02:00")
    assert report(5, "feed", "maintenance")["upcoming"][0]["return_hours"] == pytest.approx(10 / 60)
    clock.minutes = 16
    late = desk.situation("theatres")
    assert (late["returns"]["feed"]["overdue"], left(late)) == (True, 14)
    assert late["upcoming"][0]["return_hours"] == pytest.approx(4)
    assert "Ask about Feed A: overdue since 08:15." in desk.words(f"{PAGES}/")
    assert mark(None) == {}
    mark(2)
    report(17, "feed", "in_service")
    assert report(18, "feed")["returns"] == {}
    assert "Feed A is expected back at 09:00." in desk.words(f"{PAGES}/journal")


@pytest.mark.parametrize("back", ["soon", "-5 min", 0, "25:00", "2027-02-01 08:00", "2027-13-01", "1e300", True, [1]])
def test_a_bad_time_of_return_records_nothing(desk, back):
    response = desk.report("feed", "failed", "theatres", back=back)
    assert (response.status_code, "time of return" in response.json["error"]) == (400, True)
    assert desk.situation("theatres")["revision"] == 0


def test_only_what_is_out_has_a_time_of_return(desk):
    assert desk.report("feed", "in_service", "theatres", back="1 h").status_code == 400
    assert desk.put(f"{API}/marks/feed", json={"state": "expected", "back": "1 h"}).status_code == 400


def test_a_what_if_takes_times(desk):
    asked = {"failed": ["feed", "generator"], "since": {"feed": 1, "generator": "8 min"}, "back": {"feed": "15 min"}}
    answer = desk.post(f"{API}/what-if", json=asked).json
    assert (left(answer), answer["upcoming"][0]["return_hours"]) == (22, 0.25)
    for bad in ({"since": ["feed"]}, {"since": {"feed": -1}}, {"back": {"cable": 1}}):
        assert desk.post(f"{API}/what-if", json=asked | bad).status_code == 400
    address = desk.get(f"{PAGES}/what-if?failed=feed&since=feed=1h&set=failed:generator&since:generator=8min").location
    assert "in 22 minutes" in desk.words(address)
    assert "lose power in" not in desk.words(desk.get(f"{address}&set=in_service:feed").location)
    assert desk.get(f"{PAGES}/what-if?failed=feed&since=feed").status_code == 400


def test_a_trip_and_its_switching_run_under_a_delay(open_desk, village, clock):
    village.write_text(village.read_text() + "rules: [{if: not supplied(c), after: 30 min, then: flat}]\n")
    desk = open_desk(village)
    desk.report("CBN", "tripped", "village")
    clock.minutes = 10
    assert 60 * desk.situation("village")["countdowns"]["flat"] == pytest.approx(20)
    answer = desk.report("N2", "failed", "village").json
    while steps := answer["restoration"]["steps"]:
        if answer["countdowns"]:
            assert 60 * answer["countdowns"]["flat"] == pytest.approx(30 - clock.minutes)
        clock.minutes += 1
        step = {key: steps[0][key] for key in ("action", "switch")} | {"outcome": "done"}
        answer = desk.post("/api/v1/models/village/steps", json=step | {"revision": answer["revision"]}).json
    assert (answer["countdowns"], clock.minutes > 12) == ({}, True)


def test_the_forecast_is_for_this_state_and_this_shift(open_desk, write, clock):
    model = write(
        """
        events: {a: {failure_rate: 0.01, mttr: 1000 h}, b: {failure_rate: 1e-9, mttr: 1e6 h}}
        rules: [{if: a and b, then: x}]
        """,
        "m/pair.yaml",
    )
    desk = open_desk(model, shifts=["06:00,14:00", "22:00"])

    def forecast():
        return desk.get("/api/v1/models/pair/forecast").json

    assert forecast()["goals"]["x"]["chance"] < 1e-8
    desk.report("b", model="pair")
    answer = forecast()
    assert (answer["revision"], answer["hours"], answer["goals"]["x"]["remedies"][0]["event"]) == (
        1,
        6,
        "b",
    )
    assert answer["goals"]["x"]["chance"] == pytest.approx(1 - math.exp(-0.06), rel=0.15)
    desk.report("b", model="pair", back="2 h")
    assert forecast()["goals"]["x"]["chance"] == pytest.approx(1 - math.exp(-0.02), rel=0.15)
    assert "Helps most: b back now" in desk.words("/plants/pair/forecast?brief=1")
    assert "95% interval" in desk.words("/plants/pair/forecast")
    clock.minutes = 5.5 * 60
    assert forecast()["end"].startswith("2027-03-01T22:00")


def test_the_board_does_not_wait_for_a_forecast(desk, monkeypatch):
    monkeypatch.setattr("faultwise.forecast", lambda *_, **__: pytest.fail("the board asked for it"))
    assert re.search(r'data-url="[^"]+/forecast\?brief=1"', html.unescape(desk.get(f"{PAGES}/").text))
    assert "forecast" not in desk.app.extensions["faultwise"].page_jobs


@pytest.mark.parametrize("shifts", ["", "7", "06:00,24:00"])
def test_shifts_that_are_no_times_are_refused(cli, data, shifts):
    run = cli("serve", "--data", data, "--shifts", shifts)
    assert (run.status, "shifts start at times such as" in run.err) == (2, True)


def test_a_contingency_of_what_has_just_come_back_begins_now(desk, report, clock):
    report(0, "generator")
    report(0, "feed")
    report(10, "feed", "in_service")
    clock.minutes = 15
    links = re.findall(r'href="([^"]+/what-if\?[^"]+)">Feed A<', html.unescape(desk.get(f"{PAGES}/contingencies").text))
    assert "lose power in 30 minutes" in desk.words(links[0])


def test_every_page_comes_during_a_countdown(desk, report, clock):
    report(0, "generator", back="2 h")
    report(0, "feed")
    clock.minutes = 8
    assert desk.put(f"{API}/marks/not dark", json={"state": "observed"}).status_code == 200
    for page in (
        "diagnosis",
        "pictures",
        "why?about=dark",
        "permit?out=cable",
        "simulation",
        "?goal=dark",
        "?goals=all",
    ):
        assert 'class="banner urgent" role="alert">' not in desk.get(f"{PAGES}/{page}").text.partition("<main")[2], page
        assert desk.words(f"{PAGES}/{page}")
    assert desk.situation("theatres")["set_aside"] == []
    assert left(desk.situation("theatres")) == 22


STANDBY = """
events:
  mains: &rated {failure_rate: 2 /year, mttr: 4 h}
  fuse: *rated
  starter: {probability: 0.01, on_demand: mains}
rules:
  - {if: mains and starter, after: 30 min, then: dark}
  - {if: mains or fuse, after: 40 min, then: flat}
  - {if: (mains or fuse) and not flat, then: on_battery}
goals: [dark, flat]
"""


def test_a_failed_start_counts_from_its_demand_whenever_it_is_marked(open_desk, write, clock):
    desk = open_desk(write(STANDBY, "standby.yaml"))
    desk.report("mains", "failed", "standby")
    clock.minutes = 25
    assert left(desk.report("starter", "failed", "standby").json) == 5
    assert "rising to certain" in desk.words("/plants/standby/?goals=all")


def test_an_observation_is_not_forgotten_when_its_battery_runs_out(open_desk, write, clock):
    desk = open_desk(write(STANDBY, "standby.yaml"))
    assert desk.put("/api/v1/models/standby/marks/on_battery", json={"state": "observed"}).status_code == 200
    clock.minutes = 10
    assert 60 * desk.situation("standby")["countdowns"]["flat"] == pytest.approx(30, abs=0.05)
    for clock.minutes in 41, 5000:
        answer = desk.situation("standby")
        assert (answer["goals"]["flat"]["band"], answer["set_aside"]) == ("lost", [])


def test_a_cause_dates_from_its_symptom_even_once_that_is_withdrawn(open_desk, write, clock):
    desk, symptom = open_desk(write(STANDBY, "standby.yaml")), "/api/v1/models/standby/marks/on_battery"
    desk.put(symptom, json={"state": "observed"})
    clock.minutes = 20
    assert 60 * desk.report("fuse", "failed", "standby").json["countdowns"]["flat"] == pytest.approx(20, abs=0.05)
    clock.minutes = 45
    assert desk.situation("standby")["goals"]["flat"]["band"] == "lost"
    assert desk.put(symptom, json={"state": "withdrawn"}).json["goals"]["flat"]["band"] == "lost"


def test_the_board_is_not_calm_while_a_battery_hides_the_risk(open_desk, clock):
    desk = open_desk("data-centre")
    desk.client.put("/api/v1/models/data-centre/marks/ups_a.on_battery", json={"state": "observed"})
    words = desk.words("/plants/data-centre/")
    assert "Risk rising over the limit" in words
    assert "Normal" not in words


@pytest.mark.sweep
def test_the_board_says_that_a_loss_may_come_before_its_countdown(open_desk, clock):
    desk = open_desk("data-centre")
    desk.report("blackout", "failed", "data-centre")
    assert "much sooner" not in desk.words("/plants/data-centre/")
    clock.minutes = 180
    desk.client.put("/api/v1/models/data-centre/marks/ups_a.on_battery", json={"state": "observed"})
    assert "A loss may come much sooner: 74%" in desk.words("/plants/data-centre/")
