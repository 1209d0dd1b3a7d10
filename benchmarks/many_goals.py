"""What many goals, and a real grid, cost `advise` and `contingencies`. Times are of the processor, in one process."""

import argparse
import statistics
import tempfile
import time
from collections.abc import Callable, Sequence
from functools import partial
from pathlib import Path

import faultwise
from faultwise import Situation
from faultwise_web import create_app
from measure import FAULTWISE, Verdicts, side_by_side


def feeder(folder: Path, loads: int) -> Path:
    """One line after another, with a goal for each load."""
    numbers = range(1, loads + 1)
    lines = [
        "faultwise: 1\nevents:",
        *(f"  line{n}: {{failure_rate: {0.01 + n % 7 / 100:.2f} /year, mttr: 5 h}}" for n in numbers),
        "network:\n  sources: [bus0]\n  links:",
        *(f"    - {{from: bus{n - 1}, to: bus{n}, via: line{n}}}" for n in numbers),
        "rules:",
        *(f"  - {{if: not supplied(bus{n}), then: load{n}_off}}" for n in numbers),
    ]
    path = folder / f"feeder{loads}.yaml"
    path.write_text("\n".join(lines), encoding="utf-8")
    return path


def doubled(folder: Path, pairs: int) -> Path:
    """Redundant pairs in series, where no double outage can be passed over."""
    events = (f"  {side}{n}: {{probability: {(1 + n % 7) / 1e4}}}" for n in range(pairs) for side in "ab")
    rules = (f"  - {{if: a{n} and b{n}, then: lost}}" for n in range(pairs))
    path = folder / "doubled.yaml"
    path.write_text("\n".join(["faultwise: 1\nevents:", *events, "rules:", *rules]), encoding="utf-8")
    return path


def seconds(work: Callable[[], object]) -> float:
    start = time.process_time()
    work()
    return time.process_time() - start


def new_situations(*cases: tuple[faultwise.Model, Sequence[str]]) -> list[float]:
    """The median cost of what a board asks, with one event failed. The models take turns."""
    rounds = [
        [
            seconds(partial(faultwise.advise, model, Situation(failed=[event]), details=False))
            for (model, _), event in zip(cases, events, strict=True)
        ]
        for events in zip(*(events for _, events in cases), strict=False)
    ]
    return [statistics.median(costs) for costs in zip(*rounds, strict=True)]


def in_the_console(grid: Path, events: Sequence[Sequence[str]]) -> list[float]:
    """The median cost of marking a fault and reading the situation: on the grid, and on the hospital."""
    with tempfile.TemporaryDirectory() as data:
        apps = {grid.stem: create_app([grid], data=Path(data, "grid")), "hospital": create_app(data=Path(data, "own"))}
        clients = {plant: app.test_client() for plant, app in apps.items()}

        def mark(plant: str, event: str, state: str) -> None:
            client = clients[plant]
            changed = client.put(f"/api/v1/models/{plant}/equipment/{event}", json={"state": state})
            if (changed.status_code, client.get(f"/api/v1/models/{plant}/situation").status_code) != (200, 200):
                raise SystemExit(f"the console did not take {event} on {plant}: {changed.text[:200]}")

        costs: dict[str, list[float]] = {plant: [] for plant in apps}
        for pair in zip(*events, strict=False):
            for plant, event in zip(costs, pair, strict=True):
                costs[plant].append(seconds(partial(mark, plant, event, "failed")))
                mark(plant, event, "in_service")
    return list(map(statistics.median, costs.values()))


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("folder", nargs="?", type=Path, help="where oberrhein.yaml is")
    grids, verdicts = parser.parse_args().folder, Verdicts()
    with tempfile.TemporaryDirectory() as folder:
        paths = {loads: feeder(Path(folder), loads) for loads in (1000, 100)}
        commands = ([FAULTWISE, "advise", str(path), "--failed", f"line{n // 2}"] for n, path in paths.items())
        many, few = side_by_side(*commands, repeats=3)
        verdicts.ratio("`advise`, 1,000 goals against 100, whole process", many.seconds, few.seconds, 12)
        models = {loads: faultwise.load(path) for loads, path in paths.items()}
        cases = [(model, [f"line{loads * n // 10}" for n in range(1, 10)]) for loads, model in models.items()]
        slow, fast = new_situations(*cases)
        verdicts.ratio("the same, a new situation on a loaded model", slow, fast, 12)
        for what, model, depth in (
            ("single outages for 1,000 goals", models[1000], 1),
            ("double outages for 1,000 goals", models[1000], 2),
            ("double outages of 500 redundant pairs", faultwise.load(doubled(Path(folder), 500)), 2),
        ):
            cost = seconds(partial(faultwise.contingencies, model, depth=depth, top=20, minimal=True))
            verdicts.ratio(f"contingencies on 1,000 events, {what}, against a minute", cost, 60, 1)
    if grids:
        path = grids / "oberrhein.yaml"
        grid, hospital = faultwise.load(path), faultwise.load("hospital")
        cases = [(grid, list(grid.events)[::4]), (hospital, list(hospital.events))]
        slow, fast = new_situations(*cases)
        print(f"a new situation in the engine, Oberrhein against the hospital: ratio {slow / fast:.3g}")
        slow, fast = in_the_console(path, [events for _, events in cases])
        verdicts.ratio("the same through the console's API, with the change of state", slow, fast, 10)
    else:
        print("Oberrhein is left out: no folder was named.")
    verdicts.finish()


if __name__ == "__main__":
    main()
