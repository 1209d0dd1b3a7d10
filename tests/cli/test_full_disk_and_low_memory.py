"""Full disks, and a small address space."""

import json
import os
import subprocess
import sys

import pytest

pytestmark = pytest.mark.skipif(sys.platform != "linux", reason="needs /dev/full and Linux's resource limits")


def shell(script, folder, **environment):
    """In the script, `python` is this interpreter."""
    command = ["bash", "-c", f'python() {{ "$0" "$@"; }}; {script}', sys.executable]
    run = subprocess.run(command, cwd=folder, env=os.environ | environment, capture_output=True, text=True, timeout=120)
    assert "Traceback" not in run.stderr
    return run


@pytest.mark.parametrize(
    ("script", "unbuffered"),
    [
        ("python -m faultwise analyze busbar >/dev/full", ""),
        ("python -m faultwise --help >/dev/full", "1"),
        ("ulimit -f 1; python -m faultwise simulate --help >cut-short", "1"),
    ],
)
def test_a_full_disk_under_standard_output(tmp_path, script, unbuffered):
    run = shell(script, tmp_path, PYTHONUNBUFFERED=unbuffered)
    assert (run.returncode, run.stderr.startswith("standard output cannot be written: ")) == (2, True)


def test_a_full_or_closed_stream_leaves_the_status_right(tmp_path):
    assert shell("python -m faultwise nonsense 2>/dev/full", tmp_path).returncode == 2
    assert shell("python -m faultwise examples >&- 2>&-", tmp_path).returncode == 0


def test_a_full_disk_under_the_export_of_a_diagram(tmp_path, write):
    names = [f"e{i}" for i in range(30)]  # About 3 kB in any order, which oxidd writes in one piece as it closes.
    events = "".join(f"  {name}: {{probability: 0.1}}\n" for name in names)
    path = write(f"events:\n{events}rules: [{{if: 'atleast(15, {', '.join(names)})', then: x}}]")
    run = shell("ulimit -f 1; python -m faultwise advise plant.yaml", tmp_path, TMPDIR=str(tmp_path))
    assert (run.returncode, f"{tmp_path} is full" in run.stderr, list(tmp_path.iterdir())) == (2, True, [path])


@pytest.mark.sweep
def test_a_kernel_runs_whatever_becomes_of_numbas_cache(write, tmp_path):
    write("from faultwise._native import native\nprint(native(lambda x: 2 * x)(21))", "kernel.py")
    cache = {"NUMBA_CACHE_DIR": str(tmp_path / "numba")}
    full = shell("ulimit -f 2; python kernel.py", tmp_path, **cache)
    (index,) = tmp_path.rglob("*.nbi")
    index.write_bytes(b"")
    for run in (full, shell("python kernel.py", tmp_path, **cache)):
        assert (run.stdout, "numba's cache" in run.stderr) == ("42\n", True)


@pytest.mark.sweep
def test_a_kernel_is_compiled_anew_when_a_file_that_it_uses_changes(write, tmp_path):
    kernel = """
        from pathlib import Path
        from faultwise._native import native
        from settings import FACTOR
        print(native(lambda x: FACTOR * x, uses=Path("."))(21))
    """
    write(kernel, "kernel.py")
    for factor in (2, 10):
        write(f"FACTOR = {factor}", "settings.py")
        assert shell("python kernel.py", tmp_path).stdout == f"{21 * factor}\n"


def test_a_small_model_is_solved_in_a_small_address_space(tmp_path, cli):
    run = shell("ulimit -v 500000; python -m faultwise analyze hospital --json --no-cache", tmp_path)
    found, free = (
        [goal["probability"] for goal in document["goals"].values()]
        for document in (json.loads(run.stdout), cli("analyze", "hospital", "--json").json)
    )
    assert found == pytest.approx(free, rel=1e-12, abs=0)


@pytest.mark.parametrize(("megabytes", "command"), [(100, "analyze busbar"), (400, "simulate bridge")])
def test_too_small_an_address_space_is_named(tmp_path, megabytes, command):
    run = shell(f"ulimit -v {megabytes << 10}; python -m faultwise {command}", tmp_path)
    assert (run.returncode, f"address-space limit of {megabytes} MB" in run.stderr) == (2, True)
