"""Monte Carlo simulation: many histories of a plant's operation, and the statistics of their outages.

Start at `simulation.py`. An `Experiment` turns the plant into arrays, `workers.py` runs the `kernels` on them in
chunks, and a `Tally` adds up what they show. `histories` holds what the simulator shares with the forecast.
"""
