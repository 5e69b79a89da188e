id: wnc_link_meter
label: Link Meter
category: '[WNC]/Nodes'
flags: [python]

parameters:
- id: window
  label: Window (reports)
  dtype: int
  default: '5'

inputs:
- id: stats
  domain: message

outputs:
- label: throughput
  domain: stream
  dtype: float
- label: FER
  domain: stream
  dtype: float

asserts:
- ${ 1 <= window <= 10000 }

templates:
  imports: from gnuradio import wnc
  make: wnc.link_meter(${window})

documentation: |-
  A destination's recent throughput and frame error rate, for a display. While it hears no
  data rounds, they are 0 and 1.

  Ports
      stats: from a Destination, which reports every 100,000 samples.
      throughput: bits per symbol; one item for each report.
      FER: the share of frames lost; one item for each report.

  Parameters
      Window (reports): How many reports each item is measured over; 1 to 10000.

file_format: 1
