id: wnc_destination
label: Destination
category: '[WNC]/Nodes'
flags: [python]

parameters:
- id: role
  label: Role
  dtype: string
  default: '"A"'
  options: ['"A"', '"B"']
  option_labels: [A, B]
- id: memory
  label: Memory (rounds)
  dtype: int
  default: '256'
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
  make: wnc.destination(${role}, memory=${memory}, scheme=${scheme_file})

documentation: |-
  A destination of the butterfly. It recovers one source's packets from the relay's
  broadcast and what it overheard of the other source. It reads the mode from each burst.

  Ports
      in: received samples of both slots.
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
      Scheme File: The ID of a Scheme File, if the sources have one; else None.

file_format: 1
