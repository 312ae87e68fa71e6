# What the simulated device of sequences/d-wlan-two-zigbee.yaml emits, in dBm by MHz.
# At least the worst case of each mode is the figure of a filed exhibit; the rest are made up, and lower.
format: 1
device: Gateway with WLAN and two Zigbee radios
emits:
  - {radio: wlan, mode: 802.11b, power_setting: 28, peak_dbm: {2412: 14.4, 2437: 14.7, 2462: 14.45}}
  - {radio: wlan, mode: 802.11g, power_setting: 44, peak_dbm: {2412: 15.2, 2437: 15.5, 2462: 15.25}}
  - {radio: zigbee-spi, mode: zigbee, power_setting: 12, peak_dbm: {2405: 12.05, 2440: 12.3, 2480: 11.95}}
  - {radio: zigbee-uart, mode: zigbee, power_setting: 12, peak_dbm: {2405: 11.55, 2440: 11.8, 2480: 11.45}}
