# Two lines and two feeders with a cross-link, under a safety programme. See docs/validation.md.
# All figures are illustrative.
faultwise: 1
title: Bridge supply
repair_law: fixed
events:
  S1: {label: Line 1, failure_rate: 1e-3 /h, mttr: 8 h}
  S2: {label: Line 2, failure_rate: 1e-3 /h, mttr: 8 h}
  S3: {label: Feeder 1, failure_rate: 1e-3 /h, mttr: 8 h}
  S4: {label: Feeder 2, failure_rate: 1e-3 /h, mttr: 8 h}
  S5: {label: Cross-link, failure_rate: 1e-3 /h, mttr: 8 h}
network:
  sources: [source]
  nodes: {source: Substation, a: Board A, b: Board B, load: The load}
  links:
    - {from: source, to: a, via: S1}
    - {from: source, to: b, via: S2}
    - {between: [a, b], via: S5}
    - {from: a, to: load, via: S3}
    - {from: b, to: load, via: S4}
rules:
  - {if: not supplied(load), then: outage}
goals:
  outage: {label: The load has no supply, limit: 5e-4}
scenarios:
  both-lines: {label: Both lines are out, failed: [S1, S2], expect: {outage: 1}}
  crossed: {label: Power must cross the link, failed: [S1, S4]}
safety:
  briefing: {label: Briefing, adds: 30 min, risk_factor: 0.8}
  lockout: {label: Isolation and lockout, adds: 1.5 h, risk_factor: 0.3}
  rcd: {label: Residual-current device, device: {failure_rate: 2e-5 /h, mttr: 3 h}, risk_factor: 0.1}
