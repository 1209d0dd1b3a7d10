"""The one reading of a situation: what is stated, what that implies, and how old each thing is.

Start with `resolve.py`. It turns the user's `Situation` into a `ResolvedSituation` (`resolved.py`), and that into
`Conditions` (`conditions.py`), which have a chance for every variable of the diagrams.

- What observations imply: `observations.py`, `evidence.py`, `implications.py` and `implied_conditions.py`.
- How old each thing is, and how far the delays have run: `replay.py`, `timers.py` and `group_times.py`.
- The chances that follow: `chances.py` and `age_chances.py`.

Under a delay, a rule asks whether an event has been down for at least some hours, called a *window*. Each window has a
variable of its own, called a *helper*. Most analyses have no observation and no delay, so the modules for those are
imported only when they are needed.
"""
