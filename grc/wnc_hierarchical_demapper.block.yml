id: wnc_hierarchical_demapper
label: Hierarchical Demapper
category: '[WNC]/Symbols'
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
- id: streamed
  label: Channel From
  dtype: bool
  default: 'False'
  options: ['False', 'True']
  option_labels: [Parameter, Streams]
  hide: part
- id: h_a
  label: Channel A
  dtype: complex_vector
  default: '[1]'
  hide: ${ 'all' if streamed else 'none' }
- id: h_b
  label: Channel B
  dtype: complex_vector
  default: '[1]'
  hide: ${ 'all' if streamed else 'none' }
- id: gray
  label: Superposed Labels
  dtype: bool
  default: 'False'
  options: ['True', 'False']
  option_labels: [Gray, Natural]
  hide: part

inputs:
- label: y
  domain: stream
  dtype: complex
- label: h_a
  domain: stream
  dtype: complex
  hide: ${ not streamed }
- label: h_b
  domain: stream
  dtype: complex
  hide: ${ not streamed }

outputs:
- label: out
  domain: stream
  dtype: byte

asserts:
- ${ 0 <= nb <= 6 }
- ${ 0 <= ns <= 3 }
- ${ 0 < nb + 2 * ns <= 8 }
- ${ 1 <= len(h_a) <= 65536 }
- ${ 1 <= len(h_b) <= 65536 }

templates:
  imports: from gnuradio import wnc
  make: wnc.hierarchical_demapper(${nb}, ${ns}, ${h_a}, ${h_b}, gray=${gray})
  callbacks:
  - set_mode(${nb}, ${ns})
  - set_channels(${h_a}, ${h_b})

documentation: |-
  Decides the relay's label from the collision y = h_a a + h_b b + noise, by the nearest
  pair of points.

  Ports
      y: received symbols.
      out: one label per byte, [A's superposed bits, B's superposed bits, XOR of the basic
          bits].

  Parameters
      Basic Bits: N_b, bits per symbol that the relay XORs; 0 to 6.
      Superposed Bits: N_s, bits per symbol that the relay forwards as they are; 0 to 3,
          with N_b + 2 N_s from 1 to 8.
      Channel From: The parameter, or input streams with one gain per symbol, as the
          Channel Estimator gives.
      Channel A: Linear gain of source A, one entry per carrier, repeated along the
          stream.
      Channel B: Linear gain of source B, one entry per carrier, repeated along the
          stream.
      Superposed Labels: Gray labels, or the paper's natural ones. They differ from two
          superposed bits up, where Gray labels decode better.

file_format: 1
