"""Results as plain data."""

import json
import math
from dataclasses import dataclass

from faultwise._result import Result
from faultwise._wording import Note


@dataclass(frozen=True)
class Answer(Result):
    ratio: float
    notes: tuple[str, ...]


def test_a_note_becomes_a_plain_string():
    answer = Answer(math.inf, (Note.approximation("the repair is lognormal."),))
    expected = {"ratio": None, "notes": ["Approximate: the repair is lognormal."]}
    assert answer.to_dict() == json.loads(answer.to_json()) == expected
    assert type(answer.to_dict()["notes"][0]) is str
