# A load on two feeds, behind an automatic transfer switch.
# Inputs: normal_lost, reserve_lost
# Output: lost
# All figures are illustrative.
faultwise: 1
title: Dual feed with transfer switch
events:
  normal_lost:  {label: normal feed loss, state: false}
  reserve_lost: {label: reserve feed loss, state: false}
  contacts: {label: transfer switch contacts, failure_rate: 0.005 /year, mttr: 4 h}
  drive:    {label: transfer switch drive, probability: 0.002}   # per demand
rules:
  - if: contacts
    then: lost
    label: has no feed
    because: Both feeds pass through the switch.
  - if: normal_lost and (reserve_lost or drive)
    then: lost
    because: The load is not transferred to a live reserve.
