format: 1
kind: meter
driver: nrp
description: R&S NRPxxP pulse sensors
checked_against: user manual; the maker's examples
identity: '^Rohde ?& ?Schwarz, ?NRP\d+P'
example_identity: ROHDE&SCHWARZ,NRP18P
