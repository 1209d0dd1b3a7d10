"""An output never replaces a file that the model is read from."""

import pytest

from faultwise import InputError
from faultwise._files import write_output


@pytest.mark.parametrize("name", ["kept.csv", "sub/../kept.csv", "gone/../kept.csv", "soft", "hard", "here/kept.csv"])
def test_a_kept_file_is_known_under_any_name(tmp_path, name):
    kept = tmp_path / "kept.csv"
    kept.write_text("old")
    (tmp_path / "sub").mkdir()
    (tmp_path / "soft").symlink_to(kept)
    (tmp_path / "here").symlink_to(tmp_path)
    (tmp_path / "hard").hardlink_to(kept)
    with pytest.raises(InputError, match="the model is read from this file"):
        write_output(tmp_path / name, "new", keep=[kept])
    assert (tmp_path / name).resolve().read_text() == "old"
    write_output(tmp_path / "other.csv", "new", keep=[kept])
    assert (tmp_path / "other.csv").read_text() == "new"
