"""`permit`: may some equipment be taken out of service now, and for how long?

Start at `permit.py`. `time_allowed.py` finds how long each goal can bear the job, among the planned works that
`works_ahead.py` lays out, and `summary.py` puts the verdict into words.
"""
