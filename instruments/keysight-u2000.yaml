format: 1
kind: meter
driver: keysight
description: Keysight U2000 series, U2041XA and U2043XA USB average sensors
checked_against: operating guide; published drivers
identity: ', ?(U200[0-4][ABH]|U204[13]XA),'
example_identity: Agilent Technologies,U2001A
average_only: true
