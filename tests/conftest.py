import json
import textwrap
from collections import defaultdict
from pathlib import Path
from typing import NamedTuple

import pytest

import faultwise
from faultwise._cli.main import main

SHARED = Path(__file__).resolve().parents[2] / "shared"
QUICK_SEEDS = 15


@pytest.hookimpl(tryfirst=True)
def pytest_collection_modifyitems(items):
    """`make test` takes the first seeds of each random test, and `make sweep` the rest."""
    seeds = defaultdict(list)
    for item in items:
        arguments = item.callspec.params if hasattr(item, "callspec") else {}
        if "seed" in arguments:
            so_far = seeds[item.function]
            if arguments["seed"] not in so_far:
                so_far.append(arguments["seed"])
            if arguments["seed"] not in so_far[:QUICK_SEEDS]:
                item.add_marker("sweep")


@pytest.fixture(autouse=True)
def private_cache(tmp_path_factory, monkeypatch):
    folder = tmp_path_factory.mktemp("cache")
    monkeypatch.setenv("FAULTWISE_CACHE", str(folder))
    return folder


@pytest.fixture
def shared():
    if not SHARED.is_dir():
        pytest.skip("the reference material in ../shared is absent")
    return SHARED


@pytest.fixture
def write(tmp_path):
    """Writes a file; a rule base gets its first line."""

    def write(text, name="plant.yaml"):
        path = tmp_path / name
        path.parent.mkdir(parents=True, exist_ok=True)
        if isinstance(text, bytes):
            path.write_bytes(text)
        else:
            header = "faultwise: 1\n" if name.endswith(".yaml") and "faultwise:" not in text else ""
            path.write_text(header + textwrap.dedent(text).lstrip("\n"), encoding="utf-8")
        return path

    return write


@pytest.fixture
def load(write):
    return lambda text, name="plant.yaml": faultwise.load(write(text, name))


class Run(NamedTuple):
    status: int
    out: str
    err: str

    @property
    def json(self):
        return json.loads(self.out, parse_constant=pytest.fail)


@pytest.fixture
def cli(capsys):
    return lambda *arguments: Run(main([str(argument) for argument in arguments]), *capsys.readouterr())
