# To start from: Bluetooth LE in Direct Test Mode. For HCI, the profile is ble-hci.
format: 1
device:
  name: Bluetooth LE sensor
exposure:
  distance_cm: 20
  rules: [fcc-mpe]
radios:
  ble:
    profile: ble-dtm
    modes:  # the duty cycles are those of 255-byte packets, and only an average-only meter needs them
      - {name: ble-1m, test_duty_cycle: 0.848}
      - {name: ble-2m, test_duty_cycle: 0.567}
      - {name: ble-s2, test_duty_cycle: 0.908}
      - {name: ble-s8, test_duty_cycle: 0.974}
    tune_up_db: 1
    antennas:
      - {name: chip, gain_dbi: 1.5, power_setting: 8}
