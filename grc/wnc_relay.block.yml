id: wnc_relay
label: Relay
category: '[WNC]/Nodes'
flags: [python]

parameters:
- id: balance_db
  label: Balance Limit (dB)
  dtype: real
  default: '20'
- id: book
  label: Map Book
  dtype: raw
  default: None
  hide: part
- id: scheme_file
  label: Scheme File
  dtype: raw
  default: None
  hide: part

inputs:
- label: in
  domain: stream
  dtype: complex
- id: requests
  domain: message
  optional: true

outputs:
- label: out
  domain: stream
  dtype: complex
- id: feedback
  domain: message
  optional: true
- id: report
  domain: message
  optional: true
- id: collision
  domain: message
  optional: true
- id: stats
  domain: message
  optional: true

asserts:
- ${ 0 <= balance_db <= 40 }

templates:
  imports: from gnuradio import wnc
  make: wnc.relay(balance_db=${balance_db}, book=${book}, scheme=${scheme_file})
  callbacks:
  - set_balance_db(${balance_db})

documentation: |-
  The butterfly's relay. It decodes both sources' superposed bits and the XOR of their
  basic bits from the collision, and broadcasts them one slot later. It reads the mode
  from each burst. It relays for two-way terminals too: decoding, nested and analog ones as it
  is, and those that denoise with their Map Book.

  Ports
      in: received samples.
      out: samples on the same clock, with zeros between bursts.
      feedback: PDUs for the sources, which prerotate and are steered by them.
      collision: a received constellation, as a PDU every 40,000 samples.
      report: SNRs and frame errors for a Mode Controller, as a PDU every four rounds.
      requests: the air's feedback output, or a station's requests. It then repeats broadcasts
          that a destination has missed, if the sources retransmit.
      stats: counters and measurements, as a dictionary every 100,000 samples.

  Parameters
      Balance Limit (dB): The largest difference in amplitude, in dB, that the sources
          even out on a carrier; 0 corrects phase alone. Neither source ever raises its
          mean power.
      Map Book: The ID of the terminals' Map Book, if they denoise; else None.
      Scheme File: The ID of a Scheme File, if the sources have one; else None.

file_format: 1
