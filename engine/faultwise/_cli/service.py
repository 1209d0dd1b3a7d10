"""The commands that belong to the web application."""

from argparse import Namespace


def serve(arguments: Namespace) -> None:
    from faultwise_web import serve

    serve(arguments.model, host=arguments.host, port=arguments.port, open_browser=arguments.open)
