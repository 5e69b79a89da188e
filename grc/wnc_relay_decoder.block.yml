id: wnc_relay_decoder
label: Relay Decoder
category: '[WNC]/Modem'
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

inputs:
- label: in
  domain: stream
  dtype: complex
  vlen: 52
- id: requests
  domain: message
  optional: true

outputs:
- label: out
  domain: stream
  dtype: complex
  vlen: 48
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
  make: wnc.relay_decoder(balance_db=${balance_db}, book=${book})
  callbacks:
  - set_balance_db(${balance_db})

documentation: |-
  The part of a Relay between its OFDM Receiver and its OFDM Framer.

  Ports
      in: the OFDM Receiver's carriers.
      out: the broadcasts, for an OFDM Framer.
      feedback: PDUs for the sources.
      collision: a received constellation, as a PDU every 40,000 samples.
      report: SNRs and frame errors for a Mode Controller, as a PDU every four rounds.
      requests: the air's feedback output, or a station's requests. It then repeats broadcasts
          that a destination has missed, if the sources retransmit.
      stats: counters and measurements, as a dictionary every 100,000 samples.

  Parameters
      Balance Limit (dB): The largest difference in amplitude, in dB, that the sources
          even out on a carrier; 0 corrects phase alone. Neither source ever raises its
          mean power.
      Map Book: The ID of the terminals' Map Book, to relay for a two-way pair; else None.

file_format: 1
