"""Situations as values."""

from faultwise import Situation


def test_adding_keeps_what_was_stated():
    before = Situation(failed="a", open="S", since={"a": 2})
    after = before.adding(failed=["a", "b"], observed="dark", locked="S")
    assert after == Situation(failed=["a", "b"], observed="dark", open="S", locked="S", since={"a": 2})


def test_what_has_come_back_fails_again_now():
    before = Situation(failed="a", history={"a": [3], "b": [1, 5]})
    assert before.adding(failed=["a", "b"]).history == {"a": (3,), "b": (0, 1, 5)}
