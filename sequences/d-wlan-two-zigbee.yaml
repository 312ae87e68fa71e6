# Three radios that transmit together, all judged on their peak.
format: 1
device:
  name: Gateway with WLAN and two Zigbee radios
exposure:
  distance_cm: 20
  rules: [fcc-mpe]
radios:
  wlan:
    profile: esp-cert-test
    evaluate: peak
    modes:
      - {name: 802.11b, power_setting: 28, expected_dbm: 12}
      - {name: 802.11g, power_setting: 44, expected_dbm: 6.5}
    antennas:
      - {name: external, gain_dbi: 2.0}
  zigbee-spi:
    profile: openthread-diag
    evaluate: peak
    modes: [zigbee]
    antennas:
      - {name: external, gain_dbi: 2.0, power_setting: 12}
  zigbee-uart:
    profile: openthread-diag
    evaluate: peak
    modes: [zigbee]
    antennas:
      - {name: external, gain_dbi: 2.0, power_setting: 12}
