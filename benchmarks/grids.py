"""Switching plans and indices, beside the smallest analysis and beside themselves on a grid a tenth the size."""

import argparse
import statistics
import tempfile
import time
from pathlib import Path

import yaml

import faultwise
from measure import FAULTWISE, Command, Verdicts, side_by_side

BUSBAR: Command = [FAULTWISE, "analyze", "busbar"]


def write_grid(path: Path, feeders: int, length: int) -> Path:
    """Feeders tied in pairs at their far ends. Every other section is a fused spur to a load."""
    sections, switches, loads = [], [], []
    for feeder in range(feeders):
        near = f"source{feeder % 2}"
        for place in range(length // 2):
            own, kind = f"{feeder}_{place}", "disconnector" if place else "breaker"
            sections.append(f"main{own}: {{from: {near}, to: n{own}, kind: line, length: {1 + place % 3} km}}")
            sections.append(f"spur{own}: {{from: n{own}, to: end{own}, kind: line, length: 0.5 km}}")
            switches.append(f"S{own}: {{kind: {kind}, section: main{own}, at: {near}}}")
            switches.append(f"F{own}: {{kind: fuse, section: spur{own}, at: n{own}}}")
            loads.append(f"load{own}: {{at: end{own}, power: {50 + place % 7} kW, customers: 20}}")
            near = f"n{own}"
        if feeder % 2:
            ends = f"[{near}, n{feeder - 1}_{length // 2 - 1}]"
            switches.append(f"T{feeder}: {{kind: disconnector, between: {ends}, open: true}}")
    lines = ["faultwise: 1", "grid:", "  sources: [source0, source1]"]
    lines.append("  kinds: {line: {failure_rate: 0.065 /year, mttr: 5 h}}")
    for key, entries in {"sections": sections, "switches": switches, "loads": loads}.items():
        lines += [f"  {key}:", *(f"    {entry}" for entry in entries)]
    path.write_text("\n".join(lines))
    return path


def time_plans(path: Path, verdicts: Verdicts) -> None:
    model, seconds, busbars, unproved = faultwise.load(path), [], [], []
    for index, section in enumerate(yaml.safe_load(path.read_text())["grid"]["sections"]):
        if index % 40 == 0:
            busbars.append(side_by_side(BUSBAR, repeats=1)[0].seconds)
        start = time.perf_counter()
        plan = faultwise.restore(model, faultwise.Situation(failed=[section]))
        seconds.append(time.perf_counter() - start)
        unproved += [section] * (not plan.optimal)
    busbar = statistics.median(busbars)
    verdicts.ratio(f"the median of {len(seconds)} plans on Oberrhein, s", statistics.median(seconds), busbar, 0.5)
    verdicts.ratio("the slowest of them, s", max(seconds), busbar, 10)
    print(f"unproved: {', '.join(unproved) or 'none'}")


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("folder", type=Path, help="where oberrhein.yaml and rbts-bus4-A.yaml are")
    data, verdicts = parser.parse_args().folder, Verdicts()
    time_plans(data / "oberrhein.yaml", verdicts)
    for name, required in {"rbts-bus4-A.yaml": 3, "oberrhein.yaml": 100}.items():
        ours, busbar = side_by_side([FAULTWISE, "indices", data / name], BUSBAR, repeats=3)
        if "approximate" in ours.output:
            raise SystemExit(f"the indices of {name} are not proved")
        verdicts.ratio(f"indices on {name}, s", ours.seconds, busbar.seconds, required)
    shapes = {"feeders of 50 sections": ((200, 50), (20, 50)), "two long feeders": ((2, 5000), (2, 500))}
    with tempfile.TemporaryDirectory() as folder:
        for shape, sizes in shapes.items():
            paths = [write_grid(Path(folder, f"{index}.yaml"), *size) for index, size in enumerate(sizes)]
            for command, *flags in (["indices"], ["restore", "--failed", "main0_10"]):
                runs: list[Command] = [[FAULTWISE, command, path, *flags] for path in paths]
                large, small = side_by_side(*runs, repeats=3)
                verdicts.ratio(
                    f"{command}, 10,000 sections against 1,000, {shape}, s", large.seconds, small.seconds, 15
                )
    verdicts.finish()


if __name__ == "__main__":
    main()
