# Two radios that transmit together: Bluetooth judged on its peak, Wi-Fi on its average. `rfauto demo` runs this.
format: 1
device:
  name: Bluetooth and Wi-Fi device
exposure:
  distance_cm: 20
  rules: [fcc-mpe]
  simultaneous: [[bt, wifi]]
radios:
  bt:
    profile: hci-infineon
    evaluate: peak
    modes:
      - {name: br-gfsk, power_setting: 3}
      - {name: edr-dqpsk, power_setting: -2}
      - {name: edr-8dpsk, power_setting: -2}
    antennas:
      - {name: chip, gain_dbi: 1.0}
  wifi:
    profile: esp-cert-test  # its setting is a back-off, so each mode says what to expect
    modes:
      - {name: 802.11b, power_setting: 32, expected_dbm: 11.5, test_duty_cycle: 0.977}
      - {name: 802.11g, power_setting: 40, expected_dbm: 8, test_duty_cycle: 0.875}
      - {name: 802.11n-ht20, power_setting: 40, expected_dbm: 7.5, test_duty_cycle: 0.867}
      - {name: 802.11n-ht40, power_setting: 40, expected_dbm: 7, test_duty_cycle: 0.764}
    antennas:
      - {name: PCB, gain_dbi: 3.23}
