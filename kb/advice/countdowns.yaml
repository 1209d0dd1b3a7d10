# Advice while a delay is running out. docs/advice.md lists the facts that a rule can test and quote.
faultwise: 1
advice:
  - name: countdown-switch
    for: countdown
    if: goal and steps
    severity: urgent
    action: "Switch now: {steps}."
    reason: "{sentence}"
    say: "{sentence} Switch now: {steps}."

  - name: countdown
    for: countdown
    if: goal and best_restore and not steps and not repairs
    severity: urgent
    action: Restore {best_restore}.
    reason: "{sentence}"
    say: "{sentence} Restore {best_restore} first."

  - name: countdown-repair
    for: countdown
    if: goal and repairs and not steps
    severity: urgent
    action: Repair {repairs}.
    reason: "{sentence}"
    say: "{sentence} Repair {repairs} first."

  - name: repair-too-late
    for: countdown
    if: goal and return_hours > hours_left and not steps
    severity: urgent
    action: Prepare for {goal}.
    reason: Only {time_left} to go, and the first return that stops it is expected in {return_time}.
    say: >
      Prepare for {goal}: it follows in {time_left}, and the first return that stops it is expected in {return_time}.

  - name: countdown-cause-unknown
    for: countdown
    if: goal and cause_unknown and not best_restore and not steps
    severity: urgent
    action: Find what has failed, and prepare for {goal}.
    reason: "{sentence} No known failure explains it."
    say: "{sentence} No known failure explains it, so check the likely causes, and prepare for it meanwhile."

  - name: loss-may-come-sooner
    for: goal
    if: counting_down and meanwhile >= 0.05 and not lost
    severity: urgent
    action: Do not wait for the countdown, and prepare for {goal}.
    reason: Its risk before then is {meanwhile}. Find out what has failed.
    say: >
      {goal} may come well before its countdown ends: the risk until then is {meanwhile}. Find out what has failed, and
      prepare for it now.

  - name: loss-coming-time-unknown
    for: goal
    if: rising >= 1 and not counting_down and not lost and not grid_outage
    severity: urgent
    action: Find what has failed, and prepare for {goal}.
    reason: It follows as the delays run out; how soon depends on the cause.
    say: >
      {goal} follows as the delays run out, whatever is behind what was observed. How soon depends on the cause, so
      check the likely causes, and prepare for it meanwhile.

  - name: countdown-no-repair
    for: countdown
    if: goal and not best_restore and not steps and not return_hours >= 0 and not cause_unknown
    severity: urgent
    action: Prepare for {goal}.
    reason: "{sentence} No single repair stops it."
    say: "{sentence} No single repair stops it, so prepare for it."

  - name: countdown-expected-to-stop
    for: countdown
    if: goal and not best_restore and not steps and return_hours <= hours_left
    severity: warning
    action: Watch the time left until {goal}.
    reason: "{sentence} The first return that stops it is expected in {return_time}."
    say: "{sentence} The first return that stops it is expected in {return_time}, so watch the time left."

  - name: limit-will-be-exceeded
    for: goal
    if: rising > limit and rising < 1 and rising_after < rising and not grid_outage
    severity: urgent
    action: Restore {best_restore}.
    reason: As the delays run out, the risk of {goal} reaches {rising}, over its limit.
    say: >
      Restore {best_restore} first, and start no planned work. The risk of {goal} is {probability} now, and reaches
      {rising} as the delays run out. Its limit is {limit}.

  - name: limit-will-be-exceeded-nothing-to-restore
    for: goal
    if: rising > limit and rising < 1 and not probability > limit and not rising_after < rising and not grid_outage
    severity: warning
    action: Start no planned work, and keep reserves ready.
    reason: As the delays run out, the risk of {goal} reaches {rising}, over its limit; no single repair lowers it.
    say: >
      Start no planned work, and keep reserves ready. The risk of {goal} is {probability} now, and reaches {rising} as
      the delays run out. Its limit is {limit}, and no single repair lowers it.

  - name: risk-will-rise
    for: goal
    if: rising < 1 and not rising > limit and rising_after < rising and not grid_outage
    severity: warning
    action: Restore {best_restore}.
    reason: As the delays run out, the risk of {goal} rises to {rising}.
    say: >
      Restore {best_restore} when you can. The risk of {goal} is {probability} now, and rises to {rising} as the delays
      run out; this repair keeps it to {rising_after}.
