# A published example in success logic, with a hazard and levels of efficiency. See docs/validation.md.
faultwise: 1
title: Uninterruptible supply under a hazard
events:
  hazard: {label: The hazard, probability: 0.7, hazard: true}
  input1: {label: Input 1, probability: 0.1}
  input2: {label: Input 2, probability: 0.1}
  mains_switch: {label: Mains transfer switch, probability: 0.02}
  generator: {label: Diesel generator, probability: 0.05}
  generator_switch: {label: Generator switch, probability: 0.02}
  battery: {label: Battery, probability: 0.05}
  ups: {label: UPS, probability: 0.02}
  # What the hazard destroys, if it comes.
  input1_hit: {label: Input 1 in the hazard's path, probability: 0.2, hazard: true}
  input2_hit: {label: Input 2 in the hazard's path, probability: 0.2, hazard: true}
  mains_switch_hit: {label: Mains transfer switch in the hazard's path, probability: 0.2, hazard: true}
  generator_hit: {label: Diesel generator in the hazard's path, probability: 0.2, hazard: true}
  generator_switch_hit: {label: Generator switch in the hazard's path, probability: 0.2, hazard: true}
  battery_hit: {label: Battery in the hazard's path, probability: 0.2, hazard: true}
  ups_hit: {label: UPS in the hazard's path, probability: 0.2, hazard: true}
rules:
  - {if: works(input1) and not (hazard and input1_hit), then: input1_ok, label: Input 1 works}
  - {if: works(input2) and not (hazard and input2_hit), then: input2_ok, label: Input 2 works}
  - {if: works(mains_switch) and not (hazard and mains_switch_hit), then: mains_switch_ok, label: Mains transfer switch works}
  - {if: works(generator) and not (hazard and generator_hit), then: generator_ok, label: Diesel generator works}
  - {if: works(generator_switch) and not (hazard and generator_switch_hit), then: generator_switch_ok, label: Generator switch works}
  - {if: works(battery) and not (hazard and battery_hit), then: battery_ok, label: Battery works}
  - {if: works(ups) and not (hazard and ups_hit), then: ups_ok, label: UPS works}
  - {if: (input1_ok or input2_ok) and mains_switch_ok, then: mains, label: The mains channel works}
  - {if: generator_ok and generator_switch_ok, then: standby, label: The generator channel works}
  - {if: battery_ok and ups_ok, then: stored, label: The battery channel works}
  - {if: not (mains or standby or stored), then: blackout}
goals:
  blackout: {label: No channel supplies the load}
efficiency:
  - {name: full, if: mains and standby and stored, level: 100%}
  - {name: no-battery, if: mains and standby and not stored, level: 70%}
  - {name: on-battery, if: not (mains and standby) and stored, level: 30%}
scenarios:
  usual: {label: Nothing is known, expect: {blackout: 0.0318}}
  hazard: {label: The hazard has come, failed: [hazard]}
