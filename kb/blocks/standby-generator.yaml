# A standby diesel generator with its cable and breaker.
# Input:  support_lost, such as fuel or start control shared with other sets. Optional.
# Output: lost
# Figures: US Army TM 5-698-1 (2003), table 4-2, except where marked illustrative.
faultwise: 1
title: Standby generator
events:
  support_lost: {label: support loss, state: false}
  engine:  {label: diesel set, failure_rate: 0.1235 /year, mttr: 18.28 h}
  starter: {label: starting system, probability: 0.01}                    # illustrative, per demand
  cable:   {label: cable, failure_rate: 0.000603 /year, mttr: 11.22 h}    # 300 ft, in conduit
  breaker: {label: breaker, failure_rate: 0.00553 /year, mttr: 2 h}
rules:
  - if: support_lost or engine or starter or cable or breaker
    then: lost
    label: cannot take load
