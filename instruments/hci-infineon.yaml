format: 1
kind: radio
driver: hci-infineon
description: Infineon, Cypress and Broadcom BR/EDR over HCI (H4)
checked_against: the maker's test tool source
baud: 115200
rtscts: true
modes: [br-gfsk, edr-dqpsk, edr-8dpsk]
power_range: [-127, 20]
power_step: 1
timeout_s: 1
