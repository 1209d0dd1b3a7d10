"""The devices of tests/support/devices.py, for all the tests of signals."""

from devices import follow, gateway, modbus, opcua, opcua_server, signals_of  # noqa: F401
