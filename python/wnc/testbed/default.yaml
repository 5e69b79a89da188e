# A gr-wnc testbed: five USRP N210s with XCVR2450 boards, a MIMO cable and an OctoClock.
# Put the same file on every host. Check it with: wnc doctor --config FILE
# A key that is blank or left out takes its default, which is the value shown here.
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
source:
  # A is the master, which has the OctoClock's cables. B hangs on the MIMO cable.
  address: addr0=192.168.10.2,addr1=192.168.10.3    # no default
  clock_source: [external, mimo]    # one for each motherboard
  time_source: [external, mimo]     # [none, mimo] without a PPS; none for the other nodes
  subdev:                           # such as "A:A A:B" for both channels of one B210
  tx_antenna: J1
  tx_gain_a:                        # dB, 0 to 35
  tx_gain_b:
  host: 127.0.0.1
  port: 24701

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

destination_a:                      # gets A's data, and overhears B
  address: addr=192.168.10.5
  clock_source: external
  time_source: external
  subdev:
  rx_antenna: J1
  rx_gain: 30
  host: 127.0.0.1
  port: 24703

destination_b:
  address: addr=192.168.10.6
  clock_source: external
  time_source: external
  subdev:
  rx_antenna: J1
  rx_gain: 30
  host: 127.0.0.1
  port: 24704

# A secret of 8 characters or more that authenticates the UDP datagrams. It does not hide them.
key:

# As the options of `wnc loopback`.
mode:
  scheme: butterfly
  adapt:                            # coded or uncoded chooses nb, ns and the rates by itself
  margin_db:                        # that it gives up; blank is 0, or more for files with reliable: off
  nb: 2
  ns: 1
  rate_b:                           # such as 0.8 or 2/3; blank is uncoded
  rate_s:
  gray: on
  symbols: 16
  prerotation: on
  balance_db:

side_links:
  # air: the destinations overhear the sources.
  # emulated: the sources add noise to their bursts, for `snr` dB, and send them over UDP.
  path: air
  snr: 20

data:
  # Each is a file or a pipe, relative to this file, or udp://HOST:PORT with a packet per datagram.
  send_a:
  send_b:
  recv_a:
  recv_b:
  udp_senders: []                   # hosts that may send datagrams, besides the source's own
  test_packets: on                  # for a source with nothing to send; its destination checks them
  reliable: auto                    # send lost frames again: on, off, or auto for files
  packet_bytes: 1000                # of files and test packets

timing:
  # Seconds by which bursts reach the radio early. Raise them if bursts are late. The sources'
  # also delays the feedback; the relay's only delays the data.
  source_lead: 0.035
  relay_lead: 0.06
  # Samples of silence while the amplifier settles, and while the filters empty.
  pad_before:                       # blank is 20 microseconds, and at least 32
  pad_after: 32
  # Samples by which bursts arrive late; the relay shows it. Emulated side links need it.
  rx_delay: 0

# Only for virtual radios: where their air listens on 127.0.0.1, and what it is like.
# It also takes the other channel options of `wnc loopback`, such as taps and cfo_hz.
virtual:
  port: 24705
  seed: 0
  snr_mac: 40
  snr_hsi: 40
  snr_bc: 40
  latency: 0                        # samples from a transmitter's time stamp to a receiver's
  oscillator_ppm: 0                 # the largest error of a radio on clock_source: internal
