format: 1
kind: switch
driver: minicircuits
description: Mini-Circuits RC SP4T switches, on port 23
checked_against: published drivers
identity: 'SP4T'
example_identity: RC-2SP4T-A18
throws: 4
