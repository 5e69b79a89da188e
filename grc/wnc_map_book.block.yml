id: wnc_map_book
label: Map Book
category: '[WNC]/Two-Way'
flags: [show_id, python]

parameters:
- id: maps
  label: Maps
  dtype: raw
  default: '"irregular"'
  options: ['"xor"', '"regular"', '"irregular"']
  option_labels: [XOR, Regular (4-ary), Irregular (5-ary)]
- id: alphabet
  label: Alphabet
  dtype: raw
  default: '2'
  options: ['1', '2', '4']
  option_labels: [BPSK, QPSK, 16QAM]
- id: alphabet_b
  label: Alphabet of B
  dtype: raw
  default: None
  hide: part
- id: broadcasts
  label: Broadcast Alphabets
  dtype: raw
  default: None
  hide: part
- id: sub_bands
  label: Sub-Bands
  dtype: int
  default: '48'
- id: selection
  label: Selection
  dtype: string
  default: '"minimum-distance"'
  options: ['"minimum-distance"', '"closest-neighbour"']
  option_labels: [Minimum distance, Closest neighbour]
  hide: part

value: |-
  ${ wnc.map_book(maps, alphabet, alphabet_b=alphabet_b, broadcasts=broadcasts, sub_bands=sub_bands, selection=selection) }

asserts:
- ${ sub_bands >= 1 and 48 % sub_bands == 0 }

templates:
  imports: from gnuradio import wnc
  var_make: |-
    self.${id} = ${id} = wnc.map_book(
        ${maps},
        ${alphabet},
        alphabet_b=${alphabet_b},
        broadcasts=${broadcasts},
        sub_bands=${sub_bands},
        selection=${selection},
    )

documentation: |-
  The alphabets and denoising maps of a two-way relay, as a variable. Give its ID to both
  Terminals and to the Relay. A map that a terminal could not invert is refused, with the
  two pairs that collide.

  Parameters
      Maps: XOR alone; the maps with as many labels as the alphabet has points; or all of
          them. Or a list of your own tables, in which table[a][b] is the relay's label.
      Alphabet: 1, 2 or 4 bits of Gray-labelled QAM, or a list of 2, 4, 8 or 16 points.
      Alphabet of B: B's points, if they differ from A's; else None.
      Broadcast Alphabets: For each map, the points that the relay sends, by label. With
          None they are designed.
      Sub-Bands: Groups of carriers that each get a map; a divisor of 48.
      Selection: The map with the largest minimum distance, or the one that joins the
          closest pairs, then the next closest, and so on.

file_format: 1
