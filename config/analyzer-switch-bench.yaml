# An example for sequences/wifi-5ghz-2x2.yaml: an analyzer, with a switch in front of it.
format: 1
instruments:
  analyzer:
    resource: TCPIP::127.0.0.1::5025::SOCKET  # your analyzer's address
switches:
  switch:
    resource: TCPIP::127.0.0.1::23::SOCKET  # your switch's address
    profile: minicircuits-rc-spdt
radios:
  wifi:
    port: /dev/ttyUSB0
    loss: [10]  # shared by the chains
    chains:
      - {route: A1, loss: [loss/cable.csv, 0.3]}
      - {route: A2, loss: [loss/cable.csv, 0.4]}
