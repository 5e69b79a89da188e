id: wnc_nested_demapper
label: Nested Demapper
category: '[WNC]/Symbols'
flags: [python]

parameters:
- id: bits
  label: Bits per Flow
  dtype: int_vector
  default: '[2, 4]'
- id: flow
  label: Wanted Flow
  dtype: int
  default: '0'
- id: h
  label: Channel
  dtype: complex_vector
  default: '[1]'
- id: noise_variance
  label: Noise Variance
  dtype: real
  default: '0.1'
- id: method
  label: Method
  dtype: string
  default: max-log
  options: [max-log, exact]
  option_labels: [Max-log, Exact]

inputs:
- label: y
  domain: stream
  dtype: complex
- label: known
  domain: stream
  dtype: byte
  multiplicity: ${ len(bits) - 1 }

outputs:
- label: out
  domain: stream
  dtype: float

asserts:
- ${ 1 <= len(bits) <= 64 }
- ${ set(bits) <= set([1, 2, 4, 6, 8]) }
- ${ 0 <= flow < len(bits) }
- ${ 1 <= len(h) <= 65536 }
- ${ noise_variance > 0 }

templates:
  imports: from gnuradio import wnc
  make: wnc.nested_demapper(${bits}, ${flow}, ${h}, ${noise_variance}, ${method})
  callbacks:
  - set_channel(${h})
  - set_noise_variance(${noise_variance})

documentation: |-
  Derives one flow's constellation, symbol by symbol, from the other flows' labels, and gives
  the log-likelihood ratios of its bits.

  Ports
      y: received symbols of a Nested Mapper.
      known: the labels of each other flow, in order.
      out: natural-log ratios, top bit first, positive for 1.

  Parameters
      Bits per Flow: Each flow's bits per symbol: 1, 2, 4, 6 or 8. The largest gives the QAM.
      Wanted Flow: Its place in that list, from 0.
      Channel: Linear gain, one entry per carrier, repeated along the stream.
      Noise Variance: Complex noise variance, linear: 10^(-SNR/10) for a unit channel.
      Method: Max-log keeps the nearest point for each bit value. Exact sums them all, at
          about half the speed.

file_format: 1
