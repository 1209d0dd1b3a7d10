# A published example of a repairable system: 44 elements in series, and 8 supplies that each have a battery.
# The study's diagram is not available; this structure reproduces its figures. See docs/validation.md.
faultwise: 1
title: Access control system
equipment: access-control.csv
rules:
  - then: equipment_down
    label: A device is out of order
    if: >
      reader1 or reader2 or reader3 or reader4 or reader5 or reader6 or reader7 or reader8 or sensor1 or
      sensor2 or sensor3 or sensor4 or sensor5 or sensor6 or sensor7 or sensor8 or control_unit1 or
      control_unit2 or control_unit3 or control_unit4 or closer or gate_controller or controller1 or
      controller2 or controller3 or controller4 or controller5 or controller6 or controller7 or console or
      turnstile1 or turnstile2 or turnstile3 or drive1 or drive2 or drive3 or drive4 or drive5 or drive6 or
      drive7 or drive8 or lock or contact or server
  - {if: supply1 and battery1, then: power_lost, label: A section has no power}
  - {if: supply2 and battery2, then: power_lost}
  - {if: supply3 and battery3, then: power_lost}
  - {if: supply4 and battery4, then: power_lost}
  - {if: supply5 and battery5, then: power_lost}
  - {if: supply6 and battery6, then: power_lost}
  - {if: supply7 and battery7, then: power_lost}
  - {if: supply8 and battery8, then: power_lost}
  - {if: equipment_down or power_lost, then: down}
goals:
  down: {label: Access control is down, limit: 0.07}   # the required availability is 0.93
