# A published example of a fault tree written as two production rules. See docs/validation.md.
faultwise: 1
title: Auxiliary busbars of a power station
events:
  O1: {label: Connections of section 1, probability: 0.0296}
  O2: {label: Reclosing of section 1, probability: 0.0020}
  O3: {label: Busbars of section 1, probability: 0.0296}
  O4: {label: Section breaker, probability: 0.0022}
rules:
  - if: O1 and O2
    then: not_restored
    label: Section 1 is not restored
    because: Reclosing is the only way back after damage to the connections.
  - if: not_restored or O3 or O4
    then: O5
goals:
  O5: {label: Section 2 loses power}
scenarios:
  connections-damaged:
    label: The connections of section 1 are damaged
    failed: [O1]
    expect: {O5: 0.033671}   # 1 - 0.998 × 0.9704 × 0.9978
