"""One unit of a group can be marked, and the model's warnings reach the console."""

import pytest

from oracle import approx

API = "/api/v1/models/plant"


@pytest.fixture
def desk(write, open_desk):
    path = write("""
        events:
          sensor: {label: Sensors, probability: 0.1, units: 3, need: 2, voter: 0.01}
          line: {failure_rate: 0.065, mttr: 1}
        goals: [sensor]
    """)
    return open_desk(path)


def test_a_channel_of_a_voter_is_marked(desk):
    assert 'value="failed:sensor.unit1"' in desk.get("/plants/plant/").text
    answer = desk.put(f"{API}/equipment/sensor.unit1", json={"state": "failed"}).json
    assert answer["goals"]["sensor"]["probability"] == approx(1 - 0.99 * 0.9**2)
    assert (answer["states"]["sensor"], answer["states"]["sensor.unit1"]) == ("in_service", "failed")
    assert "Sensors, unit 1" in desk.get("/plants/plant/journal").text
    assert "would follow at once" in desk.get("/plants/plant/permit?out=sensor.unit2").text


def test_warnings_reach_the_api_and_the_board(desk):
    for answer in (desk.get(f"{API}/situation"), desk.post(f"{API}/what-if", json={})):
        assert "569.4 times a year" in answer.json["warnings"][0]["message"]
    assert "plant.yaml:4: line fails 569.4 times a year" in desk.get("/plants/plant/").text
