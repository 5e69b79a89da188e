id: wnc_turbo_encoder
label: Turbo Encoder
category: '[WNC]/Coding'
flags: [python]

parameters:
- id: info_bits
  label: Word Length (bits)
  dtype: int
  default: '6144'
- id: rate
  label: Code Rate
  dtype: real
  default: '0.5'

inputs:
- label: in
  domain: stream
  dtype: byte

outputs:
- label: out
  domain: stream
  dtype: byte

asserts:
- ${ 8 <= info_bits <= 1000000 }
- ${ rate == 0 or 0.1 <= rate <= 0.95 }

templates:
  imports: from gnuradio import wnc
  make: wnc.turbo_encoder(${info_bits}, ${rate})

documentation: |-
  The LTE turbo code (3GPP TS 36.212), with segmentation and rate matching.

  Ports
      in: one bit per byte, word after word.
      out: one bit per byte; the word length over the rate, rounded, per word.

  Parameters
      Word Length (bits): Information bits per word; 8 to 1,000,000.
      Code Rate: 0.1 to 0.95, with interleaving over the word. 0 gives the rate 1/3 mother
          code in the standard's order.

file_format: 1
