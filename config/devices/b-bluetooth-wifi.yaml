# What the simulated device of sequences/b-bluetooth-wifi.yaml emits, in dBm by MHz.
# At least the worst case of each mode is the figure of a filed exhibit; the rest are made up, and lower.
format: 1
device: Bluetooth and Wi-Fi device
emits:
  - {radio: bt, mode: br-gfsk, power_setting: 3, peak_dbm: {2402: 2.24, 2441: 3.12, 2480: 3.21}}
  - {radio: bt, mode: edr-dqpsk, power_setting: -2, peak_dbm: {2402: 0.62, 2441: 1.72, 2480: 1.94}}
  - {radio: bt, mode: edr-8dpsk, power_setting: -2, peak_dbm: {2402: 0.98, 2441: 2.05, 2480: 2.2}}
  - {radio: wifi, mode: 802.11b, power_setting: 32, average_dbm: {2412: 11.32, 2437: 11.43, 2462: 11.51}}
  - {radio: wifi, mode: 802.11g, power_setting: 40, average_dbm: {2412: 7.76, 2437: 7.81, 2462: 7.86}}
  - {radio: wifi, mode: 802.11n-ht20, power_setting: 40, average_dbm: {2412: 7.43, 2437: 7.49, 2462: 7.53}}
  - {radio: wifi, mode: 802.11n-ht40, power_setting: 40, average_dbm: {2422: 6.76, 2437: 6.83, 2452: 6.88}}
