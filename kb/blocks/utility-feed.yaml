# One utility circuit, down to its low-voltage breaker.
# Input:  upstream_lost, a cause shared with other feeds. Optional.
# Output: lost
# Figures: US Army TM 5-698-1 (2003), table 4-2.
faultwise: 1
title: Utility feed
events:
  upstream_lost: {label: upstream loss, state: false}
  supply:      {label: utility circuit, failure_rate: 1.956 /year, mttr: 1.32 h}
  cable:       {label: aerial cable, failure_rate: 0.04717 /year, mttr: 1.82 h}   # one mile
  fuse:        {label: 15 kV fuse, failure_rate: 0.10154 /year, mttr: 4 h}
  transformer: {label: transformer, failure_rate: 0.00111 /year, mttr: 5 h}
  breaker:     {label: main breaker, failure_rate: 0.00185 /year, mttr: 0.5 h}
rules:
  - if: upstream_lost or supply or cable or fuse or transformer or breaker
    then: lost
    label: delivers no power
