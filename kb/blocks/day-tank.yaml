# The tank beside a generator, which a pump keeps full from the main store.
# Inputs: running, true while fuel is drawn; store_lost, true when the main store gives none. The second is optional.
# Outputs: draining, empty
# Delay:  empty, how long a full tank lasts
# All figures are illustrative.
faultwise: 1
title: Day tank
events:
  running:    {label: fuel demand, state: false}
  store_lost: {label: main store loss, state: false}
  pump:       {label: transfer pump, failure_rate: 0.2 /year, mttr: 12 h}
rules:
  - {if: running and (pump or store_lost), then: draining, label: is not being refilled}
  - {if: draining, after: 4 h, then: empty, label: is empty}
