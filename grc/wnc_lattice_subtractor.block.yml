id: wnc_lattice_subtractor
label: Lattice Subtractor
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
- label: sum
  domain: stream
  dtype: byte
- label: known
  domain: stream
  dtype: byte

outputs:
- label: out
  domain: stream
  dtype: byte

asserts:
- ${ 16 <= length <= 131072 }
- ${ nb in (2, 4, 6, 8, 10) }
- ${ 0 < rate <= 1 - 8 / length }
- ${ 0 <= spread_db <= 30 }

templates:
  imports: from gnuradio import wnc
  make: wnc.lattice_subtractor(${length}, ${nb}, ${rate}, spread_db=${spread_db})

documentation: |-
  Takes one word out of the sum of two, which leaves the other.

  Ports
      sum: the bits of the sum, from a Lattice Decoder.
      known: the bits of one word.
      out: the bits of the other.

  Parameters
      Word Length (symbols): 16 to 131,072.
      Constellation: The square QAM that carries the word.
      Code Rate: The share of its bits that are data. The checks take 8 symbols more.
      Spread (dB): The code is made for channels whose best carrier is so much over the
          worst; 0 to 30.

file_format: 1
