format: 1
kind: meter
driver: keysight
description: Keysight U2042XA, U2044XA and U2049XA peak sensors
checked_against: P-series programming guide; data sheet; published drivers
identity: ', ?U204[249]XA,'
example_identity: Keysight Technologies,U2044XA
