# An example for sequences/b-bluetooth-wifi.yaml: one meter, and a cable that the operator moves.
format: 1
instruments:
  meter:
    resource: TCPIP::127.0.0.1::5025::SOCKET  # your meter's address
    calibration_due: 2099-06-30
radios:
  bt: {port: COM5, loss: [loss/cable.csv, 10]}
  wifi: {port: COM6, loss: [loss/cable.csv, 10]}
