"""`faultwise adequacy`."""

from argparse import Namespace

from faultwise._cli.inputs import layout_of, model_of, print_table_warnings
from faultwise._cli.progress import showing_progress
from faultwise._cli.streams import print_json
from faultwise._cli.terminal import Terminal
from faultwise._simulation.adequacy import adequacy
from faultwise._wording import counted, figure


def run(arguments: Namespace) -> None:
    model = model_of(arguments)
    with showing_progress():
        result = adequacy(
            model,
            arguments.log,
            hours=arguments.hours,
            goal=arguments.goal,
            runs=arguments.runs,
            seed=arguments.seed,
            measures=arguments.measure,
            layout=layout_of(arguments),
        )
    print_table_warnings(model, result.warnings)
    if arguments.json:
        print_json(result.to_dict())
        return
    terminal = Terminal()
    terminal.title(model)
    outages = int(result.outages.observed)
    overlaps = f" ({result.rows_read:,} rows, some of which overlap)" if result.rows_read != outages else ""
    terminal.line(
        f"Read {counted(outages, 'outage')}{overlaps}, {figure(result.outage_hours, 6)} h in all,"
        f" in a period of {figure(result.hours, 6)} h"
    )
    findings = {"Availability": result.availability, "Outages": result.outages}
    rows = [(title, finding.observed, finding.expected, finding.p_value) for title, finding in findings.items()]
    terminal.table(["", "Observed", "Expected", "p-value"], rows)
    terminal.heading(result.summary)
