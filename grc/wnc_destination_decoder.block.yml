id: wnc_destination_decoder
label: Destination Decoder
category: '[WNC]/Modem'
flags: [python]

parameters:
- id: role
  label: Role
  dtype: enum
  default: '''A'''
  options: ['''A''', '''B''']
  option_labels: [A, B]
- id: memory
  label: Memory (rounds)
  dtype: int
  default: '256'
  hide: part

inputs:
- label: in
  domain: stream
  dtype: complex
  vlen: 52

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
- id: overheard
  domain: message
  optional: true
- id: stats
  domain: message
  optional: true

asserts:
- ${ 1 <= memory <= 4096 }

templates:
  imports: from gnuradio import wnc
  make: wnc.destination_decoder(${role}, memory=${memory})

documentation: |-
  The part of a Destination after its OFDM Receiver.

  Ports
      in: the OFDM Receiver's carriers.
      out: the packets, as PDUs of bytes with a `sequence` number. Only correct ones come
          out.
      broadcast, overheard: equalised constellations, as PDUs every 40,000 samples.
      report: SNRs and frame errors for a Mode Controller, as a PDU every four rounds,
          and acknowledgements if the source retransmits.
      stats: counters and measurements, as a dictionary every 100,000 samples.

  Parameters
      Role: The source whose data this destination wants. It overhears the other.
      Memory (rounds): Rounds for which an overheard burst waits for its broadcast; 1 to
          4096.

file_format: 1
