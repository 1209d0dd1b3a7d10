# A hospital on two utility feeds, with two standby generators and two UPS.
# Figures marked TM are from US Army TM 5-698-1 (2003), table 4-2; the blocks name their own sources.
# All other figures, and the limits, prices and advice, are illustrative.
faultwise: 1
title: General hospital

include:
  - {block: utility-feed, as: feed_a, label: Feed A, with: {upstream_lost: grid_lost}}
  - {block: utility-feed, as: feed_b, label: Feed B, with: {upstream_lost: grid_lost}}
  - {block: voted-controller, as: control, label: Start control, with: {power_lost: false}}
  - {block: standby-generator, as: gen1, label: Generator 1, with: {support_lost: no_start}}
  - {block: standby-generator, as: gen2, label: Generator 2, with: {support_lost: no_start}}
  - {block: ups, as: ups_a, label: UPS A, with: {mains: not supplied(essential_a)}}
  - {block: ups, as: ups_b, label: UPS B, with: {mains: not supplied(essential_b)}}
  - block: dual-feed
    as: fire_pump
    label: Fire pump
    with: {normal_lost: not supplied(main_a), reserve_lost: not supplied(standby)}

events:
  blackout:     {label: Regional blackout, failure_rate: 0.2 /year, mttr: 6 h, hazard: true}
  storm:        {label: Storm warning, state: false}
  storm_damage: {label: Storm damage to both lines, probability: 0.1, hazard: true}
  fuel:         {label: Fuel system, probability: 0.001, error_factor: 5}
  bus_a:        {label: Main switchboard A, failure_rate: 0.00949 /year, mttr: 7.29 h}     # TM
  bus_b:        {label: Main switchboard B, failure_rate: 0.00949 /year, mttr: 7.29 h}     # TM
  tie:          {label: Bus tie breaker, failure_rate: 0.00553 /year, mttr: 2 h}           # TM
  standby_bus:  {label: Generator switchboard, failure_rate: 0.00949 /year, mttr: 7.29 h}  # TM
  ats_a:        {label: Transfer switch A, probability: 0.002, error_factor: 3}
  ats_b:        {label: Transfer switch B, probability: 0.002, error_factor: 3}
  board_a:      {label: Essential switchboard A, failure_rate: 0.0017 /year, mttr: 2.4 h}  # TM
  board_b:      {label: Essential switchboard B, failure_rate: 0.0017 /year, mttr: 2.4 h}  # TM
  riser_a:      {label: Theatre riser A, failure_rate: 0.00141 /year, mttr: 10.5 h}        # TM
  riser_b:      {label: Theatre riser B, failure_rate: 0.00141 /year, mttr: 10.5 h}        # TM
  ward_breaker: {label: Ward feeder breaker, failure_rate: 0.0052 /year, mttr: 5.8 h}      # TM

network:
  sources: [utility_a, utility_b, diesel_1, diesel_2, battery_a, battery_b]
  nodes:
    utility_a: Utility A
    utility_b: Utility B
    diesel_1: Diesel 1
    diesel_2: Diesel 2
    battery_a: Battery A
    battery_b: Battery B
    main_a: Main bus A
    main_b: Main bus B
    standby: Generator bus
    essential_a: Essential bus A
    essential_b: Essential bus B
    critical_a: Critical bus A
    critical_b: Critical bus B
    theatres: Theatre panel
    wards: Ward panel
  links:
    - {from: utility_a, to: main_a, via: [feed_a.lost, bus_a]}
    - {from: utility_b, to: main_b, via: [feed_b.lost, bus_b]}
    - {between: [main_a, main_b], via: [tie, bus_a, bus_b]}
    - {from: diesel_1, to: standby, via: [gen1.lost, standby_bus]}
    - {from: diesel_2, to: standby, via: [gen2.lost, standby_bus]}
    - {from: main_a, to: essential_a, via: board_a}
    - {from: standby, to: essential_a, via: [ats_a, board_a]}
    - {from: main_b, to: essential_b, via: board_b}
    - {from: standby, to: essential_b, via: [ats_b, board_b]}
    - {from: essential_a, to: critical_a, via: ups_a.line_path_lost}
    - {from: battery_a, to: critical_a, via: ups_a.battery_path_lost}
    - {from: essential_b, to: critical_b, via: ups_b.line_path_lost}
    - {from: battery_b, to: critical_b, via: ups_b.battery_path_lost}
    - {from: critical_a, to: theatres, via: riser_a}
    - {from: critical_b, to: theatres, via: riser_b}
    - {from: essential_b, to: wards, via: ward_breaker}

