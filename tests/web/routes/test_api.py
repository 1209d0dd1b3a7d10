"""The JSON API: its answers, its errors, and its description."""

import csv
import io
import re

import jsonschema
import openapi_spec_validator
import pytest

from oracle import approx

API = "/api/v1/models/pumps"


def test_what_if_is_against_the_baseline_and_stores_nothing(desk):
    desk.report("b")
    assert desk.post(f"{API}/what-if", json={"failed": ["a"]}).json["goals"]["dry"]["probability"] == approx(0.2)
    assert desk.post(f"{API}/what-if").json["goals"]["dry"]["probability"] == approx(0.02)
    assert desk.situation()["revision"] == 1


def test_states_follow_reports(desk):
    assert desk.situation()["states"] == {"a": "in_service", "b": "in_service", "manned": "failed"}
    steps = [
        ("a", "maintenance", 0.2),
        ("a", "in_service", 0.02),
        ("manned", "in_service", 1),
        ("manned", "failed", 0.02),
    ]
    for revision, (event, state, risk) in enumerate(steps, 1):
        answer = desk.report(event, state).json
        assert (answer["revision"], answer["states"][event], answer["goals"]["dry"]["probability"]) == (
            revision,
            state,
            approx(risk),
        )
        assert answer == desk.situation()


def test_several_reports_are_one_atomic_revision(desk):
    changes = [{"event": "a", "state": "failed"}, {"event": "b", "state": "failed", "note": "both"}]
    assert (
        desk.patch(f"{API}/equipment", json={"changes": [*changes, {"event": "c", "state": "failed"}]}).status_code
        == 400
    )
    assert desk.situation()["revision"] == 0
    answer = desk.patch(f"{API}/equipment", json={"changes": changes, "revision": 0}).json
    assert (answer["revision"], answer["goals"]["dry"]["band"]) == (1, "lost")


def test_the_journal_is_paged_newest_first(desk):
    for number in range(5):
        desk.report("a", note=f"note {number}")
    first = desk.get(f"{API}/journal?limit=3").json
    second = desk.get(f"{API}/journal?limit=3&before={first['next']}").json
    assert [entry["note"][-1] for entry in first["entries"] + second["entries"]] == list("43210")
    assert (second["next"], second["entries"][0]["user"], second["entries"][0]["risks"]) == (
        None,
        "local",
        {"dry": approx(0.2)},
    )


@pytest.mark.parametrize(
    ("method", "path", "body", "status"),
    [
        ("POST", "/what-if", '{"failed": ["c"]}', 400),
        ("POST", "/what-if", '{"failed": "a"}', 400),
        ("POST", "/what-if", '{"faild": []}', 400),
        ("POST", "/what-if", '{"working": ["a"], "observed": ["dry"]}', 400),
        ("POST", "/what-if", "[" * 100_000, 400),
        ("POST", "/what-if", "{", 400),
        ("POST", "/what-if", " " * 2_000_000, 413),
        ("PUT", "/equipment/c", '{"state": "failed"}', 404),
        ("PUT", "/equipment/a", '{"state": "broken"}', 400),
        ("PUT", "/equipment/a", '{"state": ["failed"]}', 400),
        ("PUT", "/equipment/a", '{"state": "failed", "note": "\\ud800"}', 400),
        ("PUT", "/equipment/a", '{"state": "failed", "revision": true}', 400),
        ("PUT", "/equipment/a", '{"state": "failed", "revision": 7}', 409),
        ("PATCH", "/equipment", '{"changes": []}', 400),
        ("GET", "/journal?limit=-1", "", 400),
        ("DELETE", "/journal", "", 405),
        ("GET", "x/situation", "", 404),
    ],
    ids=lambda value: str(value)[:30],
)
def test_errors_are_json_and_change_nothing(desk, method, path, body, status):
    response = desk.open(API + path, method=method, data=body)
    assert (response.status_code, list(response.json)) == (status, ["error"])
    assert desk.situation()["revision"] == 0


def test_the_description_matches_the_routes_and_their_answers(open_desk, village):
    desk = open_desk(village)
    with desk.get("/api/v1/openapi.json") as response:
        spec = response.json
    openapi_spec_validator.validate(spec)
    routes = {
        (re.sub(r"<(?:\w+:)?(\w+)>", r"{\1}", rule.rule), method.lower())
        for rule in desk.app.url_map.iter_rules()
        for method in rule.methods - {"HEAD", "OPTIONS"}
        if rule.rule.startswith(("/api", "/healthz"))
    }
    assert routes == {(path, method) for path, methods in spec["paths"].items() for method in methods}
    bodies = {
        "whatIf": {"failed": ["N2"], "open": ["D3"], "locked": ["T"]},
        "reportOne": {"state": "tripped"},
        "reportSeveral": {"changes": [{"event": "N2", "state": "failed"}]},
        "mark": {"state": "tagged", "note": "Old"},
        "step": {"action": "open", "switch": "D2", "outcome": "done", "revision": 3},
        "addWorks": {"works": [{"equipment": "N1", "start": "2999-01-01 08:00", "end": "2999-01-01 09:00"}]},
        "moveWork": {"start": "2999-01-02 08:00"},
        "cancelWork": {"note": "Not needed"},
    }
    for path, methods in spec["paths"].items():
        for method, operation in methods.items():
            body = bodies.get(operation["operationId"])
            with desk.open(path.format(name="village", event="CBN", work=1), method=method, json=body) as response:
                for part, value in (
                    (operation["responses"]["200"], response.json),
                    (operation.get("requestBody"), body),
                ):
                    if part:
                        schema = part["content"]["application/json"]["schema"]
                        jsonschema.validate(value, schema | {"components": spec["components"]})


def test_the_description_has_every_key_of_a_goal(desk):
    with desk.get("/api/v1/openapi.json") as response:
        described = response.json["components"]["schemas"]["Goal"]["properties"]
    assert set(described) == set(desk.situation()["goals"]["dry"])


def test_labels_and_notes_stay_text(desk, write):
    markup = "<script>alert(1)</script>"
    write(
        f"""
        title: {markup}
        events: {{"=x/{markup}": {{label: "{markup}", mtbf: 100, mttr: 5}}}}
        network: {{sources: [s], nodes: {{n: "{markup}"}}, links: [{{from: s, to: n, via: "=x/{markup}"}}]}}
        rules: [{{if: not supplied(n), then: dry, because: "{markup}"}}]
        goals: {{dry: {{label: "{markup}"}}}}
        """,
        "models/pumps.yaml",
    )
    assert desk.report(f"=x/{markup}", note=f"@SUM(1)\n{markup}").status_code == 200
    for page in (
        "",
        "pictures",
        "diagnosis",
        "what-if",
        "permit",
        "contingencies",
        "journal",
        "handover",
        "analysis",
        "why?about=dry",
        "redundancy",
        "editor",
        "report.html",
    ):
        text = desk.get(f"/plants/pumps/{page}").text
        assert "&lt;script&gt;" in text
        assert markup not in text
    row = list(csv.reader(io.StringIO(desk.get("/plants/pumps/journal.csv").text)))[1]
    assert (row[3], row[5]) == (f"'=x/{markup}", f"'@SUM(1)\n{markup}")


def test_a_look_alike_name_is_explained(desk):
    assert "Cyrillic а here" in desk.report("а").json["error"]
