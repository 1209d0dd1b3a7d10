"""Backups of the data folder."""

import pytest

import faultwise_web


@pytest.mark.parametrize("name", ["faultwise-data/copy", "faultwise-data/models/copy", "link/new/copy", "kept/copy"])
def test_a_backup_into_the_data_folder_is_refused(desk, cli, data, tmp_path, name):
    (tmp_path / "link").symlink_to(data)
    (tmp_path / "kept").mkdir()
    (data / "models").symlink_to(tmp_path / "kept")
    run = cli("backup", "--data", data, "--output", tmp_path / name)
    assert (run.status, "inside the data folder" in run.err, (tmp_path / name).exists()) == (2, True, False)


def test_a_failed_backup_leaves_nothing(desk, cli, data, tmp_path):
    (data / "models").mkdir()
    (data / "models" / "dangling.yaml").symlink_to(tmp_path / "gone")
    before, command = set(tmp_path.iterdir()), ("backup", "--data", data, "--output", tmp_path / "new" / "copy")
    run = cli(*command)
    assert (run.status, "dangling.yaml" in run.err, set(tmp_path.iterdir())) == (2, True, before)
    (data / "models" / "dangling.yaml").unlink()
    assert cli(*command).status == 0
    assert [path.name for path in (tmp_path / "new").iterdir()] == ["copy"]


def test_a_backup_of_a_running_console_opens_whole(desk, cli, data, plant, tmp_path):
    desk.report("a")
    assert cli("backup", "--data", data, "--output", tmp_path / "copy").status == 0
    restored = faultwise_web.create_app([plant], data=tmp_path / "copy").test_client()
    assert restored.get("/api/v1/models/pumps/journal").json == desk.get("/api/v1/models/pumps/journal").json
