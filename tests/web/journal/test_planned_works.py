"""Planned works: added, moved, cancelled, uploaded and judged."""

import io

import pytest

API, PAGE = "/api/v1/models/theatres", "/plants/theatres/works"
FEED = {"equipment": "feed", "start": "2027-03-01 09:00", "end": "2027-03-01 17:00", "label": "=Paint <b>"}
GENERATOR = {"equipment": ["generator"], "start": "2027-03-01 15:00", "end": "2027-03-02 03:00"}


@pytest.fixture
def desk(open_desk, theatres, clock):
    return open_desk(theatres)


def add(desk, *works, **more):
    return desk.post(f"{API}/works", json={"works": works, **more})


def test_works_are_added_moved_cancelled_and_kept(desk, open_desk, theatres):
    assert [work["id"] for work in add(desk, FEED, GENERATOR, FEED).json["works"]] == [1, 2]
    (conflict,) = desk.get(f"{API}/schedule").json["conflicts"]
    assert (conflict["hours"], conflict["move"]["work"], conflict["move"]["hours"]) == (2, 1, 2)
    assert desk.patch(f"{API}/works/2", json={"start": conflict["move"]["start"], "revision": 0}).status_code == 409
    moved = desk.patch(f"{API}/works/2", json={"start": conflict["move"]["start"]}).json["works"][1]
    assert moved["end"].startswith("2027-03-02T05:00")
    assert desk.get(f"{API}/schedule").json["acceptable"]
    assert [desk.delete(f"{API}/works/1").status_code for _ in range(2)] == [200, 404]
    desk = open_desk(theatres)
    assert desk.get(f"{API}/works").json == {"revision": 3, "works": [moved]}
    entries = desk.get(f"{API}/journal").json["entries"][::-1]
    told = [(entry["state"].removeprefix("work_"), entry["work"]["id"]) for entry in entries]
    assert told == [("planned", 1), ("planned", 2), ("moved", 2), ("cancelled", 1)]
    assert "Work on Generator 1 was moved: Mon 01 Mar 17:00 to Tue 02 Mar 05:00." in desk.words(
        "/plants/theatres/handover"
    )
    assert '"\'=Paint <b>"' in desk.get("/plants/theatres/journal.csv").text
    assert set(desk.situation("theatres")["states"].values()) == {"in_service"}


@pytest.mark.parametrize(
    ("fault", "words"),
    [
        ({"end": "2027-03-01 08:00"}, "before it starts"),
        ({"equipment": "fed"}, "did you mean feed"),
        ({"equipment": []}, "must name the equipment"),
        ({"equipment": 3}, "a list of names"),
        ({"start": "Monday"}, "the start must be a date"),
        ({"end": "9999-12-31"}, "the end must be a date"),
        ({"label": "x" * 201}, "at most 200"),
    ],
)
def test_one_bad_work_records_none(desk, fault, words):
    response = add(desk, GENERATOR, FEED | fault)
    assert (response.status_code, words in response.json["error"]) == (400, True)
    assert desk.get(f"{API}/works").json == {"revision": 0, "works": []}


def test_a_table_is_uploaded(desk):
    def upload(text):
        return desk.submit(PAGE, do="upload", table=(io.BytesIO(f"equipment,start,end\n{text}".encode()), "plan.csv"))

    for text, words in (("fed,2027-03-02 08:00,2027-03-02 09:00", "plan.csv:2"), ("feed,1,2", "need dates")):
        response = upload(text)
        assert (response.status_code, words in response.text) == (400, True)
    for _ in range(2):
        assert upload("Feed A,2027-03-02 08:00,2027-03-02 09:00").status_code == 303
    page = desk.words(PAGE)
    assert ("The plan of 1 work is acceptable." in page, "planned already: 1" in page) == (True, True)


def test_a_daily_work_is_uploaded_day_by_day_and_a_cancelled_one_is_not(desk):
    rows = "feed,2027-03-02 08:00,2027-03-04 16:00,daily,\ngenerator,2027-03-03,2027-03-03,,cancelled"
    table = f"equipment,start,end,recurrence,status\n{rows}".encode()
    for _ in range(2):
        assert desk.submit(PAGE, do="upload", table=(io.BytesIO(table), "plan.csv")).status_code == 303
    page = desk.words(PAGE)
    assert "The plan of 3 works is acceptable." in page
    assert "Feed A, day 3" in page
    assert "cancelled, and so left out: row 3" in page


def test_take_out_counts_the_works_in_its_period(desk, clock):
    asked = "/plants/theatres/permit?out=generator"
    assert "planned work" not in desk.words(asked)
    add(desk, FEED)
    assert "Yes, for up to 1 hour: it must be back by 2027-03-01 09:00" in desk.words(asked)
    clock.minutes = 120
    assert "Planned work has Feed A out then" in desk.words(asked)
    clock.minutes = 600
    assert "lanned work" not in desk.words(asked)


def test_works_can_be_judged_on_the_live_state(desk):
    add(desk, FEED)
    desk.report("generator", model="theatres")
    assert [desk.get(f"{API}/schedule?on={on}").json["acceptable"] for on in ("usual", "live")] == [True, False]
    assert "Not acceptable alone" in desk.words(f"{PAGE}?on=live")
    assert "Paint <b>" not in desk.get(PAGE).text


def test_a_work_outlives_its_equipment(desk, theatres):
    add(desk, FEED | {"equipment": "cable"}, GENERATOR)
    theatres.write_text(theatres.read_text().replace("cable", "line"))
    assert "Left out: no longer in the rule base" in desk.words(PAGE)
    assert desk.delete(f"{API}/works/1").status_code == 200


def test_a_grid_shows_the_load_without_reserve(grid, clock):
    """No switch parts a from N1. The tie carries b and c, and then neither they nor d have another."""
    grid.post(f"{grid.API}/works", json={"works": [FEED | {"equipment": "N1"}]})
    assert "N14,320 customers (1.4 MW)1 customer (100 kW)" in grid.page("works")


def test_a_move_that_is_refused_keeps_what_was_typed(desk):
    add(desk, FEED)
    page = desk.submit(PAGE, do="move", work=1, by_hand=1, start="2027-03-05T09:00", end="2027-03-01T17:00")
    assert (page.status_code, 'value="2027-03-05T09:00"' in page.text) == (400, True)
