# What the simulated device of sequences/a-zigbee-three-antennas.yaml emits, in dBm by MHz.
# At least the worst case of each mode is the figure of a filed exhibit; the rest are made up, and lower.
format: 1
device: Zigbee module with three antennas
emits:
  - {radio: zigbee, mode: zigbee, power_setting: 16, average_dbm: {2405: 16.24, 2440: 16.39, 2475: 16.59}}
  - {radio: zigbee, mode: zigbee, power_setting: 10, average_dbm: {2405: 11.03, 2440: 11.18, 2475: 11.38}}
  - {radio: zigbee, mode: zigbee, power_setting: 6, average_dbm: {2405: 6.02, 2440: 6.17, 2475: 6.37}}
