"""Plant models with their event trees, each against the smallest analysis: whole processes, with a cold cache.

The models are the Open-PSA files of github.com/openpra-org/generic-pwr-model.
"""

import argparse
import json
from pathlib import Path

from measure import FAULTWISE, Verdicts, side_by_side

REQUIRED = 10


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("folder", type=Path, help="where the .xml files are")
    parser.add_argument("--repeats", type=int, default=3)
    arguments = parser.parse_args()
    if not (paths := sorted(arguments.folder.glob("*.xml"))):
        parser.error(f"there is no .xml file in {arguments.folder}")
    verdicts = Verdicts()
    for path in paths:
        commands = ([FAULTWISE, "analyze", model, "--json"] for model in (str(path), "busbar"))
        ours, smallest = side_by_side(*commands, repeats=arguments.repeats)
        answer = json.loads(ours.output)
        sequences = [found for own in (answer["sequences"] or {}).values() for found in own.values()]
        if not sequences or not all(found["exact"] for found in (*sequences, *answer["goals"].values())):
            raise SystemExit(f"{path.name}: the sequences are missing, or a result is not exact")
        what = f"{path.stem}, {len(answer['goals'])} goals and {len(sequences)} sequences, seconds against busbar"
        verdicts.ratio(what, ours.seconds, smallest.seconds, REQUIRED)
    verdicts.finish()


if __name__ == "__main__":
    main()