rules:
  - if: blackout or (storm and storm_damage)
    then: grid_lost
    label: The grid is down
    because: Both feeds come from one substation.
  - if: fuel or control.lost
    then: no_start
    label: Neither generator can run
    because: The two sets share their fuel and their start control.
  - {if: not supplied(theatres), then: theatres_lost}
  - {if: not supplied(wards), then: wards_lost}

goals:
  theatres_lost:  {label: Operating theatres lose power, limit: 1e-7}
  wards_lost:     {label: Wards lose power, limit: 2e-5}
  fire_pump.lost: {label: Fire pump loses power, limit: 2e-5}

efficiency:
  - {name: normal, if: supplied(main_a) and supplied(main_b) and not theatres_lost and not wards_lost, level: 100%}
  - {name: essential-only, if: not (supplied(main_a) and supplied(main_b)) and not theatres_lost and not wards_lost, level: 60%}
  - {name: theatres-only, if: wards_lost and not theatres_lost, level: 25%}

advice:
  - name: on-generators
    if: not supplied(main_a) and not supplied(main_b) and supplied(standby)
    severity: urgent
    say: The hospital runs on its generators. Shed all load that is not essential, and order fuel now.
  - name: on-battery
    if: ups_a.on_battery or ups_b.on_battery
    severity: urgent
    say: A UPS is draining its battery. Tell the theatres to close what they have open, and to start nothing new.
  - name: one-feed
    if: (feed_a.lost xor feed_b.lost) and works(tie)
    severity: warning
    say: One feed carries both main buses. Check that the bus tie has closed, and watch the load on the transformer.
  - name: storm-watch
    if: storm and not grid_lost
    severity: warning
    say: Test-run both generators and fill the day tanks. The grid fails in this storm with a chance of {probability(grid_lost)}.
  - name: postpone-surgery
    if: probability(theatres_lost) > 1e-4 and not theatres_lost
    severity: urgent
    say: Postpone elective surgery. The theatres' risk is {probability(theatres_lost)}.

scenarios:
  feed-a-trip: {label: Feed A has tripped, failed: [feed_a.supply]}
  storm: {label: "A storm is coming, and generator 2 is in overhaul", failed: [storm, gen2.engine]}
  blackout: {label: Regional blackout, failed: [blackout]}
  blackout-no-fuel:
    label: Blackout with no fuel
    failed: [blackout, fuel]
    expect: {wards_lost: 1, fire_pump.lost: 1}
  dark-wards: {label: "The wards report no power, cause unknown", observed: [wards_lost]}

redundancy:
  feed_a.supply: {uses: {cost: 400}, max_units: 2, beta: 0.2}
  feed_b.supply: {uses: {cost: 400}, max_units: 2, beta: 0.2}
  fuel:          {uses: {cost: 30}, max_units: 3, beta: 0.05}
  gen1.starter:  {uses: {cost: 8}, max_units: 3, beta: 0.1}
  gen2.starter:  {uses: {cost: 8}, max_units: 3, beta: 0.1}
  ats_a:         {uses: {cost: 15}, max_units: 2, beta: 0.05}
  ats_b:         {uses: {cost: 15}, max_units: 2, beta: 0.05}
  board_b:       {uses: {cost: 45}, max_units: 2, switch: 0.01}
  ward_breaker:  {uses: {cost: 4}, max_units: 3, switch: {probability: 0.01, uses: {cost: 6}}}
  fire_pump.contacts: {uses: {cost: 12}, max_units: 2, beta: 0.05}
  ups_a.battery: &strings
    uses: {cost: 20}
    max_units: 3
    beta: 0.1
    kinds: {lithium: {probability: 0.01, uses: {cost: 35}}}
  ups_b.battery: *strings

safety:
  briefing: {label: Briefing, adds: 15 min, risk_factor: 0.8}
  permit:   {label: Work permit, adds: 30 min, risk_factor: 0.6}
  lockout:  {label: Isolation and lockout, adds: 45 min, risk_factor: 0.3, required: true}
  prove-dead: {label: Proving dead, adds: 10 min, risk_factor: 0.4}
