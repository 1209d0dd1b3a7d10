# A double-conversion UPS with a static bypass.
# Input:   mains, true when the incoming supply is lost
# Outputs: lost, on_battery; and for the links of a network, line_path_lost and battery_path_lost
# All figures are illustrative.
faultwise: 1
title: Uninterruptible power supply
events:
  mains:    {label: mains loss, state: false}
  inverter: {label: rectifier and inverter, mtbf: 100000 h, mttr: 8 h}
  bypass:   {label: static bypass, probability: 0.005}   # per demand
  battery:  {label: battery, probability: 0.05}          # fails, or runs out before the supply is back
rules:
  - {if: inverter and bypass, then: line_path_lost, label: cannot pass the mains}
  - {if: inverter or battery, then: battery_path_lost, label: cannot run on battery}
  - {if: (mains or line_path_lost) and battery_path_lost, then: lost, label: has no output}
  - {if: mains and not battery_path_lost, then: on_battery, label: runs on battery}
