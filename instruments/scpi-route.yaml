format: 1
kind: switch
driver: scpi-route
description: Keysight 34980A and other switches that take ROUTe
checked_against: published drivers
identity: '.'
example_identity: Agilent Technologies,34980A
