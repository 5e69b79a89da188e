id: wnc_mode_controller
label: Mode Controller
category: '[WNC]/Nodes'
flags: [python]

parameters:
- id: adapt
  label: Adapt
  dtype: string
  default: '"coded"'
  options: ['""', '"uncoded"', '"coded"']
  option_labels: ['Off', Uncoded, Coded]
- id: scheme
  label: Scheme
  dtype: string
  default: '"butterfly"'
  options: ['"butterfly"', '"three-step-nc"', '"three-step-routing"', '"nested"', '"lattice"', '"auto"', '"multicast"', '"multicast-equal"', '"per-sink"', '"per-sink-common"']
  option_labels: [Butterfly, Three-step network coding, Three-step routing, Nested, Lattice, Auto, Multicast, Multicast at equal powers, Per sink, Per sink at a common rate]
  hide: part
- id: network
  label: Network
  dtype: string
  default: '""'
  options: ['""', '"butterfly"', '"two-way"']
  option_labels: [The scheme's first, Butterfly, Two-way]
  hide: part
- id: symbols
  label: Payload Symbols
  dtype: int
  default: '16'
- id: margin_db
  label: Margin (dB)
  dtype: real
  default: '0'
- id: patience
  label: Patience (rounds)
  dtype: int
  default: '24'
  hide: part

inputs:
- id: in
  domain: message

outputs:
- id: out
  domain: message
- id: stats
  domain: message
  optional: true

asserts:
- ${ 2 <= symbols <= 256 }
- ${ 0 <= margin_db <= 20 }
- ${ 8 <= patience <= 10000 }

templates:
  imports: from gnuradio import wnc
  make: |-
    wnc.mode_controller(
        ${adapt},
        scheme=${scheme},
        symbols=${symbols},
        margin_db=${margin_db},
        patience=${patience},
        network=${network},
    )
  callbacks:
  - set_adapt(${adapt})

documentation: |-
  Chooses the mode and both code rates from the SNRs and frame errors that the relay and
  both destinations report. Put it in the feedback's way to the sources.

  Ports
      in: the relay's feedback, and the three nodes' reports.
      out: the feedback, and orders, for the sources' feedback port.
      stats: the mode and the margins, as a dictionary at each change of mode.

  Parameters
      Adapt: Whether to choose among coded or uncoded modes. Off gives no orders.
      Scheme: As the sources have it. With Auto it also chooses whether they prerotate or take
          turns.
      Network: Two-way for Decoding Terminals, which need no side links.
      Payload Symbols: As the sources have them; 2 to 256.
      Margin (dB): SNR to give up on every link, for fewer lost frames; 0 to 20. At 0, a
          coded link loses a few frames in a thousand.
      Patience (rounds): How long an order holds, and how long a node may be silent before
          orders stop; 8 to 10000. The sources then go back to their own mode.

file_format: 1
