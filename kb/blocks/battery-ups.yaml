# A double-conversion UPS whose battery runs out.
# Input:   mains, true when the incoming supply is lost
# Outputs: lost, on_battery, flat; and for the links of a network, line_path_lost and battery_path_lost
# Delay:   flat, the battery's autonomy. It is taken as full again as soon as the supply is back.
# All figures are illustrative.
faultwise: 1
title: Uninterruptible power supply with battery autonomy
events:
  mains:    {label: mains loss, state: false}
  inverter: {label: rectifier and inverter, mtbf: 100000 h, mttr: 8 h}
  bypass:   {label: static bypass, probability: 0.005, on_demand: inverter}
  battery:  {label: battery, probability: 0.005, on_demand: mains}
rules:
  - {if: mains, after: 10 min, then: flat, label: has run out of battery}
  - {if: inverter and bypass, then: line_path_lost, label: cannot pass the mains}
  - {if: inverter or battery or flat, then: battery_path_lost, label: cannot run on battery}
  - {if: (mains or line_path_lost) and battery_path_lost, then: lost, label: has no output}
  - {if: mains and not battery_path_lost, then: on_battery, label: runs on battery}
