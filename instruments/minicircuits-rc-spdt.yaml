format: 1
kind: switch
driver: minicircuits
description: Mini-Circuits RC SPDT switches, on port 23
checked_against: published drivers
identity: 'SPDT'
example_identity: RC-2SPDT-A18
throws: 2
