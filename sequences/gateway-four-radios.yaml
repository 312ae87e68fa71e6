# To start from: three measured radios and a certified cellular module, for the FCC and ISED.
format: 1
device:
  name: Building gateway
  model: GW-4
  applicant: Example Devices
  fcc_id: 2ABCD-GW4
  ic: 12345-GW4
exposure:
  distance_cm: 20
  rules: [fcc-mpe, ised-mpe]
radios:
  ble:
    profile: ble-hci
    modes: [ble-1m, ble-2m]
    tune_up_db: 1
    antennas:
      - {name: chip, gain_dbi: 1.5, power_setting: 4}
  zigbee:
    profile: railtest
    modes: [zigbee]
    channels: [11, 18, 25, {channel: 26, power_setting: 4}]
    tune_up_db: 1
    antennas:
      - {name: whip, gain_dbi: 3, power_setting: 12, cable_loss_db: 0.5}
  wifi:
    profile: nrf70
    modes: [802.11b, {name: 802.11a, channels: [36, 100, 165]}]
    max_tune_up_dbm: 16
    antennas:
      - {name: dual band, gain_dbi: {2400-2500: 2.5, 5150-5850: 4}, power_setting: 15}
  cellular:
    declared:
      - {mode: LTE band 2, frequency_mhz: 1850-1910, max_tune_up_dbm: 24}
      - {mode: LTE band 12, frequency_mhz: 699-716, max_tune_up_dbm: 24}
    antennas:
      - {name: blade, gain_dbi: {690-960: 1, 1700-2200: 3}}
