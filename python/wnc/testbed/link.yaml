# A gr-wnc link: two radios, of which one sends and one receives. They need no common clock.
# Put the same file on every host. Check it with: wnc doctor --config FILE
# A key that is blank or left out takes its default, which is the value shown here.
version: 1

radio:
  # n210-xcvr2450 has this file checked against that hardware. Any other UHD radio is: other
  model: n210-xcvr2450
  # Hz. Nothing transmits until you set this and the transmit gains, so choose what you may use.
  # An XCVR2450 tunes exactly to 2412.5e6, 2425e6, 2437.5e6, 2450e6 and 2475e6,
  # and in the upper band to multiples of 31.25e6.
  frequency:
  # An N210 runs at 100e6 / N, best with N a multiple of 4: 1e6, 1.25e6, 2.5e6, 5e6, 12.5e6.
  samp_rate: 1e6
  # The receivers' analog filter in Hz; blank leaves the radio's. Use 28e6 at 25e6 samples/s.
  bandwidth:

# Each node has a radio at `address`, and a computer at `host` that talks UDP on `port`.
# With more than one computer, give each its IPv4 address. Nothing else is listened to.
source:
  address: addr=192.168.10.2        # no default
  clock_source: internal            # the default is for two N210s, so keep this line
  time_source: none                 # and this one
  subdev:
  tx_antenna: J1
  tx_gain_a:                        # dB, 0 to 35
  host: 127.0.0.1
  port: 24701

destination_a:
  address: addr=192.168.10.5
  clock_source: internal
  time_source: none
  subdev:
  rx_antenna: J1
  rx_gain: 30                       # dB, 0 to 99
  host: 127.0.0.1
  port: 24703

# A secret of 8 characters or more that authenticates the UDP datagrams. It does not hide them.
key:

data:
  # Each is a file or a pipe, relative to this file, or udp://HOST:PORT with a packet per datagram.
  send_a:
  recv_a:
  test_packets: on                  # while there is nothing to send; the destination checks them
  reliable: auto                    # send lost frames again: on, off, or auto for files

timing:
  # Seconds by which bursts reach the radio early. Raise it if bursts are late.
  source_lead: 0.035

# Only for virtual radios: where their air listens on 127.0.0.1, and what it is like.
virtual:
  port: 24705
  snr_mac: 40
