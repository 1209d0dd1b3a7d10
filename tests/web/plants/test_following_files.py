"""A plant whose files change, break or are slow to load, while the console runs or before it starts."""

import threading
from concurrent.futures import ThreadPoolExecutor, as_completed

import pytest

import faultwise
import faultwise_web
from faultwise._cli.main import main
from faultwise._loaded_model.model import core_of
from faultwise_web import _server
from faultwise_web._plants import served_plant
from oracle import approx


@pytest.mark.parametrize("is_folder", [True, False])
def test_the_last_good_version_outlives_a_restart(open_desk, write, plant, data, tmp_path, is_folder):
    part = write("events: {a: {probability: 0.1}}", "models/parts/events.yaml")
    (table := plant.with_name("more.csv")).write_text("name,probability\nb,0.5\n")
    write("include: parts/events.yaml\nequipment: more.csv\nrules: [{if: a and b, then: dry}]", "models/pumps.yaml")
    source, good = plant.parent if is_folder else plant, plant.read_text()
    open_desk(source).report("a")
    part.unlink()
    table.write_text("name,probability\nb,7\n")
    plant.write_text("rules: [")
    faultwise_web.backup(tmp_path / "copy", data=data)
    restored = faultwise_web.create_app([source], data=tmp_path / "copy").test_client()
    desk = open_desk(source)
    for answer in (desk.situation(), restored.get("/api/v1/models/pumps/situation").json):
        assert (answer["goals"]["dry"]["probability"], "malformed" in answer["model_error"]) == (approx(0.5), True)
    write("events: {a: {probability: 0.1}}", "models/parts/events.yaml")
    table.write_text("name,probability\nb,0.25\n")
    plant.write_text(good)
    assert (desk.situation()["goals"]["dry"]["probability"], desk.situation()["model_error"]) == (approx(0.25), None)


def test_another_model_of_the_same_name_is_not_served_in_its_place(desk, open_desk, write):
    desk.situation()
    with pytest.raises(faultwise.ModelError):
        open_desk(write("rules: [", "elsewhere/pumps.yaml"))


def test_the_last_good_version_serves_while_a_file_is_invalid(desk, write):
    write("events: {a: {probability: 0.1}}", "models/parts/events.yaml")
    write("include: parts/events.yaml\nrules: [{if: a, then: dry}]", "models/pumps.yaml")
    assert desk.situation()["goals"]["dry"]["probability"] == approx(0.1)
    write("events: {a: {probability: 7}}", "models/parts/events.yaml")
    assert desk.situation()["goals"]["dry"]["probability"] == approx(0.1)
    assert "The last good version is still in use" in desk.get("/plants/pumps/").text
    write("events: {a: {probability: 0.35}}", "models/parts/events.yaml")
    assert (desk.situation()["goals"]["dry"]["probability"], desk.situation()["model_error"]) == (approx(0.35), None)


def test_removed_equipment_keeps_its_history(desk, plant):
    original = plant.read_text()
    desk.report("a", note="seized")
    plant.write_text("faultwise: 1\nevents: {b: {probability: 0.2}}\nrules: [{if: b, then: dry}]")
    assert desk.situation()["states"] == {"b": "in_service"}
    assert "a (no longer in the rule base)" in desk.get("/plants/pumps/journal").text
    plant.write_text(original)
    assert desk.situation()["states"]["a"] == "failed"


def test_a_broken_or_slow_model_leaves_the_others_alone(open_desk, write, monkeypatch):
    write("rules: [", "models/broken.yaml")
    write("title: slow\nevents: {a: {probability: 0.1}}\ngoals: [a]", "models/slow.yaml")
    advise, release = faultwise.advise, threading.Event()
    monkeypatch.setattr(
        faultwise,
        "advise",
        lambda model, *rest, **more: (model.title != "slow" or release.wait(60)) and advise(model, *rest, **more),
    )
    monkeypatch.setattr(served_plant, "MOST_REQUESTS", 2)
    desk = open_desk()
    with ThreadPoolExecutor(3) as pool:
        waiting = [pool.submit(desk.app.test_client().get, "/api/v1/models/slow/situation") for _ in range(3)]
        assert next(as_completed(waiting)).result().status_code == 429
        assert desk.report("a").status_code == 200
        assert "malformed YAML" in desk.situation("broken")["error"]
        release.set()
    assert sorted(future.result().status_code for future in waiting) == [200, 200, 429]
    assert "This cannot be analysed" in desk.get("/").text


def test_the_limits_of_serve_reach_every_plant(plant, data, monkeypatch):
    apps = []
    monkeypatch.setattr(_server, "_listen", lambda app, *_, **__: apps.append(app))
    assert main(["serve", str(plant), "--data", str(data), "--time-limit", "300", "--memory-limit", "512"]) == 0
    model = apps[0].extensions["faultwise"].catalogue.find("pumps").wait_for_load().model
    assert core_of(model).budget == faultwise.Budget(seconds=300, memory_mb=512)
