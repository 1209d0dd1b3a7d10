"""The check of a switching plan by AC power flow, with pandapower. Start with `check`; `network` runs the flows."""
