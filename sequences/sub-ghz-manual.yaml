# To start from: a mode with its own frequencies, on a radio that the operator sets by hand.
format: 1
device:
  name: LoRa sensor
exposure:
  distance_cm: 20
  rules: [fcc-mpe, ised-mpe]
radios:
  lora:
    profile: manual
    modes:
      - {name: LoRa 125 kHz, frequencies_mhz: [902.3, 908.7, 914.9], bandwidth_mhz: 0.13, test_duty_cycle: 1}
      - {name: LoRa 500 kHz, frequencies_mhz: [903.0, 907.8, 914.2], bandwidth_mhz: 0.55, test_duty_cycle: 1}
    max_tune_up_dbm: 20
    antennas:
      - {name: whip, gain_dbi: 2.15, power_setting: 19}
