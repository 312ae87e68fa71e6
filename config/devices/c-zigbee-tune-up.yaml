# What the simulated device of sequences/c-zigbee-tune-up.yaml emits, in dBm by MHz.
# The filed exhibit gives only the declared maximum, so these are made up.
format: 1
device: Zigbee device with a declared maximum
emits:
  - {radio: zigbee, mode: zigbee, power_setting: 3, average_dbm: {2405: 2.71, 2440: 2.94, 2480: 2.62}}
