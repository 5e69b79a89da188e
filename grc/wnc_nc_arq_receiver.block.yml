id: wnc_nc_arq_receiver
label: NC-ARQ Receiver
category: '[WNC]/Multicast'
flags: [python]

parameters:
- id: number
  label: Number
  dtype: int
  default: '1'

inputs:
- label: in
  domain: stream
  dtype: complex

outputs:
- id: out
  domain: message
  optional: true
- id: feedback
  domain: message
- id: broadcast
  domain: message
  optional: true
- id: stats
  domain: message
  optional: true

asserts:
- ${ 1 <= number <= 4 }

templates:
  imports: from gnuradio import wnc
  make: wnc.nc_arq_receiver(${number})

documentation: |-
  Receives an NC-ARQ Sender's packets, and recovers lost segments from XORs with those that
  it holds.

  Ports
      in: received samples.
      out: the packets in order, as PDUs of bytes with a `sequence` number.
      feedback: its SNR and which segments it holds, for the air's feedback_in.
      broadcast: the equalised constellation, as a PDU every 40,000 samples.
      stats: those of the Link Receiver inside it.

  Parameters
      Number: Its own in the group, from 1 to the number of receivers.

file_format: 1
