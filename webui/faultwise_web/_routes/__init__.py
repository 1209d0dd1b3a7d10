"""Every address that the console answers: the pages, the JSON API and the metrics.

The names of the blueprints and of their functions are the `route` label of a metric, so they do not change.
"""
