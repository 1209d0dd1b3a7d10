"""The editor: saves, refusals, roll-backs, uploads and their limits."""

import html
import io
import os
import re

import pytest

import faultwise
from oracle import approx

EDITOR = "/plants/pumps/editor"


def base_of(desk, editor=EDITOR):
    return re.search(r'name="base" value="(\w*)"', desk.get(editor).text)[1]


def risk(desk, model="pumps"):
    return next(iter(desk.situation(model)["goals"].values()))["probability"]


def test_a_save_takes_effect_and_can_be_rolled_back(desk, plant):
    original = plant.read_bytes()
    assert desk.submit(EDITOR, text=plant.read_text().replace("0.1", "0.5"), base=base_of(desk)).status_code == 303
    assert risk(desk) == approx(0.1)
    version = re.search(r'name="version" value="(\d+)"', desk.get(EDITOR).text)[1]
    assert desk.submit(f"{EDITOR}/roll-back", version=version, base=base_of(desk)).status_code == 303
    assert (risk(desk), plant.read_bytes()) == (approx(0.02), original)


@pytest.mark.parametrize(
    ("old", "new", "words"),
    [("a and b", "a and c", "unknown name c"), ("probability: 0.2", "probability: 0.3", "not met")],
)
def test_errors_and_unmet_expectations_are_not_saved(desk, plant, old, new, words):
    original = plant.read_text()
    response = desk.submit(EDITOR, text=original.replace(old, new), base=base_of(desk))
    assert (response.status_code, plant.read_text()) == (422, original)
    assert words in response.text
    assert new in response.text


TREE = """<?xml version="1.0" encoding="{}"?>
<opsa-mef><define-fault-tree name="t"><define-gate name="top"><basic-event name="a"/></define-gate>
<define-basic-event name="a"><label>{}</label><float value="0.1"/></define-basic-event></define-fault-tree></opsa-mef>
"""


@pytest.mark.parametrize(
    ("encoding", "label"),
    [("windows-1251", "Насос"), ("KOI8-R", "Насос"), ("ISO-8859-2", "Čerpadlo"), ("UTF-16", "Насос"), ("utf-8", "é")],
)
def test_xml_keeps_its_labels_through_an_edit(open_desk, tmp_path, encoding, label):
    (path := tmp_path / "tree.xml").write_bytes(TREE.format(encoding, label).encode(encoding))
    desk, editor = open_desk(path), "/plants/tree/editor"
    text = html.unescape(re.search(r"<textarea[^>]*>\n?(.*?)</textarea>", desk.get(editor).text, re.DOTALL)[1])
    assert desk.submit(editor, text=text.replace("0.1", "0.5"), base=base_of(desk, editor)).status_code == 303
    assert (risk(desk, "tree"), faultwise.load(path).label("a")) == (approx(0.5), label)


def test_xml_with_an_unknown_encoding_can_still_be_opened(write):
    text = TREE.format("no-such-encoding", "Pump")
    assert faultwise.read_text(write(text, "tree.xml")) == text


def test_a_concurrent_edit_is_not_overwritten(desk, plant):
    base, original = base_of(desk), plant.read_text()
    plant.write_text(original + "# theirs\n")
    response = desk.submit(EDITOR, text=original + "# mine\n", base=base)
    assert (response.status_code, plant.read_text()) == (409, original + "# theirs\n")
    assert "-# theirs\n+# mine" in response.text


def test_a_save_that_fails_leaves_the_file_and_the_typed_text(desk, plant, monkeypatch):
    def full(_):
        raise OSError(28, "No space left on device")

    base, original = base_of(desk), plant.read_text()
    monkeypatch.setattr(os, "fsync", full)
    response = desk.submit(EDITOR, text=original + "# mine\n", base=base)
    assert (response.status_code, "# mine" in response.text) == (507, True)
    assert ([path.name for path in plant.parent.iterdir()], plant.read_text()) == (["pumps.yaml"], original)


def test_no_file_outside_the_folder_is_reached(desk, plant, write):
    secret = write("name,probability\nhidden_name,0.5", "secret.csv")
    (plant.parent / "link.csv").symlink_to(secret)
    for reference in ("../secret.csv", secret, "link.csv", "..\\secret.csv"):
        text = f"faultwise: 1\nequipment: '{reference}'\ngoals: [x]"
        assert "outside the model" in desk.submit(f"{EDITOR}/preview", text=text).text
        assert desk.submit(EDITOR, text=text, base=base_of(desk)).status_code == 422
        assert desk.submit("/plants/", files=(io.BytesIO(text.encode()), "new.yaml")).status_code == 400
        assert desk.get(f"{EDITOR}/download", query_string={"file": reference}).status_code == 400
        assert desk.submit(EDITOR, file=reference, text="x", base="").status_code == 400
    assert secret.read_text().endswith("hidden_name,0.5")


