id: wnc_source_pair
label: Source Pair
category: '[WNC]/Nodes'
flags: [python]

parameters:
- id: nb
  label: Basic Bits
  dtype: int
  default: '2'
- id: ns
  label: Superposed Bits
  dtype: int
  default: '1'
- id: rate_b
  label: Basic Code Rate
  dtype: real
  default: '0'
- id: rate_s
  label: Superposed Code Rate
  dtype: real
  default: '0'
- id: gray
  label: Superposed Labels
  dtype: bool
  default: 'True'
  options: ['True', 'False']
  option_labels: [Gray, Natural]
  hide: part
- id: symbols
  label: Payload Symbols
  dtype: int
  default: '16'
- id: prerotation
  label: Prerotation
  dtype: bool
  default: 'True'
  options: ['True', 'False']
  option_labels: ['On', 'Off']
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
- id: scheme
  label: Scheme
  dtype: string
  default: '"butterfly"'
  options: ['"butterfly"', '"three-step-nc"', '"three-step-routing"', '"multi-user"', '"lattice"', '"auto"', '"multicast"', '"multicast-equal"', '"marc"']
  option_labels: [Butterfly, Three-step network coding, Three-step routing, Multi-user, Lattice, Auto, Multicast, Multicast at equal powers, MARC]
  hide: part
- id: adapt
  label: Adapt
  dtype: string
  default: '""'
  options: ['""', '"uncoded"', '"coded"']
  option_labels: ['Off', Uncoded, Coded]
  hide: part
- id: scheme_file
  label: Scheme File
  dtype: raw
  default: None
  hide: part
- id: reliable
  label: Retransmit
  dtype: bool
  default: 'False'
  options: ['True', 'False']
  option_labels: ['On', 'Off']

inputs:
- id: in_a
  domain: message
  optional: true
- id: in_b
  domain: message
  optional: true
- id: feedback
  domain: message
  optional: true

outputs:
- label: A
  domain: stream
  dtype: complex
- label: B
  domain: stream
  dtype: complex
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
- ${ 1 <= symbols <= 256 }
- ${ rounds >= 0 }
- ${ symbols > 1 or nb + ns > 1 }
- ${ scheme in ('lattice', 'multicast', 'multicast-equal') or (rate_b == 0 and rate_s == 0) or ((nb == 0 or rate_b > 0) and (ns == 0 or rate_s > 0)) }

templates:
  imports: from gnuradio import wnc
  make: |-
    wnc.source_pair(
        ${nb},
        ${ns},
        rate_b=${rate_b},
        rate_s=${rate_s},
        gray=${gray},
        symbols=${symbols},
        prerotation=${prerotation},
        rounds=${rounds},
        idle_fill=${idle_fill},
        lockstep=${lockstep},
        reliable=${reliable},
        scheme=${scheme_file} or ${scheme},
        adapt=${adapt},
    )
  callbacks:
  - set_mode(${nb}, ${ns}, rate_b=${rate_b}, rate_s=${rate_s})
  - set_prerotation(${prerotation})

documentation: |-
  Both sources of the butterfly. They send at once in the first slot of every round, and
  change mode on the same round, so no packet is lost to the change.

  Ports
      in_a, in_b: PDUs of bytes, from empty to 1 MiB. Up to 32 MiB wait in a queue; what
          does not fit is dropped and counted.
      feedback: the relay's feedback, which also steers B into step with A, and any orders.
      A, B: samples, with zeros between bursts.
      stats: counters and measurements, as a dictionary every 100,000 samples.

  Parameters
      Basic Bits: N_b, bits per symbol that the relay XORs; 0 to 6.
      Superposed Bits: N_s, bits per symbol that the relay forwards as they are; 0 to 3,
          with N_b + 2 N_s from 1 to 8.
      Basic Code Rate: Information bits per coded bit of that stream, 0.1 to 0.95. With
          both rates 0 the link is uncoded.
      Superposed Code Rate: Information bits per coded bit of that stream, 0.1 to 0.95.
          With both rates 0 the link is uncoded.
      Superposed Labels: Gray labels, or the paper's natural ones. They differ from two
          superposed bits up, where Gray labels decode better.
      Payload Symbols: OFDM symbols of payload per burst; 1 to 256.
      Prerotation: Follow the relay's feedback, and send no packets until it reports a
          lock.
      Rounds: Data rounds after which the stream ends; with 0, it ends when the blocks
          that send PDUs do. With a limit, it also ends after 1000 rounds without a lock.
      Idle Fill: Pad a round when packets do not fill it. When off, the round waits for
          packets, or for an EOF message.
      Lockstep: Each round waits for its message from a Feedback Channel or Butterfly Air,
          so that emulated runs repeat exactly. Leave it off with radios.
      Scheme: The butterfly, or one of the paper's references. Three-step sources take
          turns on QAM of 2 (N_b + N_s) bits, up to 8; multi-user ones both send QPSK.
          Lattice takes 2, 4, 6, 8 or 10 Basic Bits at the Basic Code Rate, and adapts if
          that is 0. So does Multicast, with 1, 2, 4 or 6 bits. MARC has no mode to set, and
          needs a Joint Destination.
          With Auto they always adapt, and a Mode Controller chooses the scheme too.
      Adapt: Ignore the mode above, hold the data until a Mode Controller has settled, and
          send a safe mode whenever its orders stop.
      Scheme File: The ID of a Scheme File, in place of the Scheme; else None.
      Retransmit: Send lost frames again. The receiver's report port must then lead to
          feedback: directly, through the air's feedback input, or through the stations.

file_format: 1
