# An invented 11 kV town: two substations, four feeders and three ties. See docs/grids.md.
#   faultwise restore town --scenario cable-fault
#   faultwise indices town
faultwise: 1
title: Town grid
grid:
  switching_time: 1 h  # A crew drives out. The switches with 5 min are worked from the control room.
  sources:
    west: {capacity: 8 MW}
    east: {capacity: 8 MW}
  kinds:  # per km
    cable: {failure_rate: 0.04 /year, mttr: 12 h, capacity: 5 MW}
    overhead: {failure_rate: 0.065 /year, mttr: 5 h, capacity: 4.5 MW}
    spur: {failure_rate: 0.1 /year, mttr: 4 h}
  sections:
    # Market feeder
    M1: {label: West–Station cable, from: west, to: station, kind: cable, length: 1.2 km}
    M2: {label: Station–High Street cable, from: station, to: high_st, kind: cable, length: 0.6 km}
    M3: {label: High Street–Market cable, from: high_st, to: market, kind: cable, length: 0.5 km}
    M4: {label: Market–Town hall cable, from: market, to: town_hall, kind: cable, length: 0.7 km}
    M5: {label: Town hall–Clinic cable, from: town_hall, to: clinic, kind: cable, length: 0.8 km}
    # Hill feeder
    H1: {label: East–Quarry line, from: east, to: quarry, kind: overhead, length: 2.1 km}
    H2: {label: Quarry–Hilltop line, from: quarry, to: hilltop, kind: overhead, length: 1.6 km}
    H3: {label: Hilltop–School line, from: hilltop, to: school, kind: overhead, length: 1.1 km}
    H4: {label: School–Park estate line, from: school, to: park, kind: overhead, length: 0.9 km, capacity: 2.5 MW}
    # River feeder
    R1: {label: West–Mill line, from: west, to: mill, kind: overhead, length: 1.4 km}
    R2: {label: Mill–Bridge End line, from: mill, to: bridge, kind: overhead, length: 1.2 km}
    R3: {label: Bridge End–Old Town line, from: bridge, to: old_town, kind: overhead, length: 0.8 km}
    R4: {label: Old Town–Wharf line, from: old_town, to: wharf, kind: overhead, length: 1.3 km, capacity: 2.1 MW}
    R5: {label: Wharf–Meadows line, from: wharf, to: meadows, kind: overhead, length: 1.5 km, capacity: 2.1 MW}
    # Works feeder
    W1: {label: East–Foundry cable, from: east, to: foundry, kind: cable, length: 1.5 km}
    W2: {label: Foundry–Depot cable, from: foundry, to: depot, kind: cable, length: 0.9 km}
    W3: {label: Depot–Retail park cable, from: depot, to: retail, kind: cable, length: 0.7 km}
    W4: {label: Retail park–Waterworks cable, from: retail, to: waterworks, kind: cable, length: 1.1 km}
    # Between the feeders
    ML: {label: Link cable, from: market, to: old_town, kind: cable, length: 0.9 km, capacity: 1.5 MW}
    # Spurs
    S1: {label: Sidings spur, from: station, to: sidings, kind: spur, length: 0.8 km}
    S2: {label: Church Lane spur, from: market, to: church, kind: spur, length: 0.6 km}
    S3: {label: Radio mast spur, from: quarry, to: mast, kind: spur, length: 2.4 km}
    S4: {label: High Farm spur, from: hilltop, to: high_farm, kind: spur, length: 3.2 km}
    S5: {label: Orchards spur, from: park, to: orchards, kind: spur, length: 1.4 km}
    S6: {label: Dairy spur, from: mill, to: dairy, kind: spur, length: 2.2 km}
    S7: {label: Cottages spur, from: bridge, to: cottages, kind: spur, length: 1.7 km}
    S8: {label: Marina spur, from: wharf, to: marina, kind: spur, length: 0.9 km}
    S9: {label: Campsite spur, from: meadows, to: campsite, kind: spur, length: 1.8 km}
    S10: {label: Cold store spur, from: depot, to: cold_store, kind: spur, length: 0.5 km}
  switches:
    CBM: {label: Market breaker, kind: breaker, section: M1, at: west, operating_time: 5 min}
    DM1b: {kind: disconnector, section: M1, at: station}
    DM2a: {kind: disconnector, section: M2, at: station}
    DM2b: {kind: disconnector, section: M2, at: high_st}
    DM3a: {kind: disconnector, section: M3, at: high_st, operating_time: 5 min}
    DM3b: {kind: disconnector, section: M3, at: market}
    DM4a: {kind: disconnector, section: M4, at: market, operating_time: 5 min}
    DM4b: {kind: disconnector, section: M4, at: town_hall}
    DM5a: {kind: disconnector, section: M5, at: town_hall}
    DM5b: {kind: disconnector, section: M5, at: clinic}
    CBH: {label: Hill breaker, kind: breaker, section: H1, at: east, operating_time: 5 min}
    DH2: {kind: disconnector, section: H2, at: quarry}
    DH3: {kind: disconnector, section: H3, at: hilltop, operating_time: 5 min}
    DH4: {kind: disconnector, section: H4, at: school}
    CBR: {label: River breaker, kind: breaker, section: R1, at: west, operating_time: 5 min}
    DR2: {kind: disconnector, section: R2, at: mill}
    DR3: {kind: disconnector, section: R3, at: bridge, operating_time: 5 min}
    DR4: {kind: disconnector, section: R4, at: old_town}
    DR5: {kind: disconnector, section: R5, at: wharf}
    CBW: {label: Works breaker, kind: breaker, section: W1, at: east, operating_time: 5 min}
    DW1b: {kind: disconnector, section: W1, at: foundry}
    DW2a: {kind: disconnector, section: W2, at: foundry}
    DW2b: {kind: disconnector, section: W2, at: depot}
    DW3a: {kind: disconnector, section: W3, at: depot, operating_time: 5 min}
    DW3b: {kind: disconnector, section: W3, at: retail}
    DW4a: {kind: disconnector, section: W4, at: retail}
    DW4b: {kind: disconnector, section: W4, at: waterworks}
    # Ties
    TN: {label: North tie, kind: disconnector, between: [clinic, park], open: true, operating_time: 5 min}
    TS: {label: South tie, kind: disconnector, between: [meadows, waterworks], open: true}
    TL: {label: Old Town tie, kind: disconnector, section: ML, at: old_town, open: true}
    DL: {kind: disconnector, section: ML, at: market}
    # Spurs
    F1: {label: Sidings fuse, kind: fuse, section: S1, at: station}
    F2: {label: Church Lane fuse, kind: fuse, section: S2, at: market}
    F3: {label: Radio mast fuse, kind: fuse, section: S3, at: quarry}
    F4: {label: High Farm fuse, kind: fuse, section: S4, at: hilltop}
    F5: {label: Orchards fuse, kind: fuse, section: S5, at: park}
    F6: {label: Dairy fuse, kind: fuse, section: S6, at: mill}
    F7: {label: Cottages fuse, kind: fuse, section: S7, at: bridge}
    F8: {label: Marina fuse, kind: fuse, section: S8, at: wharf}
    F10: {label: Cold store fuse, kind: fuse, section: S10, at: depot}
    # On offer, with costs in thousands
    F9: {label: Campsite fuse, kind: fuse, section: S9, at: meadows, cost: 2}
    recloser: {label: Wharf recloser, kind: breaker, section: R4, at: old_town, operating_time: 5 min, cost: 18}
    DR1: {kind: disconnector, section: R1, at: mill, cost: 4}
    DR3b: {kind: disconnector, section: R3, at: old_town, cost: 4}
    DH4b: {kind: disconnector, section: H4, at: park, cost: 4}
    TE: {label: East tie, kind: disconnector, between: [hilltop, depot], open: true, cost: 40}
  loads:
    station: {at: station, label: Station, power: 320 kW, customers: 40}
    high_st: {at: high_st, label: High Street, power: 480 kW, customers: 210}
    market: {at: market, label: Market, power: 450 kW, customers: 160}
    town_hall: {at: town_hall, label: Town hall, power: 260 kW, customers: 35}
    clinic: {at: clinic, label: Clinic, power: 300 kW, customers: 1, priority: 10}
    quarry: {at: quarry, label: Quarry, power: 350 kW, customers: 1}
    hilltop: {at: hilltop, label: Hilltop, power: 280 kW, customers: 190}
    school: {at: school, label: School, power: 150 kW, customers: 1}
    park: {at: park, label: Park estate, power: 420 kW, customers: 300}
    mill: {at: mill, label: Mill, power: 300 kW, customers: 1}
    bridge: {at: bridge, label: Bridge End, power: 340 kW, customers: 240}
    old_town: {at: old_town, label: Old Town, power: 460 kW, customers: 330}
    wharf: {at: wharf, label: Wharf, power: 220 kW, customers: 25}
    meadows: {at: meadows, label: Meadows, power: 310 kW, customers: 220}
    foundry: {at: foundry, label: Foundry, power: 900 kW, customers: 1}
    depot: {at: depot, label: Depot, power: 380 kW, customers: 6}
    retail: {at: retail, label: Retail park, power: 520 kW, customers: 18}
    waterworks: {at: waterworks, label: Waterworks, power: 400 kW, customers: 1, priority: 5}
    sidings: {at: sidings, label: Sidings, power: 90 kW, customers: 12}
    church: {at: church, label: Church Lane, power: 180 kW, customers: 130}
    mast: {at: mast, label: Radio mast, power: 30 kW, customers: 1}
    high_farm: {at: high_farm, label: High Farm, power: 70 kW, customers: 5}
    orchards: {at: orchards, label: Orchards, power: 140 kW, customers: 95}
    dairy: {at: dairy, label: Dairy, power: 120 kW, customers: 2}
    cottages: {at: cottages, label: Cottages, power: 80 kW, customers: 55}
    marina: {at: marina, label: Marina, power: 110 kW, customers: 30}
    campsite: {at: campsite, label: Campsite, power: 60 kW, customers: 1}
    cold_store: {at: cold_store, label: Cold store, power: 240 kW, customers: 1}
  nodes:
    west: {label: West substation, x: 0, y: 4}
    east: {label: East substation, x: 20, y: 4}
    station: {label: Station, x: 2, y: 6}
    high_st: {label: High Street, x: 4, y: 6}
    market: {label: Market, x: 6, y: 6}
    town_hall: {label: Town hall, x: 8, y: 6}
    clinic: {label: Clinic, x: 10, y: 6}
    quarry: {label: Quarry, x: 18, y: 6}
    hilltop: {label: Hilltop, x: 16, y: 6}
    school: {label: School, x: 14, y: 6}
    park: {label: Park estate, x: 12, y: 6}
    mill: {label: Mill, x: 2, y: 2}
    bridge: {label: Bridge End, x: 4, y: 2}
    old_town: {label: Old Town, x: 6, y: 2}
    wharf: {label: Wharf, x: 8, y: 2}
    meadows: {label: Meadows, x: 10, y: 2}
    foundry: {label: Foundry, x: 18, y: 2}
    depot: {label: Depot, x: 16, y: 2}
    retail: {label: Retail park, x: 14, y: 2}
    waterworks: {label: Waterworks, x: 12, y: 2}
    sidings: {label: Sidings, x: 2, y: 8}
    church: {label: Church Lane, x: 6, y: 8}
    mast: {label: Radio mast, x: 18, y: 8}
    high_farm: {label: High Farm, x: 16, y: 8}
    orchards: {label: Orchards, x: 12, y: 8}
    dairy: {label: Dairy, x: 2, y: 0}
    cottages: {label: Cottages, x: 4, y: 0}
    marina: {label: Marina, x: 8, y: 0}
    campsite: {label: Campsite, x: 10, y: 0}
    cold_store: {label: Cold store, x: 16, y: 0}

rules:
  - {if: not supplied(clinic), then: clinic_off}
  - {if: not restorable(clinic), then: clinic_waits}
  - {if: not supplied(waterworks), then: water_off}

goals:
  clinic_off: {label: The clinic loses power, limit: 5e-4}
  clinic_waits: {label: No switching can feed the clinic, limit: 1e-6}
  water_off: {label: The waterworks lose power, limit: 5e-4}

scenarios:
  cable-fault:
    label: A digger has cut the cable to High Street
    failed: [M2]
    expect: {clinic_off: 1}
  tie-locked:
    label: The same, while a crew works on the north tie
    failed: [M2]
    locked: [TN]
  works-fault:
    label: The Works feeder fails at its start, and the river line cannot carry it all
    failed: [W1]
    expect: {water_off: 1}
