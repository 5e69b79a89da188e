id: wnc_link_sender
label: Link Sender
category: '[WNC]/Link'
flags: [python]

parameters:
- id: bits
  label: Bits per Symbol
  dtype: int
  default: '2'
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
- id: in
  domain: message
  optional: true
- id: feedback
  domain: message
  optional: true

outputs:
- label: out
  domain: stream
  dtype: complex
- id: stats
  domain: message
  optional: true

asserts:
- ${ 1 <= bits <= 6 }
- ${ rate == 0 or 0.1 <= rate <= 0.95 }
- ${ 1 <= symbols <= 256 }
- ${ rounds >= 0 }

templates:
  imports: from gnuradio import wnc
  make: |-
    wnc.link_sender(
        ${bits},
        rate=${rate},
        symbols=${symbols},
        rounds=${rounds},
        idle_fill=${idle_fill},
        lockstep=${lockstep},
        reliable=${reliable},
    )

documentation: |-
  Sends packets straight to a Link Receiver, with the modem of the other nodes and no relay.

  Ports
      in: PDUs of bytes, from empty to 1 MiB. Up to 32 MiB wait in a queue.
      feedback: from a Link Sender Station, in lockstep, and any acknowledgements.
      out: samples, with zeros between bursts.
      stats: counters, as a dictionary every 100,000 samples.

  Parameters
      Bits per Symbol: Of its QAM; 1 to 6.
      Code Rate: Of a turbo code, 0.1 to 0.95; 0 is uncoded.
      Payload Symbols: OFDM symbols of data per burst.
      Rounds: Bursts after which the stream ends. With 0, it ends when the block that
          sends it PDUs does.
      Idle Fill: Pad a burst when packets do not fill it. When off, the burst waits for
          packets, or for an EOF message.
      Lockstep: Each burst waits for its message from a Link Sender Station.
      Retransmit: Send lost frames again. The receiver's report port must then lead to
          feedback: directly, through the air's feedback input, or through the stations.

file_format: 1
