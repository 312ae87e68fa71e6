# Specified ranges, not damage levels. A profile's own `sensors` add to these.
format: 1
sensors:
  # Their video bandwidth is near 100 kHz, so they report no peak.
  NRP8S: {from_mhz: 10, to_mhz: 8000, min_dbm: -70, max_dbm: 23, min_trigger_dbm: -38}
  NRP8SN: {from_mhz: 10, to_mhz: 8000, min_dbm: -70, max_dbm: 23, min_trigger_dbm: -38}
  NRP18S: {from_mhz: 10, to_mhz: 18000, min_dbm: -70, max_dbm: 23, min_trigger_dbm: -38}
  NRP18SN: {from_mhz: 10, to_mhz: 18000, min_dbm: -70, max_dbm: 23, min_trigger_dbm: -38}
  NRP33S: {from_mhz: 10, to_mhz: 33000, min_dbm: -70, max_dbm: 23, min_trigger_dbm: -38}
  NRP33SN: {from_mhz: 10, to_mhz: 33000, min_dbm: -70, max_dbm: 23, min_trigger_dbm: -38}
  NRP40S: {from_mhz: 50, to_mhz: 40000, min_dbm: -70, max_dbm: 20, min_trigger_dbm: -38}
  NRP40SN: {from_mhz: 50, to_mhz: 40000, min_dbm: -70, max_dbm: 20, min_trigger_dbm: -38}
  NRP50S: {from_mhz: 50, to_mhz: 50000, min_dbm: -70, max_dbm: 20, min_trigger_dbm: -38}
  NRP50SN: {from_mhz: 50, to_mhz: 50000, min_dbm: -70, max_dbm: 20, min_trigger_dbm: -38}
  NRP18S-10: {from_mhz: 10, to_mhz: 18000, min_dbm: -60, max_dbm: 33, min_trigger_dbm: -28}
  # Not checked against a data sheet.
  NRP18P: {from_mhz: 50, to_mhz: 18000, min_dbm: -47, max_dbm: 20, video_bandwidth_mhz: 30, min_trigger_dbm: -30}
  NRP40P: {from_mhz: 50, to_mhz: 40000, min_dbm: -47, max_dbm: 20, video_bandwidth_mhz: 30, min_trigger_dbm: -30}
  NRP50P: {from_mhz: 50, to_mhz: 50000, min_dbm: -47, max_dbm: 20, video_bandwidth_mhz: 30, min_trigger_dbm: -30}
