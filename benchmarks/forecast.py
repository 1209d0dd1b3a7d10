"""A shift's forecast beside the smallest analysis."""

import json

from measure import FAULTWISE, Verdicts, side_by_side


def main() -> None:
    verdicts = Verdicts()
    shift = (FAULTWISE, "forecast", "data-centre", "--hours", "12", "--precision", "5%", "--json")
    smallest, *costs = side_by_side((FAULTWISE, "analyze", "busbar", "--json"), shift, (*shift, "--failed", "blackout"))
    for state, cost in zip(("the normal state", "a blackout"), costs, strict=True):
        if not all(goal["precision_reached"] for goal in json.loads(cost.output)["goals"].values()):
            raise SystemExit(f"the precision was not reached in {state}")
        verdicts.ratio(f"the data centre in {state}, s", cost.seconds, smallest.seconds, 10)
    verdicts.finish()


if __name__ == "__main__":
    main()
