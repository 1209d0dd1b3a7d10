import itertools
import subprocess
import sys
from concurrent.futures import ThreadPoolExecutor

import pytest

import faultwise
from faultwise._inference import experta_api
from faultwise._inference.deduction import Deduction, Program
from faultwise._loading import core_of
from faultwise._model.formula import TRUTH
from faultwise._model.strata import stratify
from oracle import RandomPlant, approx


class StockDeduction(Deduction):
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


def test_the_host_program_is_left_as_it_was():
    script = (
        "import collections, logging, faultwise; faultwise.advise(faultwise.load('busbar'));"
        "print(hasattr(collections, 'Mapping'), logging.root.handlers)"
    )
    assert subprocess.check_output([sys.executable, "-c", script], text=True) == "False []\n"


def test_a_long_chain_overflows_no_stack(load):
    length = 4000
    # The shared event keeps the chain from falling apart into modules.
    events = "".join(f"  e{i}: {{probability: 1e-5}}\n" for i in range(length))
    rules = "".join(f"  - {{if: (c{i - 1} or e{i}) and s, then: c{i}}}\n" for i in range(1, length))
    model = load(f"events:\n  s: {{probability: 0.5}}\n{events}rules:\n  - {{if: e0, then: c0}}\n{rules}")
    (goal,) = faultwise.analyze(model, importance=True).goals.values()
    assert goal.probability == approx(0.5 * (1 - (1 - 1e-5) ** length))
    assert goal.importance["e7"].birnbaum == approx(0.5 * (1 - 1e-5) ** (length - 1))
    assert len(faultwise.why(model, f"c{length - 1}", faultwise.Situation(failed=["s", "e0"]))) == length


def test_a_diagram_over_its_memory_budget_is_a_clear_error(write):
    events = "".join(f"  e{i}: {{probability: 0.1}}\n" for i in range(200))
    path = write(
        f"events:\n{events}rules:\n  - if: atleast(100, {', '.join(f'e{i}' for i in range(200))})\n    then: x"
    )
    with pytest.raises(faultwise.LimitError, match="memory limit"):
        faultwise.plan(faultwise.load(path, budget=faultwise.Budget(memory_mb=0.1)), limit=0.1)


def test_many_rings_on_one_bus_fit_a_small_budget(write):
    """Taken breadth first, the rings would be interleaved, and the diagram exponential in their number."""
    rings = [["hub", *(f"n{ring}_{step}" for step in range(5)), "hub"] for ring in range(30)]
    links = [("grid", "hub"), *(link for ring in rings for link in itertools.pairwise(ring))]
    path = write(
        "events:\n"
        + "".join(f"  e{index}: {{probability: 0.01}}\n" for index in range(len(links)))
        + "network:\n  sources: [grid]\n  links:\n"
        + "".join(f"    - {{between: [{a}, {b}], via: e{index}}}\n" for index, (a, b) in enumerate(links))
        + "rules:\n"
        + "".join(f"  - {{if: not supplied({ring[3]}), then: dark}}\n" for ring in rings)
    )
    goal = faultwise.analyze(faultwise.load(path, budget=faultwise.Budget(memory_mb=50))).goals["dark"]
    assert goal.availability == approx(0.99 * (1 - (1 - 0.99**3) ** 2) ** 30)


def test_a_small_analysis_imports_no_library_that_it_does_not_need():
    script = (
        "import sys; from faultwise._cli.main import main; main(['analyze', 'busbar', '--no-cache']);"
        "assert not {'rich', 'networkx', 'importlib.metadata', 'numba', 'scipy'} & sys.modules.keys();"
        "import oxidd; from faultwise._diagrams.building.oxidd_api import BCDDManager;"
        "assert oxidd.bcdd.BCDDManager is BCDDManager"
    )
    subprocess.run([sys.executable, "-c", script], check=True, capture_output=True)
