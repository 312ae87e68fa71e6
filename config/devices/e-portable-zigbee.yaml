# What the simulated device of sequences/e-portable-zigbee.yaml emits, in dBm by MHz.
# At least the worst case of each mode is the figure of a filed exhibit; the rest are made up, and lower.
format: 1
device: Portable Zigbee device
emits:
  - {radio: zigbee, mode: zigbee, power_setting: 1, average_dbm: {2405: -1.8, 2440: -1.6, 2480: -1.37}}
