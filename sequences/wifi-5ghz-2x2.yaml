# To start from: 2x2 Wi-Fi at 5 GHz. The chains are measured one by one, and summed.
format: 1
device:
  name: 5 GHz access point
exposure:
  distance_cm: 20
  rules: [fcc-mpe]
radios:
  wifi:
    profile: broadcom-wl
    power_setting: 15  # of each chain
    tune_up_db: 1
    modes:
      - {name: 802.11a, chains: [1], test_duty_cycle: 0.935}
      - {name: 802.11ac-vht40, power_setting: 14, test_duty_cycle: 0.869}
      - {name: 802.11ax-he80-5g, power_setting: 13, test_duty_cycle: 0.766}
    antennas:
      - name: dipoles
        correlation: cdd
        chain_gains_dbi:
          - {5150-5350: 3.0, 5470-5850: 4.0}
          - {5150-5350: 3.4, 5470-5850: 3.8}
