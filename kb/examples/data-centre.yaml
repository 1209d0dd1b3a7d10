# A data centre with two power paths, three generators of which two must run, and cooling that rides through.
# Figures marked TM are from US Army TM 5-698-1 (2003), table 4-2; the blocks name their own sources.
# All other figures, and the limits and advice, are illustrative.
faultwise: 1
title: Data centre
crews: 2

include:
  - {block: utility-feed, as: feed_a, label: Feed A, with: {upstream_lost: blackout}}
  - {block: utility-feed, as: feed_b, label: Feed B, with: {upstream_lost: blackout}}
  - {block: day-tank, as: tank, label: Day tank, with: {running: called, store_lost: store_empty}, after: {empty: 6 h}}
  - {block: on-demand-generator, as: gen1, label: Generator 1, with: {called: called, support_lost: tank.empty}}
  - {block: on-demand-generator, as: gen2, label: Generator 2, with: {called: called, support_lost: tank.empty}}
  - {block: on-demand-generator, as: gen3, label: Generator 3, with: {called: called, support_lost: tank.empty}}
  - {block: battery-ups, as: ups_a, label: UPS A, with: {mains: not supplied(board_a)}, after: {flat: 15 min}}
  - {block: battery-ups, as: ups_b, label: UPS B, with: {mains: not supplied(board_b)}, after: {flat: 15 min}}

events:
  blackout: {label: Regional blackout, failure_rate: 0.2 /year, mttr: 6 h, hazard: true}
  gen_gear: {label: Generator switchgear, failure_rate: 0.00949 /year, mttr: 7.29 h}  # TM
  ats_a:    {label: Transfer switch A, probability: 0.002, on_demand: feed_a.lost}
  ats_b:    {label: Transfer switch B, probability: 0.002, on_demand: feed_b.lost}
  gear_a:   {label: Main switchgear A, failure_rate: 0.00949 /year, mttr: 7.29 h}     # TM
  gear_b:   {label: Main switchgear B, failure_rate: 0.00949 /year, mttr: 7.29 h}     # TM
  pdu_a:    {label: Distribution unit A, failure_rate: 0.0052 /year, mttr: 5.8 h}     # TM, a feeder breaker
  pdu_b:    {label: Distribution unit B, failure_rate: 0.0052 /year, mttr: 5.8 h}     # TM, a feeder breaker
  chillers: {label: Chillers, failure_rate: 0.5 /year, mttr: 12 h, units: 3, need: 2, standby: cold}
  pumps:    {label: Chilled-water pumps, failure_rate: 0.3 /year, mttr: 8 h, units: 2, standby: cold}
common_causes:
  starters: {members: [gen1.starter, gen2.starter, gen3.starter], beta: 0.05}

network:
  sources: [utility_a, utility_b, diesel_1, diesel_2, diesel_3, battery_a, battery_b]
  nodes:
    utility_a: Utility A
    utility_b: Utility B
    diesel_1: Diesel 1
    diesel_2: Diesel 2
    diesel_3: Diesel 3
    battery_a: Battery A
    battery_b: Battery B
    standby: Generator bus
    board_a: Switchboard A
    board_b: Switchboard B
    critical_a: Critical bus A
    critical_b: Critical bus B
    racks: Server racks
    cooling: Cooling plant
  links:
    - {from: utility_a, to: board_a, via: [feed_a.lost, gear_a]}
    - {from: utility_b, to: board_b, via: [feed_b.lost, gear_b]}
    - {from: diesel_1, to: standby, via: [gen1.lost, gen_gear], if: not too_few_generators}
    - {from: diesel_2, to: standby, via: [gen2.lost, gen_gear], if: not too_few_generators}
    - {from: diesel_3, to: standby, via: [gen3.lost, gen_gear], if: not too_few_generators}
    - {from: standby, to: board_a, via: [ats_a, gear_a]}
    - {from: standby, to: board_b, via: [ats_b, gear_b]}
    - {from: board_a, to: critical_a, via: ups_a.line_path_lost}
    - {from: battery_a, to: critical_a, via: ups_a.battery_path_lost}
    - {from: board_b, to: critical_b, via: ups_b.line_path_lost}
    - {from: battery_b, to: critical_b, via: ups_b.battery_path_lost}
    - {from: critical_a, to: racks, via: pdu_a}
    - {from: critical_b, to: racks, via: pdu_b}
    - {from: board_a, to: cooling}
    - {from: board_b, to: cooling}

rules:
  - {if: feed_a.lost or feed_b.lost, then: called, label: The generators are called for}
  - if: feed_a.lost and feed_b.lost
    after: 48 h
    then: store_empty
    label: The main fuel store is empty
    because: While one feed is left, deliveries keep up with what the generators burn.
  - if: atleast(2, gen1.lost, gen2.lost, gen3.lost)
    then: too_few_generators
    label: Too few generators can run
    because: One set alone cannot carry the site.
  - {if: not supplied(cooling) or chillers or pumps, then: cooling_lost, label: The cooling has stopped}
  - if: cooling_lost
    after: 10 min
    then: overheated
    because: The chilled water in the pipes carries the hall only for some minutes.
  - if: not supplied(racks)
    then: servers_lost
    because: Each rack has a cord to both paths.

# One generator, feed or chiller may be taken out under these limits, and two generators may not.
goals:
  servers_lost: {label: The servers lose power, limit: 2e-5}
  overheated:   {label: The server hall overheats, limit: 2e-3}

advice:
  - name: on-generators
    if: feed_a.lost and feed_b.lost and supplied(standby) and supplied(cooling) and not tank.draining
    severity: urgent
    say: The site runs on its generators. Check that the day tank is being refilled, and order fuel now.
  - name: on-battery
    if: ups_a.on_battery and ups_b.on_battery
    severity: urgent
    say: Both UPS are draining their batteries. Move what work you can to another site, and shut the servers down.
  - name: tank-draining
    if: tank.draining and not tank.empty
    severity: urgent
    say: The day tank is not being refilled. Fill it with the hand pump.

scenarios:
  blackout: {label: Regional blackout, failed: [blackout]}
  on-battery:
    label: Five minutes into a blackout, two generators have not started
    failed: [blackout, gen1.starter, gen2.starter]
    since: {blackout: 5 min, gen1.starter: 5 min, gen2.starter: 5 min}
  no-refill:
    label: Two hours into a blackout, the fuel pump has failed
    failed: [blackout, tank.pump]
    since: {blackout: 2 h}
    back: {tank.pump: 8 h}

redundancy:
  tank.pump: {uses: {cost: 6}, max_units: 3, standby: cold, beta: 0.05}
  chillers:  {uses: {cost: 180}, max_units: 5}
  pumps:     {uses: {cost: 20}, max_units: 4}
  ats_a:     {uses: {cost: 15}, max_units: 2, beta: 0.05}
  ats_b:     {uses: {cost: 15}, max_units: 2, beta: 0.05}
