"""The pages on grids and on many goals, shared observations, jobs and metrics."""

import threading

import pytest
from prometheus_client.parser import text_string_to_metric_families

import faultwise
from devices import until
from faultwise_web import _jobs
from faultwise_web._presentation import plant_view
from oracle import approx

PAGES = (
    *("", "?item=CBN", "?item=N2", "?load=c", "?about=supplied(b)", "?goals=all", "?goal=dark", "?item=gone"),
    *("what-if?failed=N2&locked=T&item=T", "permit?out=S1", "contingencies", "diagnosis", "journal", "handover"),
    *("switching-order", "pictures", "why?about=supplied(c)", "analysis", "indices", "redundancy", "simulation"),
)


@pytest.mark.parametrize("goals", ["", "rules: [{if: not supplied(c), then: dark}]\n"], ids=["no goals", "a goal"])
def test_every_page_of_a_grid_in_an_incident(village, open_grid, goals):
    markup = "<script>alert(1)</script>"
    village.write_text(village.read_text().replace("North breaker", markup).replace("Mill line", markup) + goals)
    grid = open_grid()
    for report in (("CBN", "tripped"), ("N2", "failed")):
        grid.report(*report, note=markup)
        for page in PAGES:
            response = grid.get(f"/plants/village/{page}")
            assert (response.status_code, markup in response.text) == (200, False), page
            assert response.text.count('class="banner urgent" role="alert">') == 0, page


def test_the_figures_of_a_grid_without_goals(grid):
    assert "S1 4,000 customers (800 kW) 4,000 customers (800 kW) 0 N3 321 customers (700 kW) 300 cust" in grid.page(
        "contingencies"
    )
    assert f"SAIFI{(321 * 1.0 + 4000 * 0.1) / 4321:.4g}" in grid.page("indices")
    assert "N360%" in grid.page("diagnosis?observed=tripped(CBN)")
    assert "S1100%" in grid.page("diagnosis?observed=not supplied(d)")
    assert "Open D3" in grid.page("permit?out=N3")


def test_a_what_if_moves_and_locks_switches(grid):
    def follow(query):
        return grid.get(f"/plants/village/what-if?{query}").location.partition("?")[2]

    assert follow("failed=N1&set=closed:T") == "failed=N1&closed=T"
    assert follow("closed=T&set=locked:T") == "closed=T&locked=T"
    assert follow("closed=T&locked=T&set=open:T") == "locked=T"
    grid.report("CBN", "tripped")
    assert follow("start=live") == "observed=tripped(CBN)"


def test_an_observation_is_shared_set_aside_and_withdrawn(desk, write):
    def observe(state):
        revision = desk.situation()["revision"]
        return desk.submit("/plants/pumps/diagnosis", set=f"{state}:not dry", revision=revision).status_code

    assert "Share and journal" in desk.get("/plants/pumps/diagnosis?observed=not dry").text
    assert (observe("observed"), desk.situation()["goals"]["dry"]["probability"]) == (303, 0)
    assert desk.get("/api/v1/models/pumps/journal").json["entries"][0]["state"] == "observed"
    answer = desk.report("manned", "in_service").json
    assert (answer["set_aside"], answer["goals"]["dry"]["probability"]) == (["not dry"], 1)
    assert "Withdraw the observation" in desk.get("/plants/pumps/").text
    assert observe("observed") == 400
    write("events: {a: {probability: 0.1}}\ngoals: [a]", "models/pumps.yaml")
    assert desk.situation()["set_aside"] == ["not dry"]
    assert (observe("withdrawn"), desk.situation()["observations"]) == (303, {})


def test_many_goals_are_folded_and_detailed_on_demand(open_desk, write):
    events = "".join(f"  e{i}: {{probability: 0.01}}\n" for i in range(40))
    rules = "".join(f"  - {{if: e{i} or feed, then: g{i}}}\n" for i in range(40))
    desk = open_desk(write(f"events:\n  feed: {{probability: 0.02}}\n{events}rules:\n{rules}", "many.yaml"))
    assert [item["event"] for item in desk.situation("many")["goals"]["g7"]["protect"]] in (
        ["feed", "e7"],
        ["e7", "feed"],
    )
    desk.report("feed", model="many")
    board = desk.get("/plants/many/").text
    assert ("40 of 40 goals lost" in board, "37 more" in board) == (True, True)
    assert (board.count('class="goal '), board.count('class="task urgent"')) == (3, 1)


def test_long_work_is_one_job_that_holds_up_no_page(grid, monkeypatch):
    indices, release, calls = faultwise.indices, threading.Event(), []

    def slow_indices(*arguments):
        calls.append(release.wait(60))
        return indices(*arguments)

    monkeypatch.setattr(faultwise, "indices", slow_indices)
    monkeypatch.setattr(plant_view, "_SMALL_PLANT_SECONDS", 0)
    assert ["data-running" in grid.get("/plants/village/indices").text for _ in range(2)] == [True, True]
    monkeypatch.setattr(plant_view, "_SMALL_PLANT_SECONDS", 60)
    assert "One more fault" in grid.page("contingencies")
    release.set()
    until(lambda: "SAIFI" in grid.page("indices"))
    assert calls == [True]


def test_a_job_that_nobody_waits_for_ends(grid, monkeypatch):
    with monkeypatch.context() as patch:
        patch.setattr(_jobs, "_UNWATCHED_SECONDS", -1)
        assert "One more fault" not in grid.page("contingencies")
    assert "One more fault" in grid.page("contingencies")


def test_metrics(open_desk, village, write):
    write("rules: [", "grids/broken.yaml")
    write("events: {a: {probability: 0.25}}\ngoals: [a]", "grids/small.yaml")
    desk = open_desk(village.parent)
    desk.situation("small")
    desk.report("N2", model="village")
    families = text_string_to_metric_families(desk.get("/metrics").text)
    values = {
        (sample.name.removeprefix("faultwise_"), *sample.labels.values()): sample.value
        for family in families
        for sample in family.samples
    }
    assert (values["customers_off", "village"], values["power_off_watts", "village"]) == (321, 700_000)
    assert (values["model_valid", "broken"], values["goal_probability", "a", "small"]) == (0, approx(0.25))
    assert values["request_seconds_count", "api.report_one", "200"] == 1
