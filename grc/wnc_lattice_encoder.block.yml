id: wnc_lattice_encoder
label: Lattice Encoder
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

inputs:
- label: in
  domain: stream
  dtype: byte

outputs:
- label: out
  domain: stream
  dtype: complex

asserts:
- ${ 16 <= length <= 131072 }
- ${ nb in (2, 4, 6, 8, 10) }
- ${ 0 < rate <= 1 - 8 / length }
- ${ 0 <= spread_db <= 30 }

templates:
  imports: from gnuradio import wnc
  make: wnc.lattice_encoder(${length}, ${nb}, ${rate}, spread_db=${spread_db})

documentation: |-
  Encodes bits to QAM symbols with a code that is linear modulo the number of amplitudes on
  an axis. When two of its words add up in the air, a Lattice Decoder can find their sum.

  Ports
      in: one bit per byte.
      out: symbols of unit mean energy.

  Parameters
      Word Length (symbols): 16 to 131,072.
      Constellation: The square QAM that carries the word.
      Code Rate: The share of its bits that are data. The checks take 8 symbols more.
      Spread (dB): The code is made for channels whose best carrier is so much over the
          worst; 0 to 30.

file_format: 1
