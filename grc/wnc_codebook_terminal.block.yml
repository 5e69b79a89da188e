id: wnc_codebook_terminal
label: Codebook Terminal
category: '[WNC]/Two-Way'
flags: [python]

parameters:
- id: role
  label: Role
  dtype: string
  default: '"A"'
  options: ['"A"', '"B"']
  option_labels: [A, B]
- id: bits
  label: Bits per Codeword
  dtype: int
  default: '2'
- id: rate
  label: Code Rate
  dtype: real
  default: '0'
- id: symbols
  label: Payload Symbols
  dtype: int
  default: '16'
- id: mean
  label: Mean of A
  dtype: real
  default: '0'
  hide: part
- id: memory
  label: Memory (rounds)
  dtype: int
  default: '256'
  hide: part
- id: rounds
  label: Rounds
  dtype: int
  default: '0'
  hide: part
- id: idle_fill
  label: Idle Fill
  dtype: bool
  default: 'True'
  options: ['True', 'False']
  option_labels: ['On', 'Off']
  hide: part
- id: lockstep
  label: Lockstep
  dtype: bool
  default: 'False'
  options: ['True', 'False']
  option_labels: ['On', 'Off']
  hide: part
- id: reliable
  label: Retransmit
  dtype: bool
  default: 'False'
  options: ['True', 'False']
  option_labels: ['On', 'Off']
- id: queue_bytes
  label: Queue (bytes)
  dtype: int
  default: '0'
  hide: part

inputs:
- label: rx
  domain: stream
  dtype: complex
- id: in
  domain: message
  optional: true
- id: feedback
  domain: message
  optional: true

outputs:
- label: tx
  domain: stream
  dtype: complex
- id: out
  domain: message
  optional: true
- id: sent
  domain: message
  optional: true
- id: broadcast
  domain: message
  optional: true
- id: report
  domain: message
  optional: true
- id: stats
  domain: message
  optional: true

asserts:
- ${ 1 <= bits <= 6 }
- ${ rate == 0 or 0.1 <= rate <= 0.95 }
- ${ 2 <= symbols <= 256 and symbols % 2 == 0 }
- ${ 0 <= mean <= 4 }
- ${ 1 <= memory <= 4096 }
- ${ rounds >= 0 }
- ${ 0 <= queue_bytes <= 2**24 }

templates:
  imports: from gnuradio import wnc
  make: |-
    wnc.codebook_terminal(
        ${role},
        ${bits},
        rate=${rate},
        symbols=${symbols},
        mean=${mean},
        memory=${memory},
        rounds=${rounds},
        idle_fill=${idle_fill},
        lockstep=${lockstep},
        reliable=${reliable},
        queue_bytes=${queue_bytes},
    )

documentation: |-
  One end of a relay that decodes the XOR at any phase, without feedback. Each codeword spans
  two OFDM symbols.

  Ports
      rx, tx: samples, with zeros between bursts.
      in: PDUs of bytes, from empty to 1 MiB. Up to 32 MiB wait in a queue.
      feedback: the relay's steering, and each round's leave in lockstep.
      out: the other terminal's packets, with a `sequence` number. Only correct ones come out.
      sent: each frame that it sends, which a recording needs.
      broadcast: the relay's constellation, as a PDU every 40,000 samples.
      report: SNRs and frame errors, for an air that awaits reports.
      stats: counters and measurements, as a dictionary every 100,000 samples.

  Parameters
      Role: Which of the two terminals this is.
      Bits per Codeword: 1 to 6, on QAM, or on 8PSK for 3.
      Code Rate: Of the turbo code, 0.1 to 0.95; 0 is uncoded.
      Payload Symbols: OFDM symbols of data per burst; an even number.
      Mean of A: The length of the mean of A's codebook, against that of its data; 0 to 4.
          Give both terminals the same.
      Memory (rounds): Rounds for which a frame that was sent waits for its broadcast; 1 to
          4096.
      Rounds: Data rounds after which the stream ends; with 0, it ends when the blocks
          that send PDUs do. With a limit, it also ends after 1000 rounds without a lock.
      Idle Fill: Pad a round when packets do not fill it. When off, the round waits for
          packets, or for an EOF message.
      Lockstep: Each round waits for its message from a Two-Way Air or a Terminal Station.
      Retransmit: Send lost frames again. The terminals acknowledge over the air, so this
          needs no wire. If either has it on, both retransmit.
      Queue (bytes): While so many wait, further packets are dropped, which TCP needs. With
          0, up to 32 MiB wait, and then their sender does.

file_format: 1
