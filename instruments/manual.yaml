format: 1
kind: radio
driver: manual
description: Any radio, set by the operator with the client's own software
checked_against: needs no protocol
settle_ms: 0
