# Advice for the dispatcher. docs/advice.md lists the facts that a rule can test and quote.
faultwise: 1
advice:
  - name: goal-lost
    for: goal
    if: lost and probability_after <= 10% and not respite and not grid_outage
    severity: urgent
    action: Restore {best_restore}.
    reason: That ends {goal}.
    say: >
      Restore {best_restore} now. {goal} has happened; this repair ends it, and leaves a risk of {probability_after}.

  - name: goal-lost-ended-for-a-time
    for: goal
    if: lost and probability_after <= 10% and respite and not grid_outage
    severity: urgent
    action: Restore {best_restore}.
    reason: That ends {goal} at once, but only for {respite} if nothing else changes.
    say: >
      Restore {best_restore} now. {goal} has happened; this repair ends it, and leaves a risk of {probability_after}.
      If nothing else changes, it comes back in {respite}.

  - name: goal-lost-repair-may-fail
    for: goal
    if: lost and probability_after > 10% and probability_after < 1 and not respite and not grid_outage
    severity: urgent
    action: Restore {best_restore}.
    reason: That may end {goal}, but leaves a risk of {probability_after}.
    say: >
      Restore {best_restore} now. {goal} has happened; this repair may end it, but leaves a risk of
      {probability_after}, so look for a second cause.

  - name: goal-lost-may-end-for-a-time
    for: goal
    if: lost and probability_after > 10% and probability_after < 1 and respite and not grid_outage
    severity: urgent
    action: Restore {best_restore}.
    reason: That may end {goal} for {respite}, but leaves a risk of {probability_after}.
    say: >
      Restore {best_restore} now. {goal} has happened; this repair may end it, but leaves a risk of
      {probability_after}, so look for a second cause. If nothing else changes, it comes back in {respite}.

  - name: goal-lost-several-repairs
    for: goal
    if: lost and best_restore and not probability_after < 1 and not grid_outage
    severity: urgent
    action: Restore {best_restore}.
    reason: No single repair is known to end {goal}; start with this one.
    say: >
      {goal} has happened, and no single repair is known to end it. Of {failed}, start with {best_restore}.

  - name: goal-lost-cause-unknown
    for: goal
    if: lost and not best_restore and not grid_outage
    severity: urgent
    action: Find what has failed, and mark it.
    reason: No equipment that is marked as out explains {goal}.
    say: >
      {goal} has happened, and no equipment that bears on it is marked as out. Check the switches, the hazards and the
      likely causes, and mark what you find.

  - name: limit-exceeded
    for: goal
    if: probability > limit and not lost and probability_after < probability and not grid_outage and not rising < 1
    severity: urgent
    action: Restore {best_restore}.
    reason: The risk of {goal} is {probability}, over its limit; start no planned work.
    say: >
      Restore {best_restore} first, and start no planned work. The risk of {goal} is {probability}, over its limit of
      {limit}; this repair brings it to {probability_after}.

  - name: limit-exceeded-nothing-to-restore
    for: goal
    if: >
      probability > limit and not lost and not probability_after < probability and not grid_outage
      and not rising >= 1 and not rising_after < rising
    severity: warning
    action: Start no planned work, and keep reserves ready.
    reason: The risk of {goal} is {probability}, over its limit, and no single repair lowers it.
    say: >
      Start no planned work, and keep reserves ready. The risk of {goal} is {probability}, over its limit of {limit},
      and no single repair lowers it.

  - name: new-single-point-of-failure
    for: goal
    if: new_single_points and not grid_outage
    severity: urgent
    action: Keep work away from {new_single_points}.
    reason: One more failure there can bring on {goal}.
    say: >
      Keep work away from {new_single_points}: a single point of failure there now brings on {goal}, whose risk is
      {probability} against the usual {baseline}.

  - name: risk-raised
    for: goal
    if: >
      ratio > 2 and not probability > limit and not lost and probability_after < probability and not grid_outage
      and not rising
    severity: warning
    action: Restore {best_restore}.
    reason: The risk of {goal} is {ratio} times the usual.
    say: >
      Restore {best_restore} when you can. The risk of {goal} is {ratio} times the usual; this repair brings it from
      {probability} to {probability_after}.

  - name: repair-unproved-urgent
    for: goal
    if: repair_undecided and (lost or probability > limit) and not grid_outage
    severity: urgent
    action: Restore {best_restore}.
    reason: The risk of {goal} is {probability}; the bounds do not show how much this helps.
    say: >
      Restore {best_restore} first, and start no planned work. The risk of {goal} is {probability}. After this repair
      it is {probability_after}.

  - name: repair-unproved
    for: goal
    if: repair_undecided and not grid_outage
    severity: warning
    action: Restore {best_restore}.
    reason: It bears on {goal}, whose risk is {probability}.
    say: >
      Restore {best_restore} when you can. The risk of {goal} is {probability}, and usually {baseline}. After this
      repair it is {probability_after}.

  - name: limit-undecided
    for: goal
    if: limit_undecided and not lost and not grid_outage
    severity: warning
    action: Start no planned work, and keep reserves ready.
    reason: The risk of {goal} is {probability}, and may be over its limit.
    say: >
      Start no planned work, and keep reserves ready. The risk of {goal} is {probability}, and is not shown to
      stay within its limit of {limit}.
