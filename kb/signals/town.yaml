# The feeder breakers of the example `town`, on the simulated device. See docs/signals.md.
faultwise: 1
plant: town
devices:
  rtu: {modbus: "127.0.0.1:5020", unit: 1, every: 1 s}
points:
  - {device: rtu, discrete_input: 0, name: CBM, if_set: closed, if_clear: open}
  - {device: rtu, discrete_input: 1, name: CBH, if_set: closed, if_clear: open}
  - {device: rtu, discrete_input: 2, name: CBR, if_set: closed, if_clear: open}
  - {device: rtu, discrete_input: 3, name: CBW, if_set: closed, if_clear: open}
