# Advice for the planner. docs/advice.md lists the facts that a rule can test and quote.
faultwise: 1
advice:
  - name: single-point-of-failure
    for: goal
    if: single_points
    severity: info
    action: Inspect and protect {single_points}, or add a second path.
    reason: By design, one failure there can bring on {goal}.
    say: >
      Inspect and protect {single_points}, or add a second path: by design, a single point of failure there brings on
      {goal}, whose usual risk is {baseline}.

  - name: redundancy-plan
    for: plan
    if: feasible and optimal
    severity: warning
    action: "Add redundancy: {changes}."
    reason: That is the cheapest way to bring {goal} within its limit.
    say: >
      The cheapest way to bring the usual risk of {goal} within its limit of {limit} is {changes}. It costs {cost},
      and takes the risk from {probability} to {probability_after}.

  - name: redundancy-plan-unproved
    for: plan
    if: feasible and not optimal
    severity: warning
    action: "Add redundancy: {changes}."
    reason: That brings {goal} within its limit; a cheaper way may exist.
    say: >
      One way to bring the usual risk of {goal} within its limit of {limit} is {changes}. It costs {cost}, and takes
      the risk from {probability} to {probability_after}. Run `faultwise redundancy plan` to look for a cheaper one.

  - name: limit-out-of-reach
    for: plan
    if: not feasible and obstacles
    severity: warning
    action: Change the design around {obstacles}.
    reason: No added redundancy brings {goal} within its limit.
    say: >
      Change the design around {obstacles}: no added redundancy brings {goal} within its limit of {limit}. The best
      plan found leaves {probability_after}.

  - name: units-needed
    for: weak_element
    if: units_needed
    severity: warning
    action: Give {element} {units_needed} units in parallel.
    reason: That alone brings the usual risk of {goal} within its limit.
    say: >
      Give {element} {units_needed} units in parallel instead of {units}: that alone brings the usual risk of {goal}
      from {probability} to {probability_with_units}, within its limit of {limit}.

  - name: weak-element
    for: weak_element
    if: share >= 0.25 and not units_needed and probability_with_spare < probability
    severity: info
    action: Consider one more unit for {element}.
    reason: It has a part in {share} of the usual risk of {goal}.
    say: >
      Consider one more unit for {element}, beside the {units} installed: it would bring the usual risk of {goal} from
      {probability} to {probability_with_spare}. No number of units gets below {probability_if_perfect}.

  - name: voter-below-threshold
    for: voted_group
    if: has_voter and voter_reliability < threshold and reliability < element_reliability
    severity: warning
    action: Replace the voter of {group}, or drop the voting.
    reason: With this voter the group is worse than one unit.
    say: >
      Replace the voter of {group}, or drop the voting. Its reliability of {voter_reliability} is below {threshold},
      the threshold for {need} of {units}, so the group ({reliability}) is worse than one unit ({element_reliability}).

  - name: elements-too-weak-for-voting
    for: voted_group
    if: has_voter and element_reliability < lower and reliability < element_reliability
    severity: warning
    action: Improve the units of {group}, or drop the voting.
    reason: They are too weak for voting to pay.
    say: >
      Improve the units of {group}, or drop the voting. At {element_reliability} they are outside the range where
      voting pays, {lower} to {upper}, and the group reaches only {reliability}.

  - name: elements-too-good-for-voting
    for: voted_group
    if: has_voter and element_reliability > upper and reliability < element_reliability
    severity: warning
    action: Fit a better voter to {group}, or use one unit alone.
    reason: The voter costs more reliability than the voting gains.
    say: >
      Fit a better voter to {group}, or use one unit alone. At {element_reliability} the units are outside the range
      where voting pays, {lower} to {upper}, and the group reaches only {reliability}.
