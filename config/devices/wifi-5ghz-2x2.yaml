# What the simulated device of sequences/wifi-5ghz-2x2.yaml emits, in dBm by MHz, where it is not just its setting.
# The figures are made up: the second chain is a little weaker.
format: 1
device: 5 GHz access point
emits:
  - {radio: wifi, mode: 802.11ac-vht40, power_setting: 14, chain: 2, average_dbm: {5190: 13.2, 5510: 13.4, 5795: 13.7}}
  - {radio: wifi, mode: 802.11ax-he80-5g, power_setting: 13, chain: 2, average_dbm: {5210: 12.1, 5775: 12.6}}