def test_a_bundled_example_is_copied_not_changed(open_desk):
    desk, editor = open_desk("access-control"), "/plants/access-control/editor?file=access-control.csv"
    table = faultwise.examples()["access-control"].with_suffix(".csv")
    original, before = table.read_text(), risk(desk, "access-control")
    assert desk.submit(editor, text=original.replace("1.71", "0.171"), base=base_of(desk, editor)).status_code == 303
    assert table.read_text() == original
    assert risk(desk, "access-control") == risk(open_desk("access-control"), "access-control") > before


def test_upload_and_download(desk, open_desk):
    rules, table = b"faultwise: 1\nequipment: list.csv\nrules: [{if: a, then: x}]", b"name;probability\na;0,25"
    assert (
        desk.submit("/plants/", files=[(io.BytesIO(table), "list.csv"), (io.BytesIO(rules), "site.yaml")]).status_code
        == 303
    )
    assert risk(open_desk(), "site") == 0.25
    base = {"base-list.csv": base_of(desk, "/plants/site/editor?file=list.csv")}
    for status in (303, 409):
        assert (
            desk.submit("/plants/site/editor/upload", files=(io.BytesIO(table + b"1"), "list.csv"), **base).status_code
            == status
        )
    assert (risk(desk, "site"), desk.get("/plants/site/editor/download?file=list.csv").data) == (0.251, table + b"1")
    assert "is taken" in desk.submit("/plants/", files=(io.BytesIO(rules), "pumps.yaml")).text


def test_a_plant_that_never_loaded_can_be_repaired(write, open_desk):
    write("events: {a: {probability: 7}}", "models/parts/events.yaml")
    write("include: parts/events.yaml\ngoals: [a]", "models/pumps.yaml")
    desk, editor = open_desk(), f"{EDITOR}?file=parts/events.yaml"
    assert desk.submit(editor, text="events: {a: {probability: 0.7}}", base=base_of(desk, editor)).status_code == 303
    assert risk(desk) == 0.7


@pytest.mark.sweep
def test_the_limit_counts_the_files_bytes_however_a_form_spells_them(desk, plant):
    text = plant.read_text() + "#" + "я" * (3 << 19) + "\n"  # 3 MB in the file, and 9 MB in the request
    assert desk.submit(EDITOR, text=text, base=base_of(desk)).status_code == 303
    assert plant.read_text() == text


def test_a_file_over_the_limit_is_named_and_the_typed_text_comes_back(desk, plant, monkeypatch):
    monkeypatch.setattr("faultwise_web._routes.pages.editor.MOST_BYTES_OF_MODELS", 1 << 20)
    fitting = plant.read_text() + "# mine\n#"
    fitting += "я" * 1000 + "x" * ((1 << 20) - len(fitting) - 2000)
    assert desk.submit(EDITOR, text=fitting.replace("\n", "\r\n"), base=base_of(desk)).status_code == 303
    text, base = fitting + "x", base_of(desk)
    responses = [
        desk.submit(EDITOR, text=text, base=base),
        desk.submit(EDITOR, text=text, base=base, check=""),
        desk.submit(f"{EDITOR}/preview", text=text),
        desk.submit(f"{EDITOR}/upload", files=(io.BytesIO(text.encode()), "pumps.yaml")),
        desk.submit("/plants/", files=(io.BytesIO(text.encode()), "pumps.yaml")),
    ]
    for response in responses:
        with response.request.input_stream:  # The test client spools a large upload to a file.
            assert response.status_code == 413
            assert "pumps.yaml has 1,048,577 bytes, and the editor takes at most 1 MB" in response.text
    assert (text in html.unescape(responses[0].text), plant.read_text()) == (True, fitting)


def test_a_request_over_its_limit_is_told_the_limit(desk):
    for path, limit in ((EDITOR, "8 MB"), ("/api/v1/models/pumps/what-if", "1 MB")):
        response = desk.post(path, data={"text": "x"}, environ_overrides={"CONTENT_LENGTH": str(1 << 30)})
        assert (response.status_code, limit in response.text) == (413, True)
