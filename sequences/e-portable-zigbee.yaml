# A portable device at 5 cm. The SAR test exclusion decides; the density is only shown.
format: 1
device:
  name: Portable Zigbee device
exposure:
  distance_cm: 5
  rules: [fcc-sar-exclusion, fcc-mpe]
radios:
  zigbee:
    profile: openthread-diag
    modes:
      - {name: zigbee, test_duty_cycle: 1}
    max_tune_up_dbm: 1.5  # declared as 1 dBm ± 0.5 dB
    expected_dbm: -1
    antennas:
      - {name: internal, gain_dbi: -5.18, power_setting: 1}
