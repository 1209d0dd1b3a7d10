"""`make demo`: the town's console, fed by a simulated device on loopback that plays an incident."""

import argparse
import sys
import tempfile
import threading
from collections.abc import Mapping, Sequence
from typing import TYPE_CHECKING

import faultwise
from faultwise_web._journal.journal import Journal
from faultwise_web._plants.equipment import POSITIONS
from faultwise_web._server import serve
from faultwise_web._signals.demo import TOWN_TRIP, play, simulating
from faultwise_web._storage.database import Database

if TYPE_CHECKING:
    from faultwise_web._signals.modbus.simulator import SimulatedDevice

_CREW_LOOKS_EVERY_SECONDS = 0.2
_BRIEFING = """\
In {:g} s the Market breaker trips. A digger has cut the Station–High Street cable, which the console does not know.
Of the fault indicators, only those at DM1b and DM2a have passed. Locate the fault, then tick the steps;
say that one did not operate, to see the plan change. The simulated breakers follow what you report."""


def _act_as_crew(
    journal: Journal,
    model: faultwise.Model,
    signals: faultwise.Signals,
    devices: Mapping[str, "SimulatedDevice"],
    ended: threading.Event,
) -> None:
    """Moves the simulated switches as the dispatcher says they were moved, since the console operates nothing."""
    seen_revision = 0
    while not ended.wait(_CREW_LOOKS_EVERY_SECONDS):
        state = journal.state(model)
        for name, entry in state.latest_of("state").items():
            if entry.revision > seen_revision and entry.state in POSITIONS and name in signals.points:
                point = signals.points[name]
                devices[point.device].show({point: entry.state})
        seen_revision = state.revision


def _run(arguments: argparse.Namespace) -> None:
    model = faultwise.load("town")
    signals = faultwise.read_signals(arguments.signals, model)
    incident = [TOWN_TRIP._replace(second=arguments.after)]
    ended = threading.Event()
    with tempfile.TemporaryDirectory(prefix="faultwise-demo-") as data, simulating(signals, model) as devices:
        journal = Journal(Database(data), "town")
        threading.Thread(target=play, args=(incident, signals, devices), daemon=True).start()
        crew = threading.Thread(target=_act_as_crew, args=(journal, model, signals, devices, ended))
        crew.start()
        print(_BRIEFING.format(arguments.after), file=sys.stderr)
        try:
            serve(["town"], data=data, port=arguments.port, open_browser=arguments.open, signals=arguments.signals)
        finally:
            ended.set()
            crew.join()


def main(argv: Sequence[str] | None = None) -> int:
    parser = argparse.ArgumentParser(prog="python -m faultwise_web._demo", description=__doc__)
    parser.add_argument("--port", type=int, default=8000, help="the console's; default: 8000")
    parser.add_argument("--signals", default="town", metavar="FILE", help="default: the town's, on port 5020")
    parser.add_argument("--after", type=float, default=TOWN_TRIP.second, metavar="SECONDS", help="until the trip")
    parser.add_argument("--open", action="store_true", help="open the console in a browser")
    try:
        _run(parser.parse_args(argv))
    except faultwise.FaultwiseError as error:
        print(error, file=sys.stderr)
        return 2
    return 0


if __name__ == "__main__":
    sys.exit(main())
