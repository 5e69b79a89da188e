# A gr-wnc two-way relay: three USRP N210s with XCVR2450 boards, and an OctoClock.
# Put the same file on every host. Check it with: wnc doctor --config FILE
# A key that is blank or left out takes its default; `mode` has those of `wnc loopback`.
version: 1

radio:
  # n210-xcvr2450, b210 or x310 has this file checked against that hardware. Or else: other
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
# Without the OctoClock, give every node clock_source: internal and time_source: none.
terminal_a:
  address: addr=192.168.10.2
  clock_source: external
  time_source: external
  subdev:
  tx_antenna: J1
  rx_antenna: J1
  tx_gain:                          # dB, 0 to 35
  rx_gain: 30                       # dB, 0 to 99
  host: 127.0.0.1
  port: 24706

terminal_b:
  address: addr=192.168.10.3
  clock_source: external
  time_source: external
  subdev:
  tx_antenna: J1
  rx_antenna: J1
  tx_gain:                          # dB, 0 to 35
  rx_gain: 30                       # dB, 0 to 99
  host: 127.0.0.1
  port: 24707

relay:
  address: addr=192.168.10.4
  clock_source: external
  time_source: external
  subdev:
  tx_antenna: J1
  rx_antenna: J1
  tx_gain:                          # dB, 0 to 35
  rx_gain: 30                       # dB, 0 to 99
  host: 127.0.0.1
  port: 24702

# A secret of 8 characters or more that authenticates the UDP datagrams. It does not hide them.
key:

# As the options of `wnc loopback`.
data:
  # Each is a file or a pipe, relative to this file, or udp://HOST:PORT with a packet per datagram.
  # What A sends goes to recv_a, on B's host.
  send_a:
  send_b:
  recv_a:
  recv_b:
  # In their place, each terminal's TUN device, such as wnc0, to carry IP. It is made if missing.
  tun_a:
  tun_b:
  udp_senders: []                   # hosts that may send datagrams, besides the terminal's own
  test_packets: on                  # for a terminal with nothing to send; the other checks them
  reliable: auto                    # send lost frames again: on, off, or auto for files and IP
  packet_bytes: 1000                # of files and test packets

timing:
  # Seconds by which bursts reach the radio early. Raise them if bursts are late. The terminals'
  # also delays the feedback; the relay's only delays the data.
  source_lead: 0.035
  relay_lead: 0.06
  # Samples of silence while the amplifier settles, and while the filters empty.
  pad_before:                       # blank is 20 microseconds, and at least 32
  pad_after: 32
  # Samples by which bursts arrive late; the relay shows it.
  rx_delay: 0

# Only for virtual radios: where their air listens on 127.0.0.1, and what it is like.
# It also takes the other channel options of `wnc loopback`, such as taps and cfo_hz.
virtual:
  port: 24705
  seed: 0
  snr_mac: 40
  snr_bc: 40
  latency: 0                        # samples from a transmitter's time stamp to a receiver's
  oscillator_ppm: 0                 # the largest error of a radio on clock_source: internal
