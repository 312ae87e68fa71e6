format: 1
kind: radio
driver: hci-le
description: Bluetooth LE over HCI (H4)
checked_against: Zephyr's source; tshark
baud: 1000000  # Zephyr's controller; many others use 115200
rtscts: true
modes: [ble-1m, ble-2m, ble-s2, ble-s8]
power_range: [-127, 20]
power_step: 1
timeout_s: 1
