id: wnc_nested_mapper
label: Nested Mapper
category: '[WNC]/Symbols'
flags: [python]

parameters:
- id: bits
  label: Bits per Flow
  dtype: int_vector
  default: '[2, 4]'

inputs:
- label: flow
  domain: stream
  dtype: byte
  multiplicity: ${ len(bits) }

outputs:
- label: out
  domain: stream
  dtype: complex

asserts:
- ${ 1 <= len(bits) <= 64 }
- ${ set(bits) <= set([1, 2, 4, 6, 8]) }

templates:
  imports: from gnuradio import wnc
  make: wnc.nested_mapper(${bits})

documentation: |-
  Sends several flows in the same symbols, each on a constellation of its own size. A
  receiver that knows all the others loses at most 1.3 dB against having the link alone.

  Ports
      flow: one label per symbol for each flow, in the low bits of a byte.
      out: Gray QAM of unit mean energy.

  Parameters
      Bits per Flow: Each flow's bits per symbol: 1, 2, 4, 6 or 8. The largest gives the QAM.

file_format: 1
