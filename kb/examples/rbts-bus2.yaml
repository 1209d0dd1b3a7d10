# Bus 2 of the Roy Billinton Test System: overhead lines, with disconnectors, fuses, ties and spare transformers
# (case E). The figures are those of Allan, Billinton, Sjarief, Goel and So, IEEE Transactions on Power Systems 6(2),
# 1991. See docs/validation.md.
faultwise: 1
title: RBTS bus 2
grid:
  switching_time: 1 h
  sources: [bus2]
  kinds:
    line: {failure_rate: 0.065 /year, mttr: 5 h}  # per km
    transformer: {failure_rate: 0.015 /year, mttr: 10 h}  # It is replaced. A repair takes 200 h (case A).
  sections:
    # Feeder 1
    L1: {from: bus2, to: f1a, kind: line, length: 0.75 km}
    L2: {from: f1a, to: tap1, kind: line, length: 0.6 km}
    T1: {from: tap1, to: LP1, kind: transformer}
    L3: {from: f1a, to: tap2, kind: line, length: 0.8 km}
    T2: {from: tap2, to: LP2, kind: transformer}
    L4: {from: f1a, to: f1b, kind: line, length: 0.75 km}
    L5: {from: f1b, to: tap3, kind: line, length: 0.8 km}
    T3: {from: tap3, to: LP3, kind: transformer}
    L6: {from: f1b, to: tap4, kind: line, length: 0.6 km}
    T4: {from: tap4, to: LP4, kind: transformer}
    L7: {from: f1b, to: f1c, kind: line, length: 0.75 km}
    L8: {from: f1c, to: tap5, kind: line, length: 0.8 km}
    T5: {from: tap5, to: LP5, kind: transformer}
    L9: {from: f1c, to: tap6, kind: line, length: 0.75 km}
    T6: {from: tap6, to: LP6, kind: transformer}
    L10: {from: f1c, to: f1d, kind: line, length: 0.6 km}
    L11: {from: f1d, to: tap7, kind: line, length: 0.8 km}
    T7: {from: tap7, to: LP7, kind: transformer}
    # Feeder 2
    L12: {from: bus2, to: f2a, kind: line, length: 0.75 km}
    L13: {from: f2a, to: LP8, kind: line, length: 0.8 km}
    L14: {from: f2a, to: f2b, kind: line, length: 0.6 km}
    L15: {from: f2b, to: LP9, kind: line, length: 0.8 km}
    # Feeder 3
    L16: {from: bus2, to: f3a, kind: line, length: 0.75 km}
    L17: {from: f3a, to: tap10, kind: line, length: 0.6 km}
    T10: {from: tap10, to: LP10, kind: transformer}
    L18: {from: f3a, to: f3b, kind: line, length: 0.8 km}
    L19: {from: f3b, to: tap11, kind: line, length: 0.75 km}
    T11: {from: tap11, to: LP11, kind: transformer}
    L20: {from: f3b, to: tap12, kind: line, length: 0.8 km}
    T12: {from: tap12, to: LP12, kind: transformer}
    L21: {from: f3b, to: f3c, kind: line, length: 0.6 km}
    L22: {from: f3c, to: tap13, kind: line, length: 0.75 km}
    T13: {from: tap13, to: LP13, kind: transformer}
    L23: {from: f3c, to: tap14, kind: line, length: 0.8 km}
    T14: {from: tap14, to: LP14, kind: transformer}
    L24: {from: f3c, to: f3d, kind: line, length: 0.75 km}
    L25: {from: f3d, to: tap15, kind: line, length: 0.6 km}
    T15: {from: tap15, to: LP15, kind: transformer}
    # Feeder 4
    L26: {from: bus2, to: f4a, kind: line, length: 0.8 km}
    L27: {from: f4a, to: tap16, kind: line, length: 0.75 km}
    T16: {from: tap16, to: LP16, kind: transformer}
    L28: {from: f4a, to: tap17, kind: line, length: 0.6 km}
    T17: {from: tap17, to: LP17, kind: transformer}
    L29: {from: f4a, to: f4b, kind: line, length: 0.75 km}
    L30: {from: f4b, to: tap18, kind: line, length: 0.6 km}
    T18: {from: tap18, to: LP18, kind: transformer}
    L31: {from: f4b, to: tap19, kind: line, length: 0.8 km}
    T19: {from: tap19, to: LP19, kind: transformer}
    L32: {from: f4b, to: f4c, kind: line, length: 0.75 km}
    L33: {from: f4c, to: tap20, kind: line, length: 0.8 km}
    T20: {from: tap20, to: LP20, kind: transformer}
    L34: {from: f4c, to: f4d, kind: line, length: 0.6 km}
    L35: {from: f4d, to: tap21, kind: line, length: 0.75 km}
    T21: {from: tap21, to: LP21, kind: transformer}
    L36: {from: f4d, to: tap22, kind: line, length: 0.8 km}
    T22: {from: tap22, to: LP22, kind: transformer}
  switches:
    CB1: {kind: breaker, section: L1, at: bus2}
    F2: {kind: fuse, section: L2, at: f1a}
    F3: {kind: fuse, section: L3, at: f1a}
    D4: {kind: disconnector, section: L4, at: f1a}
    F5: {kind: fuse, section: L5, at: f1b}
    F6: {kind: fuse, section: L6, at: f1b}
    D7: {kind: disconnector, section: L7, at: f1b}
    F8: {kind: fuse, section: L8, at: f1c}
    F9: {kind: fuse, section: L9, at: f1c}
    D10: {kind: disconnector, section: L10, at: f1c}
    F11: {kind: fuse, section: L11, at: f1d}
    CB2: {kind: breaker, section: L12, at: bus2}
    F13: {kind: fuse, section: L13, at: f2a}
    D14: {kind: disconnector, section: L14, at: f2a}
    F15: {kind: fuse, section: L15, at: f2b}
    CB3: {kind: breaker, section: L16, at: bus2}
    F17: {kind: fuse, section: L17, at: f3a}
    D18: {kind: disconnector, section: L18, at: f3a}
    F19: {kind: fuse, section: L19, at: f3b}
    F20: {kind: fuse, section: L20, at: f3b}
    D21: {kind: disconnector, section: L21, at: f3b}
    F22: {kind: fuse, section: L22, at: f3c}
    F23: {kind: fuse, section: L23, at: f3c}
    D24: {kind: disconnector, section: L24, at: f3c}
    F25: {kind: fuse, section: L25, at: f3d}
    CB4: {kind: breaker, section: L26, at: bus2}
    F27: {kind: fuse, section: L27, at: f4a}
    F28: {kind: fuse, section: L28, at: f4a}
    D29: {kind: disconnector, section: L29, at: f4a}
    F30: {kind: fuse, section: L30, at: f4b}
    F31: {kind: fuse, section: L31, at: f4b}
    D32: {kind: disconnector, section: L32, at: f4b}
    F33: {kind: fuse, section: L33, at: f4c}
    D34: {kind: disconnector, section: L34, at: f4c}
    F35: {kind: fuse, section: L35, at: f4d}
    F36: {kind: fuse, section: L36, at: f4d}
    tie12: {kind: disconnector, between: [f1d, f2b], open: true}
    tie34: {kind: disconnector, between: [f3d, f4d], open: true}
  loads:  # average, not peak
    LP1: {at: LP1, power: 535 kW, customers: 210}
    LP2: {at: LP2, power: 535 kW, customers: 210}
    LP3: {at: LP3, power: 535 kW, customers: 210}
    LP4: {at: LP4, power: 566 kW, customers: 1}
    LP5: {at: LP5, power: 566 kW, customers: 1}
    LP6: {at: LP6, power: 454 kW, customers: 10}
    LP7: {at: LP7, power: 454 kW, customers: 10}
    LP8: {at: LP8, power: 1000 kW, customers: 1}
    LP9: {at: LP9, power: 1150 kW, customers: 1}
    LP10: {at: LP10, power: 535 kW, customers: 210}
    LP11: {at: LP11, power: 535 kW, customers: 210}
    LP12: {at: LP12, power: 450 kW, customers: 200}
    LP13: {at: LP13, power: 566 kW, customers: 1}
    LP14: {at: LP14, power: 566 kW, customers: 1}
    LP15: {at: LP15, power: 454 kW, customers: 10}
    LP16: {at: LP16, power: 454 kW, customers: 10}
    LP17: {at: LP17, power: 450 kW, customers: 200}
    LP18: {at: LP18, power: 450 kW, customers: 200}
    LP19: {at: LP19, power: 450 kW, customers: 200}
    LP20: {at: LP20, power: 566 kW, customers: 1}
    LP21: {at: LP21, power: 566 kW, customers: 1}
    LP22: {at: LP22, power: 454 kW, customers: 10}
