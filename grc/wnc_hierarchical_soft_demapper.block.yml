id: wnc_hierarchical_soft_demapper
label: Hierarchical Soft Demapper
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
  dtype: float

asserts:
- ${ 0 <= nb <= 6 }
- ${ 0 <= ns <= 3 }
- ${ 0 < nb + 2 * ns <= 8 }
- ${ 1 <= len(h_a) <= 65536 }
- ${ 1 <= len(h_b) <= 65536 }
- ${ noise_variance > 0 }

templates:
  imports: from gnuradio import wnc
  make: |-
    wnc.hierarchical_soft_demapper(
        ${nb},
        ${ns},
        ${h_a},
        ${h_b},
        ${noise_variance},
        ${method},
        gray=${gray},
    )
  callbacks:
  - set_channels(${h_a}, ${h_b})
  - set_noise_variance(${noise_variance})
  - set_method(${method})

documentation: |-
  Gives the log-likelihood ratio of each bit of the relay's label. The mode sets the
  output rate, so it cannot change while running.

  Ports
      y: received symbols.
      out: N_b + 2 N_s natural-log ratios per symbol, positive for 1, in the order [A's
          superposed bits, B's superposed bits, XOR of the basic bits].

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
      Noise Variance: Complex noise variance, linear: 10^(-SNR/10) for unit channels. A
          `noise_variance` tag replaces it.
      Method: Max-log keeps the nearest point for each bit value. Exact sums them all, at
          about half the speed.
      Superposed Labels: Gray labels, or the paper's natural ones. They differ from two
          superposed bits up, where Gray labels decode better.

file_format: 1
