id: wnc_group_sink
label: Group Sink
category: '[WNC]/Group'
flags: [python]

parameters:
- id: role
  label: Role
  dtype: string
  default: '"A"'
  options: ['"A"', '"B"', '"C"', '"D"', '"E"']
  option_labels: ['A', 'B', 'C', 'D', 'E']
- id: memory
  label: Memory (rounds)
  dtype: int
  default: '256'
  hide: part

inputs:
- label: in
  domain: stream
  dtype: complex
- id: sent
  domain: message
  optional: true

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

asserts:
- ${ 1 <= memory <= 4096 }

templates:
  imports: from gnuradio import wnc
  make: |-
    wnc.group_sink(
        ${role},
        memory=${memory},
    )

documentation: |-
  Takes the other flows out of a Group Sender's bursts, and decodes its own.

  Ports
      in: received samples.
      sent: the other flows' frames, from the sender's known port for this sink.
      out: the packets, with a `sequence` number. Only correct ones come out.
      report: SNRs, frame errors and acknowledgements, for the air's feedback_in.
      broadcast: the constellation, as a PDU every 40,000 samples.
      stats: counters and measurements, as a dictionary every 100,000 samples.

  Parameters
      Role: Whose flow it delivers.
      Memory (rounds): Rounds for which the other flows' frames wait for their burst; 1 to 4096.

file_format: 1
