id: wnc_group_sender
label: Group Sender
category: '[WNC]/Group'
flags: [python]

parameters:
- id: sinks
  label: Sinks
  dtype: int
  default: '5'
- id: rate
  label: Code Rate
  dtype: real
  default: '0'
- id: symbols
  label: Payload Symbols
  dtype: int
  default: '16'
- id: rounds
  label: Rounds
  dtype: int
  default: '0'
  hide: part
- id: idle_fill
  label: Idle Fill
  dtype: bool
  default: 'True'
  options: ['True', 'False']
  option_labels: ['On', 'Off']
  hide: part
- id: lockstep
  label: Lockstep
  dtype: bool
  default: 'False'
  options: ['True', 'False']
  option_labels: ['On', 'Off']
  hide: part
- id: reliable
  label: Retransmit
  dtype: bool
  default: 'False'
  options: ['True', 'False']
  option_labels: ['On', 'Off']

inputs:
- id: in_a
  domain: message
  optional: true
- id: in_b
  domain: message
  optional: true
- id: in_c
  domain: message
  optional: true
  hide: ${ sinks < 3 }
- id: in_d
  domain: message
  optional: true
  hide: ${ sinks < 4 }
- id: in_e
  domain: message
  optional: true
  hide: ${ sinks < 5 }
- id: feedback
  domain: message
  optional: true

outputs:
- label: out
  domain: stream
  dtype: complex
- id: known_a
  domain: message
  optional: true
- id: known_b
  domain: message
  optional: true
- id: known_c
  domain: message
  optional: true
  hide: ${ sinks < 3 }
- id: known_d
  domain: message
  optional: true
  hide: ${ sinks < 4 }
- id: known_e
  domain: message
  optional: true
  hide: ${ sinks < 5 }
- id: stats
  domain: message
  optional: true

asserts:
- ${ 2 <= sinks <= 5 }
- ${ rate == 0 or 1 / 6 <= rate <= 1 }
- ${ 1 <= symbols <= 256 }
- ${ rounds >= 0 }

templates:
  imports: from gnuradio import wnc
  make: |-
    wnc.group_sender(
        ${sinks},
        rate=${rate},
        symbols=${symbols},
        rounds=${rounds},
        idle_fill=${idle_fill},
        lockstep=${lockstep},
        reliable=${reliable},
    )

documentation: |-
  Sends a flow to each of several sinks in one burst of 64QAM. It adds their LDPC codewords in
  GF(64), so each sink must be given the others' frames.

  Ports
      in_a to in_e: PDUs of bytes for each sink, from empty to 1 MiB.
      feedback: orders and acknowledgements.
      out: samples, with zeros between bursts.
      known_a to known_e: the other flows' frames, for that sink's sent port.
      stats: counters and measurements, as a dictionary every 100,000 samples.

  Parameters
      Sinks: 2 to 5.
      Code Rate: One for all sinks, from 1/6 to 1. With 0, a Mode Controller gives each its own.
      Payload Symbols: OFDM symbols of payload per burst.
      Rounds: Data rounds after which the stream ends; with 0, it ends when the blocks that send
          PDUs do.
      Idle Fill: Pad a round when packets do not fill it. When off, the round waits for packets,
          or for an EOF message.
      Lockstep: Each round waits for its message from a Group Air.
      Retransmit: Send lost frames again. The sinks' reports must then reach feedback.

file_format: 1
