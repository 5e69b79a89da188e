id: wnc_decoding_terminal
label: Decoding Terminal
category: '[WNC]/Two-Way'
flags: [python]

parameters:
- id: role
  label: Role
  dtype: string
  default: '"A"'
  options: ['"A"', '"B"']
  option_labels: [A, B]
- id: scheme
  label: Scheme
  dtype: string
  default: '"butterfly"'
  options: ['"butterfly"', '"lattice"', '"auto"']
  option_labels: [Butterfly, Lattice, Auto]
- id: adapt
  label: Adapt
  dtype: string
  default: '""'
  options: ['""', '"uncoded"', '"coded"']
  option_labels: ['Off', Uncoded, Coded]
  hide: ${ 'part' if scheme == 'auto' else 'none' }
- id: nb
  label: Basic Bits
  dtype: int
  default: '2'
  hide: ${ 'part' if scheme == 'auto' else 'none' }
- id: ns
  label: Superposed Bits
  dtype: int
  default: '0'
  hide: ${ 'part' if scheme == 'auto' else 'none' }
- id: rate_b
  label: Basic Code Rate
  dtype: real
  default: '0'
  hide: ${ 'part' if scheme == 'auto' else 'none' }
- id: rate_s
  label: Superposed Code Rate
  dtype: real
  default: '0'
  hide: ${ 'part' if scheme == 'auto' else 'none' }
- id: prerotation
  label: Prerotation
  dtype: bool
  default: 'True'
  options: ['True', 'False']
  option_labels: ['On', 'Off']
- id: symbols
  label: Payload Symbols
  dtype: int
  default: '16'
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
- ${ 0 <= nb <= (10 if scheme == 'lattice' else 6) }
- ${ 0 <= ns <= 3 }
- ${ scheme == 'lattice' or 0 < nb + 2 * ns <= 8 }
- ${ scheme != 'lattice' or nb in (2, 4, 6, 8, 10) }
- ${ rate_b == 0 or 0.1 <= rate_b <= 0.95 }
- ${ rate_s == 0 or 0.1 <= rate_s <= 0.95 }
- ${ scheme == 'lattice' or (rate_b == 0 and rate_s == 0) or ((nb == 0 or rate_b > 0) and (ns == 0 or rate_s > 0)) }
- ${ symbols > 1 or nb + ns > 1 }
- ${ 1 <= symbols <= 256 }
- ${ 1 <= memory <= 4096 }
- ${ rounds >= 0 }
- ${ 0 <= queue_bytes <= 2**24 }

templates:
  imports: from gnuradio import wnc
  make: |-
    wnc.decoding_terminal(
        ${role},
        ${nb},
        ${ns},
        rate_b=${rate_b},
        rate_s=${rate_s},
        prerotation=${prerotation},
        scheme=${scheme},
        adapt=${adapt},
        symbols=${symbols},
        memory=${memory},
        rounds=${rounds},
        idle_fill=${idle_fill},
        lockstep=${lockstep},
        reliable=${reliable},
        queue_bytes=${queue_bytes},
    )
  callbacks:
  - set_prerotation(${prerotation})

documentation: |-
  One end of a two-way relay that decodes the XOR or the sum of the two words, as in the
  butterfly. Both terminals need the same settings.

  Ports
      rx, tx: samples, with zeros between bursts.
      in: PDUs of bytes, from empty to 1 MiB. Up to 32 MiB wait in a queue.
      feedback: the relay's feedback, any orders, and each round's leave in lockstep.
      out: the other terminal's packets, with a `sequence` number. Only correct ones come out.
      sent: each frame that it sends, which a recording needs.
      report: SNRs and frame errors, for a Mode Controller.
      broadcast: an equalised constellation, as a PDU every 40,000 samples.
      stats: counters and measurements, as a dictionary every 100,000 samples.

  Parameters
      Role: Which of the two terminals this is.
      Scheme: With Auto, a Mode Controller chooses the mode, the rates, and whether the
          terminals prerotate or take turns. Lattice takes 2, 4, 6, 8 or 10 Basic Bits at the
          Basic Code Rate, and adapts if that is 0.
      Adapt: Ignore the mode below, and follow a Mode Controller. Auto always does.
      Basic Bits: Bits per symbol of which the relay decodes the XOR; 0 to 6.
      Superposed Bits: Bits per symbol that the relay decodes from each terminal; 0 to 3.
      Basic Code Rate: 0.1 to 0.95; 0 is uncoded.
      Superposed Code Rate: The same, for the superposed bits.
      Prerotation: Align the terminals at the relay by its feedback.
      Payload Symbols: OFDM symbols per burst; 1 to 256.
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
