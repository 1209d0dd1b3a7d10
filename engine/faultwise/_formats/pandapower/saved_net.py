"""Forwards to the new place of these names."""

# MOVED faultwise._formats.pandapower.reader
from faultwise._formats.pandapower.reader import read_net as read_net  # noqa: E402, E501, F401, I001, RUF100  FORWARD
