id: wnc_nemo_sender
label: NeMo Sender
category: '[WNC]/Link'
flags: [python]

parameters:
- id: degree
  label: Degree
  dtype: int
  default: '4'
- id: symbols
  label: Payload Symbols
  dtype: int
  default: '64'
- id: surveys
  label: Surveys
  dtype: int
  default: '1'
- id: seed
  label: Seed
  dtype: int
  default: '0'
  hide: part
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

inputs:
- id: in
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
- ${ 1 <= degree <= 6 }
- ${ 8 <= symbols <= 256 }
- ${ 0 <= surveys <= 7 }
- ${ seed >= 0 }
- ${ rounds >= 0 }

templates:
  imports: from gnuradio import wnc
  make: |-
    wnc.nemo_sender(
        ${degree},
        symbols=${symbols},
        surveys=${surveys},
        seed=${seed},
        rounds=${rounds},
        idle_fill=${idle_fill},
    )

documentation: |-
  The last sensor before the sink. Each of its symbols merges one bit of each of several
  readings.

  Ports
      in: further packets, as PDUs of bytes.
      out: samples, with zeros between bursts.
      stats: counters and measurements, as a dictionary every 100,000 samples.

  Parameters
      Degree: The readings in a packet, and so in a symbol; 1 to 6.
      Payload Symbols: OFDM symbols of payload per burst; 8 to 256.
      Surveys: It starts with 500 packets from each of so many simulated networks of 500
          sensors; 0 to 7.
      Seed: Of those networks.
      Rounds: Data rounds after which the stream ends; with 0, it ends when the blocks that send
          PDUs do.
      Idle Fill: Pad a round when packets do not fill it. When off, the round waits for packets,
          or for an EOF message.

file_format: 1
