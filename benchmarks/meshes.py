"""Faultwise beside Graphillion on meshes, and its growth with the length of a feeder. Needs the extra `benchmark`."""

import argparse
import contextlib
import json
import math
import os
import random
import subprocess
import sys
import tempfile
from collections.abc import Iterator
from pathlib import Path

import yaml

from measure import FAULTWISE, Command, Verdicts, run, side_by_side

# Graphillion is handed the graph ready made, and so is not charged for reading YAML.
GRAPHILLION = """
import json, sys
from graphillion import GraphSet, Universe
links, terminals, traversal, start = json.loads(sys.argv[1])
works = {(first, second): chance for first, second, chance in links}
Universe.set_universe(list(works), traversal=traversal, source=start)
print(1 - GraphSet.reliability(works, terminals))
"""


def graphillion_commands(path: Path) -> Iterator[Command]:
    """One for each edge order. The rule base has one source, and one rule: `not supplied(NODE)`."""
    mesh = yaml.safe_load(path.read_text())
    fails: dict[frozenset[str], float] = {}
    for link in mesh["network"]["links"]:
        ends = frozenset(link["between"])
        fails[ends] = fails.get(ends, 1.0) * mesh["events"][link["via"]]["probability"]
    links = [(*sorted(ends), 1 - chance) for ends, chance in fails.items()]
    terminals = [*mesh["network"]["sources"], mesh["rules"][0]["if"].removeprefix("not supplied(").removesuffix(")")]
    orders = [("greedy", None), *((way, start) for way in ("bfs", "greedy") for start in terminals), ("as-is", None)]
    for order in orders:
        yield [sys.executable, "-c", GRAPHILLION, json.dumps([links, terminals, *order])]


def fastest(commands: list[Command]) -> Command:
    """A poor order never ends, so all are first tried briefly."""
    for limit in (2, 15, 120):
        seconds, best = float(limit), None
        for command in commands:
            with contextlib.suppress(subprocess.CalledProcessError):
                if (own := run(command, seconds).seconds) < seconds:
                    seconds, best = own, command
        if best:
            return best
    sys.exit("Graphillion did not finish")


def compare(verdicts: Verdicts, path: Path, repeats: int, required: float) -> None:
    rival = fastest(list(graphillion_commands(path)))
    ours, theirs = side_by_side([FAULTWISE, "analyze", path, "--json"], rival, repeats=repeats)
    (goal,) = json.loads(ours.output)["goals"].values()
    if not (goal["exact"] and math.isclose(goal["probability"], float(theirs.output), rel_tol=1e-9)):
        sys.exit(f"{path.stem}: the probabilities differ")
    print(f"{path.stem}: exact, in {ours.megabytes:.0f} MB against {theirs.megabytes:.0f} MB")
    verdicts.ratio(f"{path.stem}, s", ours.seconds, theirs.seconds, required)


def write_feeder(path: Path, loads: int) -> Path:
    """A random tree of two-way links, with a goal for each node."""
    draw, nodes = random.Random(1), range(1, loads + 1)
    lines = ["faultwise: 1", "events:", *(f"  e{node}: {{mtbf: {100_000 + node}, mttr: 5}}" for node in nodes)]
    lines += ["network:", "  sources: [n0]", "  links:"]
    lines += [f"    - {{between: [n{max(0, node - draw.randint(1, 5))}, n{node}], via: e{node}}}" for node in nodes]
    lines += ["rules:", *(f"  - {{if: not supplied(n{node}), then: lost{node}}}" for node in nodes)]
    path.write_text("\n".join(lines))
    return path


def bound_square(verdicts: Verdicts, size: int) -> None:
    """A mesh like grid10x10, fed at one corner and read at the opposite one."""
    links = [(row * size + column, row * size + column + 1) for row in range(size) for column in range(size - 1)]
    links += [(node, node + size) for node in range(size * (size - 1))]
    lines = ["faultwise: 1", "events:", *(f"  e{index}: {{probability: 0.1}}" for index in range(len(links)))]
    lines += ["network:", "  sources: [n0]", "  links:"]
    lines += [f"    - {{between: [n{a}, n{b}], via: e{index}}}" for index, (a, b) in enumerate(links)]
    lines += ["rules:", f"  - {{if: not supplied(n{size * size - 1}), then: lost}}"]
    with tempfile.TemporaryDirectory() as folder:
        Path(folder, "mesh.yaml").write_text("\n".join(lines))
        cost = run([FAULTWISE, "analyze", Path(folder, "mesh.yaml"), "--json"])
    goal = json.loads(cost.output)["goals"]["lost"]
    ends = goal["bounds"] or dict.fromkeys(("lower", "upper"), goal["probability"])
    print(f"{size} x {size}: {'exact' if goal['exact'] else 'bounds'}, {cost.seconds:.1f} s, {cost.megabytes:.0f} MB")
    verdicts.ratio("  the gap against the lower end", ends["upper"] - ends["lower"], ends["lower"], 0.01)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("folder", type=Path, help="case118.yaml, grid8x8.yaml and grid10x10.yaml")
    parser.add_argument("--quick", action="store_true", help="leave out grid10x10 and the wider meshes")
    arguments, verdicts = parser.parse_args(), Verdicts()
    os.environ["OMP_NUM_THREADS"] = "1"  # With more, Graphillion stalls when another program has a core.
    for name in ("case118", "grid8x8"):
        compare(verdicts, arguments.folder / f"{name}.yaml", 5, 4)
    if not arguments.quick:
        compare(verdicts, arguments.folder / "grid10x10.yaml", 3, math.inf)
        for size in (11, 12, 20):
            bound_square(verdicts, size)
    with tempfile.TemporaryDirectory() as folder:
        paths = [write_feeder(Path(folder, f"{loads}.yaml"), loads) for loads in (2000, 200)]
        long, short = side_by_side(*([FAULTWISE, "analyze", str(path), "--json"] for path in paths), repeats=3)
    verdicts.ratio("a feeder with a goal for each of 2,000 loads against 200, s", long.seconds, short.seconds, 15)
    verdicts.finish()


if __name__ == "__main__":
    main()
