id: wnc_relay_encoder
label: Relay Encoder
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

inputs:
- label: in
  domain: stream
  dtype: byte

outputs:
- label: out
  domain: stream
  dtype: complex

asserts:
- ${ 0 <= nb <= 6 }
- ${ 0 <= ns <= 3 }
- ${ 0 < nb + 2 * ns <= 8 }

templates:
  imports: from gnuradio import wnc
  make: wnc.relay_encoder(${nb}, ${ns})
  callbacks:
  - set_mode(${nb}, ${ns})

documentation: |-
  Maps the relay's labels to rectangular Gray QAM of N_b + 2 N_s bits and unit mean
  energy.

  Ports
      in: one label per byte, [A's superposed bits, B's superposed bits, XOR of the basic
          bits].
      out: symbols.

  Parameters
      Basic Bits: N_b, bits per symbol that the relay XORs; 0 to 6.
      Superposed Bits: N_s, bits per symbol that the relay forwards as they are; 0 to 3,
          with N_b + 2 N_s from 1 to 8.

file_format: 1
