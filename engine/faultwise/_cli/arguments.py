"""Forwards to the new place of these names."""

from faultwise._cli.parser import build_parser as build_parser  # noqa: E402, E501, F401, I001, RUF100  FORWARD
