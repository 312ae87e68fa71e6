# One radio with three antennas, each with its own power setting.
# The worst case is the lowest power, on the antenna with the highest gain.
format: 1
device:
  name: Zigbee module with three antennas
exposure:
  distance_cm: 20
  rules: [fcc-mpe, ised-mpe]
radios:
  zigbee:
    profile: openthread-diag
    modes:
      - {name: zigbee, test_duty_cycle: 1}
    channels: [11, 18, 25]
    tune_up_db: 1
    antennas:
      - {name: low gain, gain_dbi: -2, power_setting: 16}
      - {name: mid gain, gain_dbi: 8, power_setting: 10}
      - {name: high gain, gain_dbi: 14, power_setting: 6}
