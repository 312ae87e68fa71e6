format: 1
kind: radio
driver: dtm
description: Bluetooth LE Direct Test Mode, 2-wire UART
checked_against: Nordic's firmware source
baud: 19200
modes: [ble-1m, ble-2m, ble-s2, ble-s8]
power_range: [-127, 20]
power_step: 1
command_gap_ms: 5
timeout_s: 0.5
