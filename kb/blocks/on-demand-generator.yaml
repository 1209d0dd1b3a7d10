# A standby diesel generator that may fail to start each time it is called for.
# Inputs: called, true while it is needed; support_lost, such as its fuel. The second is optional.
# Output: lost
# Figures: US Army TM 5-698-1 (2003), table 4-2, except where marked illustrative.
faultwise: 1
title: Standby generator that starts on demand
events:
  called:       {label: call to start, state: false}
  support_lost: {label: support loss, state: false}
  engine:  {label: diesel set, failure_rate: 0.1235 /year, mttr: 18.28 h}
  starter: {label: starting system, probability: 0.01, on_demand: called}   # illustrative
  breaker: {label: breaker, failure_rate: 0.00553 /year, mttr: 2 h}
rules:
  - if: support_lost or engine or starter or breaker
    then: lost
    label: cannot take load
