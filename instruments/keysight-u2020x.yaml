format: 1
kind: meter
driver: keysight
description: Keysight U2021XA and U2022XA USB peak sensors
checked_against: P-series programming guide; published drivers
identity: ', ?U202[12]XA,'
example_identity: Keysight Technologies,U2021XA
