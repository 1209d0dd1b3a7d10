"""`contingencies`: the risk of each goal after every single and double outage. Start with `command.py`."""
