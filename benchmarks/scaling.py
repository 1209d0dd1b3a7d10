"""Start-up time, and growth with the length of a chain of rules."""

import sys
import tempfile
from pathlib import Path

from measure import FAULTWISE, Verdicts, side_by_side

CHAINS = {
    "or": "c{previous} or e{index}",
    "alternating": "c{previous} {operator} e{index}",
    "shared cause": "(c{previous} {operator} e{index}) and not shared",
    "overlapping": "c{previous} or (e{index} and e{previous})",
}


def write_chain(path: Path, condition: str, length: int) -> Path:
    lines = ["faultwise: 1", "events:", "  shared: {probability: 0.01}"]
    lines += [f"  e{index}: {{mtbf: {10_000 + index}, mttr: 5}}" for index in range(length)]
    lines += ["rules:", "  - {if: e0, then: c0}"]
    for index in range(1, length):
        text = condition.format(previous=index - 1, index=index, operator="or" if index % 2 else "and")
        lines.append(f"  - {{if: {text}, then: c{index}}}")
    path.write_text("\n".join(lines))
    return path


def main() -> None:
    verdicts = Verdicts()
    ours, imports = side_by_side(
        [FAULTWISE, "analyze", "busbar"], [sys.executable, "-c", "import numpy, networkx"], repeats=11
    )
    verdicts.ratio("busbar against the imports, s", ours.seconds, imports.seconds, 2)
    with tempfile.TemporaryDirectory() as folder:
        for name, condition in CHAINS.items():
            paths = [write_chain(Path(folder, f"{length}.yaml"), condition, length) for length in (20_000, 2_000)]
            long, short = side_by_side(
                *([FAULTWISE, "analyze", str(path), "--importance", "--json"] for path in paths), repeats=3
            )
            verdicts.ratio(f"{name} chain, 20,000 against 2,000 rules, s", long.seconds, short.seconds, 15)
            verdicts.ratio(f"{name} chain, MB", long.megabytes, short.megabytes, 15)
    verdicts.finish()


if __name__ == "__main__":
    main()
