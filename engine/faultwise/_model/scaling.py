"""Use `Law.over_length`."""

from faultwise._model.laws.law import Law


def over_length(law: Law, km: float) -> Law:
    return law.over_length(km)
