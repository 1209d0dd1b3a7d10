"""`make demo`: the town's console, fed by a simulated device on loopback that plays an incident."""

import argparse
import sys
import tempfile
import threading
from collections.abc import Mapping, Sequence
from typing import TYPE_CHECKING

import faultwise
from faultwise_web._database import Database
from faultwise_web._entries import POSITIONS
from faultwise_web._journal import Journal, Timeline
from faultwise_web._server import serve
from faultwise_web._signals.demo import TOWN_INCIDENT, play, simulating

if TYPE_CHECKING:
    from faultwise_web._signals.simulator import SimulatedDevice

_BRIEFING = """\
In {:g} s the Market breaker trips. A digger has cut the Station–High Street cable, which the console does not know.
Of the fault indicators, only those at DM1b and DM2a have passed. Locate the fault, then tick the steps;
say that one did not operate, to see the plan change. The simulated breakers follow what you report."""


def _act_as_crew(
    journal: Journal, signals: faultwise.Signals, devices: Mapping[str, "SimulatedDevice"], ended: threading.Event
) -> None:
    """The console operates nothing, so the simulated plant does what the dispatcher says was done."""
    seen = 0
    while not ended.wait(0.2):
        live = journal.live()
        for name, entry in live.of_kind("state").items():
            if entry.revision > seen and entry.state in POSITIONS and (point := signals.points.get(name)):
                devices[point.device].show({point: entry.state})
        seen = live.revision


def main(argv: Sequence[str] | None = None) -> int:
    parser = argparse.ArgumentParser(prog="python -m faultwise_web._demo", description=__doc__)
    parser.add_argument("--port", type=int, default=8000, help="the console's; default: 8000")
    parser.add_argument("--signals", default="town", metavar="FILE", help="default: the town's, on port 5020")
    parser.add_argument("--after", type=float, default=TOWN_INCIDENT[0][0], metavar="SECONDS", help="until the trip")
    parser.add_argument("--open", action="store_true", help="open the console in a browser")
    arguments, ended = parser.parse_args(argv), threading.Event()
    try:
        model = faultwise.load("town")
        signals = faultwise.read_signals(arguments.signals, model)
        incident = [(arguments.after, name, state) for _, name, state in TOWN_INCIDENT]
        with tempfile.TemporaryDirectory(prefix="faultwise-demo-") as data, simulating(signals, model) as devices:
            journal = Journal(Database(data), "town", Timeline())
            threading.Thread(target=play, args=(incident, signals, devices), daemon=True).start()
            (crew := threading.Thread(target=_act_as_crew, args=(journal, signals, devices, ended))).start()
            print(_BRIEFING.format(arguments.after), file=sys.stderr)
            try:
                serve(["town"], data=data, port=arguments.port, open_browser=arguments.open, signals=arguments.signals)
            finally:
                ended.set()
                crew.join()
    except faultwise.FaultwiseError as error:
        print(error, file=sys.stderr)
        return 2
    return 0


if __name__ == "__main__":
    sys.exit(main())
