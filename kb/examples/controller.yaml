# Three voted stages: one that pays, one whose voter is too weak, and one whose units are too good for it.
# All figures are illustrative chances of failing within a year.
faultwise: 1
title: Triplicated controller
events:
  sensors:    {label: Voltage sensors, probability: 0.1, units: 3, need: 2, voter: 0.01}
  processors: {label: Processors, probability: 0.2, units: 3, need: 2, voter: 0.12}
  outputs:    {label: Output stages, probability: 0.005, units: 3, need: 2, voter: 0.02}
  supply:     {label: Control power supply, probability: 0.03}
rules:
  - {if: sensors, then: blind, label: The controller has no measurement}
  - {if: blind or processors or outputs or supply, then: no_control}
goals:
  no_control: {label: Voltage control is lost, limit: 0.3}
