"""`faultwise serve` and `faultwise backup`."""

from argparse import Namespace

import faultwise_web
from faultwise._diagrams.budget import Budget


def run_serve(arguments: Namespace) -> None:
    faultwise_web.serve(
        arguments.model,
        data=arguments.data,
        host=arguments.host,
        port=arguments.port,
        allowed_hosts=arguments.allow_host,
        behind_tls=arguments.behind_tls,
        open_browser=arguments.open,
        signals=arguments.signals,
        shifts=[arguments.shifts],
        budget=Budget(seconds=arguments.time_limit, memory_mb=arguments.memory_limit),
    )


def run_backup(arguments: Namespace) -> None:
    faultwise_web.backup(arguments.output, data=arguments.data)
    print(f"Wrote {arguments.output}.")
