"""The cache of diagrams on disk saves work, and never changes an answer."""

import pytest

import faultwise
from faultwise._diagrams import cache
from faultwise._diagrams.building import construction
from oracle import approx

PAIR = "events: {{a: {{probability: {}}}, b: {{probability: 0.5}}}}\nrules: [{{if: a {} b, then: x}}]"


def risk(path, **budget):
    """The goal's probability in a newly loaded model, which has only the cache on disk to go by."""
    return faultwise.analyze(faultwise.load(path, budget=faultwise.Budget(**budget))).goals["x"].probability


def test_the_cache_goes_by_structure_not_by_figures(write, monkeypatch):
    assert risk(write(PAIR.format(0.1, "and"))) == approx(0.05)
    assert risk(write(PAIR.format(0.1, "or"))) == approx(0.55)
    monkeypatch.setattr(construction, "build", lambda *_: pytest.fail("rebuilt"))
    assert risk(write(PAIR.format(0.4, "and"))) == approx(0.2)


def test_the_cache_is_read_without_ast_which_is_not_safe_among_threads(write, monkeypatch):
    path = write(PAIR.format(0.1, "and"))
    risk(path)
    with monkeypatch.context() as patch:
        patch.delattr("ast.parse")
        patch.setattr(construction, "build", lambda *_: pytest.fail("rebuilt"))
        assert risk(path) == approx(0.05)


def test_a_damaged_or_misplaced_entry_is_rebuilt(write, private_cache):
    risk(write(PAIR.format(0.1, "or")))
    (other,) = private_cache.iterdir()
    path = write(PAIR.format(0.1, "and"))
    risk(path)
    (entry,) = set(private_cache.iterdir()) - {other}
    good = entry.read_bytes()
    flipped = [good[:at] + bytes([good[at] ^ 1]) + good[at + 1 :] for at in range(0, len(good), 4)]
    for damaged in (b"", good[: len(good) // 2], other.read_bytes(), *flipped):
        entry.write_bytes(damaged)
        assert risk(path) == approx(0.05)
    entry.write_bytes(b"")
    risk(path)
    assert entry.read_bytes() == good


def test_the_cache_is_bounded_optional_and_never_in_the_way(write, private_cache, monkeypatch):
    risk(write(PAIR.format(0.1, "or")), cache=False)
    assert list(private_cache.iterdir()) == []
    monkeypatch.setattr(cache, "MOST_ENTRIES", 2)
    for operator in ("and", "or", "xor"):
        risk(write(PAIR.format(0.1, operator)))
    assert len(list(private_cache.iterdir())) == 2
    monkeypatch.setenv("FAULTWISE_CACHE", str(write("", "a-file") / "below"))
    assert risk(write(PAIR.format(0.1, "and"))) == approx(0.05)
