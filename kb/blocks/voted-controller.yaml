# Three controller channels, of which two must agree.
# Input:  power_lost. Optional.
# Output: lost
# All figures are illustrative.
faultwise: 1
title: Voted controller
events:
  power_lost: {label: loss of control power, state: false}
  channels:
    label: channels
    mtbf: 20000 h
    mttr: 24 h
    units: 3
    need: 2
    voter: {mtbf: 2000000 h, mttr: 8 h}
rules:
  - {if: power_lost or channels, then: lost, label: gives no command}
