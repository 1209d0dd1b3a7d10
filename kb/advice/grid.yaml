# Advice for the dispatcher of a grid. One fault gives one message. docs/advice.md lists the facts.
faultwise: 1
advice:
  - name: switch-now
    for: grid
    if: operations and not waiting
    severity: urgent
    action: "Switch now: {steps}."
    reason: That brings back all {restored_load} cut off by {cause}.
    say: >
      Switch now: {steps}. That brings back all {restored_load} cut off by {cause}.

  - name: switch-now-some-wait
    for: grid
    if: operations and waiting
    severity: urgent
    action: "Switch now: {steps}."
    reason: That brings back {restored_load} cut off by {cause}; {waiting_load} must wait.
    say: >
      Switch now: {steps}. That brings back {restored_load} cut off by {cause}. At {waiting}, {waiting_load} must
      wait: {waiting_reason}.

  - name: trip-not-located
    for: grid
    if: unlocated and (faults or not operations)
    severity: urgent
    action: Locate the fault behind {unlocated}.
    reason: No known fault explains the trip, so do not close it again yet.
    say: >
      Locate the fault behind {unlocated} before closing it again: no known fault explains the trip. It may lie on
      {suspects}. Off now: {off_load}.

  - name: observation-not-explained
    for: grid
    if: unexplained
    severity: urgent
    action: Locate the fault behind {unexplained}.
    reason: No known fault explains it; suspect {doubted}.
    say: >
      Locate the fault behind {unexplained}: no known fault explains it. Suspect {doubted}. Off now: {off_load}.

  - name: load-must-wait
    for: grid
    if: waiting and repairs and not operations
    severity: urgent
    action: Repair {repairs}.
    reason: Switching brings nothing more back, so {waiting_load} must wait.{reserve_warning}
    say: >
      Repair {repairs}. At {waiting}, {waiting_load} must wait: {waiting_reason}.{reserve_warning}

  - name: load-cut-off
    for: grid
    if: waiting and not repairs and not unlocated and not unexplained and not operations
    severity: warning
    action: Find another supply for {waiting}.
    reason: "Switching cannot bring back {waiting_load}: {waiting_reason}."
    say: >
      Find another supply for {waiting}. Switching cannot bring back {waiting_load}: {waiting_reason}.

  - name: feeder-overloaded
    for: feeder
    if: loading > 100%
    severity: urgent
    action: Take load off {bottleneck}.
    reason: It carries {loading} of its capacity.
    say: >
      Take load off {bottleneck}, on the feeder of {feeder}. It carries {carried}.

  - name: sources-paralleled
    for: grid
    if: loop and paralleled and not operations
    severity: warning
    action: Open {loop}, unless the parallel is meant.
    reason: It joins {paralleled}. One fault can now trip both sides, and the flows in the loop are not checked.
    say: >
      Open {loop}, unless the parallel is meant; no load is dropped by that. It joins the sources {paralleled}. One
      fault can now trip both sides, and the flows in the loop are not checked against the capacities.

  - name: loop-closed
    for: grid
    if: loop and not paralleled and not operations
    severity: warning
    action: Open {loop}, unless the loop is meant.
    reason: It closes a loop. One fault can now trip both sides, and the flows in the loop are not checked.
    say: >
      Open {loop}, unless the loop is meant; no load is dropped by that. One fault can now trip both sides, and the
      flows in the loop are not checked against the capacities.

  - name: feeder-near-capacity
    for: feeder
    if: loading >= 90% and loading <= 100% and loading > usual_loading and not switching
    severity: warning
    action: Put no more load on {bottleneck}.
    reason: It carries {loading} of its capacity, against the usual {usual_loading}.
    say: >
      Put no more load on {bottleneck}, on the feeder of {feeder}. It carries {carried}: a share of
      {loading}, against the usual {usual_loading}.

  - name: feeder-without-reserve
    for: feeder
    if: customers and usual_reserves and not reserves and not switching and not repair_due
    severity: warning
    action: Start no work beyond {feeder}.
    reason: No tie is left that could take the load over after another fault.
    say: >
      Start no work beyond {feeder}. That feeder has lost its last reserve, which is usually {usual_reserves}, so no
      tie could take its load over after another fault.

  - name: feeder-usually-near-capacity
    for: feeder
    if: loading >= 90% and loading <= 100% and loading <= usual_loading and not switching
    severity: info
    action: Consider reinforcing {bottleneck}.
    reason: It usually carries {usual_loading} of its capacity.
    say: >
      Consider reinforcing {bottleneck}, on the feeder of {feeder}. It carries {carried}, and usually no less.
