id: wnc_link_receiver
label: Link Receiver
category: '[WNC]/Link'
flags: [python]

inputs:
- label: in
  domain: stream
  dtype: complex

outputs:
- id: out
  domain: message
  optional: true
- id: report
  domain: message
  optional: true
- id: broadcast
  domain: message
  optional: true
- id: stats
  domain: message
  optional: true

templates:
  imports: from gnuradio import wnc
  make: wnc.link_receiver()

documentation: |-
  Receives a Link Sender's packets. It reads the mode from each burst. On a radio, it runs
  with a Destination Station of role A.

  Ports
      in: received samples.
      out: the packets, as PDUs of bytes with a `sequence` number. Only correct ones come
          out.
      report: the SNR of each carrier, as a PDU every four bursts, and
          acknowledgements if the sender retransmits.
      broadcast: the equalised constellation, as a PDU every 40,000 samples.
      stats: a dictionary every 100,000 samples, with snr_db, carrier_offset, level_dbfs,
          and a diagnosis of what it hears.

file_format: 1
