id: wnc_air_front_end
label: Air Front End
category: '[WNC]/Air'
flags: [python]

parameters:
- id: links
  label: Links
  dtype: int
  default: '2'
  hide: part
- id: snr_db
  label: SNR (dB)
  dtype: real
  default: '30'
- id: dc
  label: DC
  dtype: complex
  default: '0'
  hide: part
- id: clip
  label: Clip Level
  dtype: real
  default: '0'
  hide: part
- id: seed
  label: Seed
  dtype: int
  default: '0'
  hide: part

inputs:
- label: in
  domain: stream
  dtype: complex
  multiplicity: ${ links }

outputs:
- label: out
  domain: stream
  dtype: complex

asserts:
- ${ 1 <= links <= 64 }
- ${ snr_db >= -100 }
- ${ abs(dc) <= 1e6 }
- ${ 0 <= clip <= 1e6 }
- ${ seed >= 0 }

templates:
  imports: from gnuradio import wnc
  make: wnc.air_front_end(${snr_db}, dc=${dc}, clip=${clip}, seed=${seed})
  callbacks:
  - set_snr_db(${snr_db})
  - set_dc(${dc})
  - set_clip(${clip})

documentation: |-
  An emulated receiver: it sums the links that reach it, then adds noise, DC and clipping.

  Ports
      in: Air Links.
      out: what the receiver hears.

  Parameters
      Links: The number of inputs.
      SNR (dB): SNR per data carrier, in dB, of a burst that arrives with a gain of 0 dB.
      DC: DC added at the receiver, in sample units; a burst's RMS is 0.2.
      Clip Level: I and Q are clipped at this level, in sample units; 0 for no clipping.
      Seed: One seed gives one result. Give each block its own.

file_format: 1
