format: 1
kind: meter
driver: nrp
description: R&S NRPxxS(N) average and burst sensors
checked_against: user manual; the maker's examples
identity: '^Rohde ?& ?Schwarz, ?NRP\d+S'
example_identity: ROHDE&SCHWARZ,NRP18SN
