"""A goal that has only bounds. `hard` is two out of three events of 0.1: 0.028, or 0.19 with one of them failed."""

import jsonschema
import pytest

import faultwise
from faultwise._diagrams import solver
from faultwise._diagrams.bounding import bounds

API, PAGES = "/api/v1/models/knot", "/plants/knot"
NOW = "between 0.17 and 0.21"


@pytest.fixture
def desk(open_desk, write, monkeypatch):
    built, bound = solver.Solver._built, bounds.bound

    def refusing(self, request, effort):
        if "hard" in self.names_under(request[0]):
            raise faultwise.LimitError("refused")
        return built(self, request, effort)

    def loose(*arguments):
        exact = bound(*arguments[:4])  # with nothing kept from an earlier situation
        return [(low, high) if low > 0.9999 else (0.899 * low, min(0.9999, 1.101 * high)) for low, high in exact]

    monkeypatch.setattr(solver.Solver, "_built", refusing)
    monkeypatch.setattr(bounds, "bound", loose)
    desk = open_desk(
        write(
            """
            events: {k1: {probability: 0.1}, k2: {probability: 0.1}, k3: {probability: 0.1}, k4: {probability: 0.3}}
            rules: [{if: k1 and k2 or k2 and k3 or k3 and k1, then: hard}, {if: k1 and k4, then: easy}]
            goals: {hard: {limit: 0.2}, easy: {limit: 0.5}}
            scenarios: {one: {failed: [k1], expect: {hard: 0.19}}}
            """,
            "knots/knot.yaml",
        )
    )
    work = {"equipment": "k2", "start": "2999-01-01 08:00", "end": "2999-01-01 09:00"}
    assert desk.post(f"{API}/works", json={"works": [work]}).status_code == 200
    return desk


def test_the_pages_mark_them(desk):
    for page in ("permit?out=k1", "works", "contingencies"):
        assert NOW in desk.words(f"{PAGES}/{page}"), page
    desk.report("k1", model="knot")
    board = desk.words(f"{PAGES}/")
    assert all(words in board for words in ("Risk undecided", "Undecided at most 21%", "Only bounds are known."))
    for page in ("", "?goals=all", "?goal=hard", "what-if?failed=k1", "handover", "journal"):
        assert NOW in desk.words(f"{PAGES}/{page}"), page
    assert "hard (upper bound" in desk.words(f"{PAGES}/journal")
    assert list(desk.get(f"{API}/forecast").json["goals"]) == ["easy"]
    for page in (
        "diagnosis?observed=easy",
        "diagnosis?observed=hard",
        "pictures",
        "why?about=hard",
        "analysis",
        "editor",
    ):
        words = desk.words(f"{PAGES}/{page}")
        assert not any(fault in words for fault in ("NoneType", "None%")), page


def test_the_journal_and_the_api_give_no_figure_in_their_place(desk):
    answer = desk.report("k1", model="knot").json
    entry = desk.get(f"{API}/journal").json["entries"][0]
    assert (answer["goals"]["hard"]["probability"], list(entry["risks"])) == (None, ["easy"])
    assert entry["bounds"]["hard"]["lower"] < 0.19 < entry["bounds"]["hard"]["upper"]
    with desk.get("/api/v1/openapi.json") as response:
        for name, value in (("Situation", answer), ("Entry", entry), ("Schedule", desk.get(f"{API}/schedule").json)):
            jsonschema.validate(value, {"$ref": f"#/components/schemas/{name}", **response.json})
    assert '"between 0.17' in desk.get(f"{PAGES}/journal.csv").text
    metrics = desk.get("/metrics").text
    assert 'goal_bound{end="upper",goal="hard"' in metrics
    assert 'goal_probability{goal="hard"' not in metrics
    desk.report("k2", model="knot")
    desk.report("k2", "in_service", "knot")
    assert all(words in desk.words(f"{PAGES}/handover") for words in ("Lost: “hard”", "Ended: “hard”"))


def test_causes_that_are_not_inferred_are_not_called_needless(desk):
    words = desk.words(f"{PAGES}/diagnosis?observed=hard")
    assert ("Nothing more is needed" in words, "its causes are not inferred" in words) == (False, True)
