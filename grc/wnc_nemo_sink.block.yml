id: wnc_nemo_sink
label: NeMo Sink
category: '[WNC]/Link'
flags: [python]

parameters:
- id: degree
  label: Degree
  dtype: int
  default: '4'

inputs:
- label: in
  domain: stream
  dtype: complex

outputs:
- id: out
  domain: message
  optional: true
- id: readings
  domain: message
  optional: true
- id: broadcast
  domain: message
  optional: true
- id: stats
  domain: message
  optional: true

asserts:
- ${ 1 <= degree <= 6 }

templates:
  imports: from gnuradio import wnc
  make: |-
    wnc.nemo_sink(
        ${degree},
    )

documentation: |-
  Cancels the readings that it has had before, and searches for the rest.

  Ports
      in: received samples.
      out: whole packets, with a `sequence` number.
      readings: each new reading, with its `survey` and `sensor`.
      broadcast: the constellation, as a PDU every 40,000 samples.
      stats: counters and measurements, as a dictionary every 100,000 samples.

  Parameters
      Degree: The readings in a packet, and so in a symbol; 1 to 6.

file_format: 1
