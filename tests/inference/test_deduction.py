"""experta fires the rules: as its stock matcher would, in many threads, and along chains of any length."""

from concurrent.futures import ThreadPoolExecutor

import pytest

import faultwise
from faultwise._inference import experta_api
from faultwise._inference.deduction import Deduction, Program
from faultwise._loaded_model.model import core_of
from faultwise._model.formula import TRUTH
from faultwise._model.strata import stratify
from oracle import RandomPlant, approx


class StockDeduction(Deduction):
    """A deduction with experta's own Rete matcher."""

    __matcher__ = experta_api.ReteMatcher


@pytest.mark.parametrize("seed", range(25))
def test_the_indexed_matcher_agrees_with_the_stock_one(seed, load):
    plant = RandomPlant(seed)
    program = Program(stratify(core_of(load(plant.text())).plant.rules))
    given = {event: plant.random.random() < 0.5 for event in plant.events}
    expected = plant.truth({event for event, occurred in given.items() if occurred})
    assert Deduction(program, TRUTH).derive(given) == StockDeduction(program, TRUTH).derive(given) == expected


def test_probabilities_come_from_firings_of_experta_rules(monkeypatch):
    monkeypatch.setattr(experta_api.KnowledgeEngine, "run", lambda self: 1 / 0)
    with pytest.raises(ZeroDivisionError):
        faultwise.analyze(faultwise.load("busbar"))


def test_one_model_serves_many_threads():
    model = faultwise.load("hospital")
    situations = [faultwise.Situation(failed=[event, "tie"]) for event in model.events]
    with ThreadPoolExecutor(8) as pool:
        together = list(pool.map(lambda situation: faultwise.advise(model, situation), situations))
    assert together == [faultwise.advise(model, situation) for situation in situations]


@pytest.mark.parametrize("length", [1200, pytest.param(4000, marks=pytest.mark.sweep)])
def test_a_long_chain_overflows_no_stack(load, length):
    # The shared event keeps the chain from falling apart into modules.
    events = "".join(f"  e{i}: {{probability: 1e-5}}\n" for i in range(length))
    rules = "".join(f"  - {{if: (c{i - 1} or e{i}) and s, then: c{i}}}\n" for i in range(1, length))
    model = load(f"events:\n  s: {{probability: 0.5}}\n{events}rules:\n  - {{if: e0, then: c0}}\n{rules}")
    (goal,) = faultwise.analyze(model, importance=True).goals.values()
    assert goal.probability == approx(0.5 * (1 - (1 - 1e-5) ** length))
    assert goal.importance["e7"].birnbaum == approx(0.5 * (1 - 1e-5) ** (length - 1))
    assert len(faultwise.why(model, f"c{length - 1}", faultwise.Situation(failed=["s", "e0"]))) == length
