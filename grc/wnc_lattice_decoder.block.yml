id: wnc_lattice_decoder
label: Lattice Decoder
category: '[WNC]/Coding'
flags: [python]

parameters:
- id: length
  label: Word Length (symbols)
  dtype: int
  default: '3072'
- id: nb
  label: Constellation
  dtype: int
  default: '6'
  options: ['2', '4', '6', '8', '10']
  option_labels: [QPSK, 16QAM, 64QAM, 256QAM, 1024QAM]
- id: rate
  label: Code Rate
  dtype: real
  default: '0.75'
- id: spread_db
  label: Spread (dB)
  dtype: real
  default: '0'
  hide: part
- id: h_a
  label: Channel
  dtype: complex_vector
  default: '[1]'
- id: h_b
  label: Second Channel
  dtype: raw
  default: '[]'
- id: noise_variance
  label: Noise Variance
  dtype: real
  default: '0.1'

inputs:
- label: y
  domain: stream
  dtype: complex

outputs:
- label: out
  domain: stream
  dtype: byte

asserts:
- ${ 16 <= length <= 131072 }
- ${ nb in (2, 4, 6, 8, 10) }
- ${ 0 < rate <= 1 - 8 / length }
- ${ 0 <= spread_db <= 30 }
- ${ 1 <= len(h_a) <= 65536 }
- ${ len(h_b) <= 65536 }
- ${ noise_variance > 0 }

templates:
  imports: from gnuradio import wnc
  make: |-
    wnc.lattice_decoder(
        ${length},
        ${nb},
        ${rate},
        spread_db=${spread_db},
        h_a=${h_a},
        h_b=${h_b},
        noise_variance=${noise_variance},
    )
  callbacks:
  - set_channels(${h_a}, ${h_b})
  - set_noise_variance(${noise_variance})

documentation: |-
  Decodes a Lattice Encoder's words, or the sum of two that arrive at once and in phase.

  Ports
      y: received symbols.
      out: one bit per byte. A word that fails its checks has the tag `failed`.

  Parameters
      Word Length (symbols): 16 to 131,072.
      Constellation: The square QAM that carries the word.
      Code Rate: The share of its bits that are data. The checks take 8 symbols more.
      Spread (dB): The code is made for channels whose best carrier is so much over the
          worst; 0 to 30.
      Channel: Linear gain, one entry per carrier, repeated along the stream.
      Second Channel: That of a second source, to decode the sum; else [].
      Noise Variance: Complex noise variance, linear: 10^(-SNR/10) for a unit channel.

file_format: 1
