format: 1
kind: console
description: Nordic nRF70 Wi-Fi radio test, 20 MHz channels
checked_against: the firmware's source; the maker's guide
baud: 115200
prompt: "uart:~$ "
banner: '\*\*\* Booting|ZEPHYR FATAL ERROR'
most_bytes_at_once: 32  # the shell's buffer can be as small as 64 bytes
error: 'command not found|^Invalid |^Disable [TR]X|not allowed|failed|RX ring buffer full'
power_range: [0, 24]
power_step: 1
# A chosen power needs the regulatory table bypassed. To certify that table, copy this file and drop both lines.
start:
  - wifi_radio_test init {channel}
  - wifi_radio_test tx_pkt_tput_mode {format}
  - wifi_radio_test tx_pkt_preamble {preamble}
  - wifi_radio_test {rate_command} {rate}
  - wifi_radio_test tx_pkt_len {bytes}
  - wifi_radio_test tx_pkt_gap 200
  - wifi_radio_test tx_pkt_num -1
  - wifi_radio_test bypass_reg_domain 1
  - wifi_radio_test tx_power {power_setting}
  - wifi_radio_test tx 1
stop: [wifi_radio_test tx 0]
teardown: [wifi_radio_test tx_tone 0]
modes:
  802.11b:
    values: {format: 0, preamble: 0, rate_command: tx_pkt_rate, bytes: 1024}
    rates: {1: 1, 2: 2, 5.5: 55, 11: 11}
  802.11g: &legacy
    values: {format: 0, preamble: 0, rate_command: tx_pkt_rate, bytes: 4000}
    rates: {6: 6, 9: 9, 12: 12, 18: 18, 24: 24, 36: 36, 48: 48, 54: 54}
  802.11a: *legacy
  802.11n-ht20: &ht
    values: {format: 1, preamble: 2, rate_command: tx_pkt_mcs, bytes: 4000}
    rates: &mcs {mcs0: 0, mcs1: 1, mcs2: 2, mcs3: 3, mcs4: 4, mcs5: 5, mcs6: 6, mcs7: 7}
  802.11n-ht20-5g: *ht
  802.11ac-vht20:
    values: {format: 2, preamble: 2, rate_command: tx_pkt_mcs, bytes: 4000}
    rates: *mcs
  802.11ax-he20: &he
    values: {format: 3, preamble: 2, rate_command: tx_pkt_mcs, bytes: 4000}
    rates: *mcs
  802.11ax-he20-5g: *he
