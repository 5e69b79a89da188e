id: wnc_turbo_decoder
label: Turbo Decoder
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
- id: iterations
  label: Iterations
  dtype: int
  default: '8'
- id: early_stop
  label: Early Stop
  dtype: bool
  default: 'True'
  options: ['True', 'False']
  option_labels: ['On', 'Off']
- id: soft
  label: Output
  dtype: bool
  default: 'False'
  options: ['False', 'True']
  option_labels: [Bits, LLRs]

inputs:
- label: in
  domain: stream
  dtype: float

outputs:
- label: out
  domain: stream
  dtype: ${ 'float' if soft else 'byte' }

asserts:
- ${ 8 <= info_bits <= 1000000 }
- ${ rate == 0 or 0.1 <= rate <= 0.95 }
- ${ 1 <= iterations <= 100 }

templates:
  imports: from gnuradio import wnc
  make: |-
    wnc.turbo_decoder(
        ${info_bits},
        ${rate},
        iterations=${iterations},
        early_stop=${early_stop},
        soft=${soft},
    )
  callbacks:
  - set_iterations(${iterations})
  - set_early_stop(${early_stop})

documentation: |-
  Decodes the Turbo Encoder's words, given the same length and rate.

  Ports
      in: LLRs at any scale, positive for 1.
      out: one bit per byte, or one LLR per bit.

  Parameters
      Word Length (bits): Information bits per word; 8 to 1,000,000.
      Code Rate: 0.1 to 0.95, with interleaving over the word. 0 gives the rate 1/3 mother
          code in the standard's order.
      Iterations: The most iterations per word; 1 to 100.
      Early Stop: Stop once two passes agree firmly on every bit.
      Output: Bits, or their max-log LLRs at the scale of the input.

file_format: 1
