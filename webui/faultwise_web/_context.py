"""What every view needs from the application and the request."""

from dataclasses import dataclass

from flask import abort, current_app, request

import faultwise
from faultwise_web._catalogue import Catalogue, Plant


@dataclass(frozen=True)
class Services:
    catalogue: Catalogue


def services() -> Services:
    found: Services = current_app.extensions["faultwise"]
    return found


def plant_named(name: str) -> Plant:
    return services().catalogue.find(name) or abort(404, f"there is no model named {name}")


def queried_situation() -> faultwise.Situation:
    def given(key: str) -> list[str]:
        return [name for name in request.args.getlist(key) if name]

    return faultwise.Situation(
        failed=given("failed"), working=given("working"), observed=given("observed"), scenarios=given("scenario")
    )
