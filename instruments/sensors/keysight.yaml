# Specified ranges, not damage levels. A profile's own `sensors` add to these.
format: 1
sensors:
  N1921A: {from_mhz: 50, to_mhz: 18000, min_dbm: -35, max_dbm: 20, video_bandwidth_mhz: 30, min_trigger_dbm: -20}
  N1922A: {from_mhz: 50, to_mhz: 40000, min_dbm: -35, max_dbm: 20, video_bandwidth_mhz: 30, min_trigger_dbm: -20}
  U2000A: {from_mhz: 10, to_mhz: 18000, min_dbm: -60, max_dbm: 20}
  U2000H: {from_mhz: 10, to_mhz: 18000, min_dbm: -50, max_dbm: 30}
  U2000B: {from_mhz: 10, to_mhz: 18000, min_dbm: -30, max_dbm: 44}
  U2001A: {from_mhz: 10, to_mhz: 6000, min_dbm: -60, max_dbm: 20}
  U2001H: {from_mhz: 10, to_mhz: 6000, min_dbm: -50, max_dbm: 30}
  U2001B: {from_mhz: 10, to_mhz: 6000, min_dbm: -30, max_dbm: 44}
  U2004A: {from_mhz: 0.009, to_mhz: 6000, min_dbm: -60, max_dbm: 20}
  U2041XA: {from_mhz: 10, to_mhz: 6000, min_dbm: -70, max_dbm: 26}
  # Below here, at least one figure of each is not checked against a data sheet.
  U2002A: {from_mhz: 50, to_mhz: 24000, min_dbm: -60, max_dbm: 20}
  U2002H: {from_mhz: 50, to_mhz: 24000, min_dbm: -50, max_dbm: 30}
  U2021XA: {from_mhz: 50, to_mhz: 18000, min_dbm: -35, max_dbm: 20, video_bandwidth_mhz: 30, min_trigger_dbm: -20}
  U2022XA: {from_mhz: 50, to_mhz: 40000, min_dbm: -35, max_dbm: 20, video_bandwidth_mhz: 30, min_trigger_dbm: -20}
  U2042XA: {from_mhz: 10, to_mhz: 6000, min_dbm: -45, max_dbm: 26, video_bandwidth_mhz: 5, min_trigger_dbm: -25}
  U2043XA: {from_mhz: 10, to_mhz: 18000, min_dbm: -70, max_dbm: 26}
  U2044XA: {from_mhz: 10, to_mhz: 18000, min_dbm: -45, max_dbm: 26, video_bandwidth_mhz: 5, min_trigger_dbm: -25}
  U2049XA: {from_mhz: 10, to_mhz: 33000, min_dbm: -45, max_dbm: 20, video_bandwidth_mhz: 5, min_trigger_dbm: -25}
  E9321A: {from_mhz: 50, to_mhz: 6000, min_dbm: -50, max_dbm: 20, video_bandwidth_mhz: 0.3, min_trigger_dbm: -20}
  E9322A: {from_mhz: 50, to_mhz: 6000, min_dbm: -45, max_dbm: 20, video_bandwidth_mhz: 1.5, min_trigger_dbm: -20}
  E9323A: {from_mhz: 50, to_mhz: 6000, min_dbm: -40, max_dbm: 20, video_bandwidth_mhz: 5, min_trigger_dbm: -20}
  E9325A: {from_mhz: 50, to_mhz: 18000, min_dbm: -50, max_dbm: 20, video_bandwidth_mhz: 0.3, min_trigger_dbm: -20}
  E9326A: {from_mhz: 50, to_mhz: 18000, min_dbm: -45, max_dbm: 20, video_bandwidth_mhz: 1.5, min_trigger_dbm: -20}
  E9327A: {from_mhz: 50, to_mhz: 18000, min_dbm: -40, max_dbm: 20, video_bandwidth_mhz: 5, min_trigger_dbm: -20}
  E9300A: {from_mhz: 10, to_mhz: 18000, min_dbm: -60, max_dbm: 20}
  E9300H: {from_mhz: 10, to_mhz: 18000, min_dbm: -50, max_dbm: 30}
  E9300B: {from_mhz: 10, to_mhz: 18000, min_dbm: -30, max_dbm: 44}
  E9301A: {from_mhz: 10, to_mhz: 6000, min_dbm: -60, max_dbm: 20}
  E9301H: {from_mhz: 10, to_mhz: 6000, min_dbm: -50, max_dbm: 30}
  E9301B: {from_mhz: 10, to_mhz: 6000, min_dbm: -30, max_dbm: 44}
  E9304A: {from_mhz: 0.009, to_mhz: 6000, min_dbm: -60, max_dbm: 20}
  E4412A: {from_mhz: 10, to_mhz: 18000, min_dbm: -70, max_dbm: 20}
  E4413A: {from_mhz: 50, to_mhz: 26500, min_dbm: -70, max_dbm: 20}
  N8481A: {from_mhz: 10, to_mhz: 18000, min_dbm: -35, max_dbm: 20}
  N8482A: {from_mhz: 0.1, to_mhz: 6000, min_dbm: -35, max_dbm: 20}
  N8485A: {from_mhz: 10, to_mhz: 26500, min_dbm: -35, max_dbm: 20}
  # A meter reports these by their letter alone, so the bench file must name them. Select their calibration table by hand.
  8481A: {from_mhz: 10, to_mhz: 18000, min_dbm: -30, max_dbm: 20}
  8482A: {from_mhz: 0.1, to_mhz: 4200, min_dbm: -30, max_dbm: 20}
  8485A: {from_mhz: 50, to_mhz: 26500, min_dbm: -30, max_dbm: 20}
