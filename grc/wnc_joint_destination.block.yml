id: wnc_joint_destination
label: Joint Destination
category: '[WNC]/Nodes'
flags: [python]

parameters:
- id: memory
  label: Memory (rounds)
  dtype: int
  default: '256'
  hide: part

inputs:
- label: in
  domain: stream
  dtype: complex

outputs:
- id: out_a
  domain: message
  optional: true
- id: out_b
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
- id: stats_b
  domain: message
  optional: true

asserts:
- ${ 1 <= memory <= 4096 }

templates:
  imports: from gnuradio import wnc
  make: |-
    wnc.joint_destination(
        memory=${memory},
    )

documentation: |-
  Delivers both flows of a Source Pair whose scheme is MARC, from any two of the three slots.

  Ports
      in: received samples.
      out_a, out_b: each source's packets, with a `sequence` number. Only correct ones come out.
      report: SNRs, and acknowledgements if the sources retransmit.
      broadcast: the relay's constellation, as a PDU every 40,000 samples.
      stats, stats_b: each flow's counters and measurements, as a dictionary every 100,000
          samples.

  Parameters
      Memory (rounds): The most rounds for which it waits for a broadcast; 1 to 4096.

file_format: 1
