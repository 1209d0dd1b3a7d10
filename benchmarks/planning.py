"""The planner's run time, beside that of the smallest analysis."""

import argparse
import json
import tempfile
from pathlib import Path

import yaml

from measure import FAULTWISE, Verdicts, side_by_side


def timed(*arguments: str) -> tuple[float, float]:
    plan, busbar = side_by_side(
        [FAULTWISE, "redundancy", "plan", *arguments, "--json"], [FAULTWISE, "analyze", "busbar"], repeats=3
    )
    if not json.loads(plan.output)["optimal"]:
        raise SystemExit(f"not proved optimal: {arguments}")
    return plan.seconds, busbar.seconds


def write_copies(path: Path, fyffe: Path, copies: int) -> Path:
    """Fyffe's 14 subsystems several times in series, each copy a little less reliable so that no two are alike."""
    one = yaml.safe_load(fyffe.read_text())
    events, places = {}, {}
    for copy in range(copies):
        for name, place in one["redundancy"].items():
            kinds = {
                key: kind | {"probability": kind["probability"] * (1 + copy / 20)}
                for key, kind in place["kinds"].items()
            }
            events[f"{name}_{copy}"], places[f"{name}_{copy}"] = one["events"][name], place | {"kinds": kinds}
    rules = [{"if": " or ".join(events), "then": "failure"}]
    path.write_text(yaml.safe_dump({"faultwise": 1, "events": events, "rules": rules, "redundancy": places}))
    return path


def time_fyffe(fyffe: Path, verdicts: Verdicts) -> None:
    runs = [timed(str(fyffe), "--budget", "cost=130", f"weight={weight}") for weight in range(159, 192)]
    verdicts.ratio("the slowest of Fyffe's 33, s", *max(runs, key=lambda pair: pair[0] / pair[1]), 3)
    with tempfile.TemporaryDirectory() as folder:
        for copies in (1, 2, 5, 10):
            path = write_copies(Path(folder, "copies.yaml"), fyffe, copies)
            plan, busbar = timed(str(path), "--budget", f"cost={130 * copies}", f"weight={175 * copies}")
            print(f"{14 * copies} subsystems: {plan:.2f} s, {plan / busbar:.2f} times busbar", flush=True)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument(
        "fyffe", nargs="?", type=Path, help="the problem of Fyffe, Hines and Lee as a rule base, with cost and weight"
    )
    fyffe, verdicts = parser.parse_args().fyffe, Verdicts()
    if fyffe and not fyffe.is_file():
        parser.error(f"there is no file {fyffe}")
    for target in (("--limit", "1e-11"), ("--budget", "cost=150"), ("--goal", "wards_lost", "--limit", "2e-7")):
        verdicts.ratio(f"hospital {' '.join(target)}, s", *timed("hospital", *target), 10)
    if fyffe:
        time_fyffe(fyffe, verdicts)
    else:
        print("Fyffe's problem is left out: no file was named.")
    verdicts.finish()


if __name__ == "__main__":
    main()
