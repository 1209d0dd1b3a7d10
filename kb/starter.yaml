# yaml-language-server: $schema=faultwise.schema.json
#
# A rule base to start from. All figures are illustrative: put in your own. Then try:
#   faultwise check plant.yaml
#   faultwise advise plant.yaml --scenario grid-down
#   faultwise serve plant.yaml
faultwise: 1
title: My plant

# What can fail. A name is true when the thing has failed.
# These can also come from a spreadsheet:  equipment: equipment.xlsx
events:
  grid:        {label: Utility supply, failure_rate: 2 /year, mttr: 90 min}
  transformer: {label: Transformer, mtbf: 100 years, mttr: 2 days}
  transfer:    {label: Transfer switch, probability: 0.002}   # fails on demand

# Ready-made parts. This one brings its own events, and concludes diesel.lost.
include:
  - {block: standby-generator, as: diesel, label: Generator, with: {support_lost: false}}

# The one-line diagram. A link carries power while everything in `via` works.
network:
  sources: [utility, generator]
  nodes: {utility: Utility, generator: Generator, board: Main board}
  links:
    - {from: utility, to: board, via: [grid, transformer]}
    - {from: generator, to: board, via: [diesel.lost, transfer]}

# What follows from what: and, or, not, xor, atleast(2, a, b, c), works(x), supplied(node).
rules:
  - if: not supplied(board)
    then: blackout

# What must not happen, and the highest probability that is acceptable.
goals:
  blackout: {label: The plant has no power, limit: 1e-4}

# What your dispatchers know.
advice:
  - name: check-fuel
    if: grid and supplied(board)
    severity: urgent
    say: The plant runs on its generator. Check the fuel.

# Stored situations. `faultwise check` verifies each `expect`, so they are also your tests.
scenarios:
  grid-down: {label: The grid is down, failed: [grid]}
  both-down: {failed: [grid, diesel.engine], expect: {blackout: 1}}
