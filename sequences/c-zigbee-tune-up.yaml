# Judged at the declared maximum tune-up power. The measurement proves that the sample stays under it.
format: 1
device:
  name: Zigbee device with a declared maximum
exposure:
  distance_cm: 20
  rules: [fcc-mpe]
radios:
  zigbee:
    profile: openthread-diag
    modes:
      - {name: zigbee, test_duty_cycle: 1}
    max_tune_up_dbm: 3.5
    antennas:
      - {name: internal, gain_dbi: 2.0, power_setting: 3}
