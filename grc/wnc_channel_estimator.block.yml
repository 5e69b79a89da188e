id: wnc_channel_estimator
label: Channel Estimator
category: '[WNC]/Modem'
flags: [python]

inputs:
- label: in
  domain: stream
  dtype: complex
  vlen: 52

outputs:
- label: y
  domain: stream
  dtype: complex
- label: h_a
  domain: stream
  dtype: complex
- label: h_b
  domain: stream
  dtype: complex
- id: stats
  domain: message
  optional: true

templates:
  imports: from gnuradio import wnc
  make: wnc.channel_estimator()

documentation: |-
  Estimates both transmitters' channels and the noise for each burst, and puts out the
  payload for the demappers. The relay's channel comes out as h_a.

  Ports
      in: the OFDM Receiver's carriers.
      y: payload symbols, tagged `burst`, `noise_variance` and `packet_len`.
      h_a, h_b: the linear gain of each channel, per symbol.
      stats: counters and measurements, as a dictionary every 100,000 samples.

file_format: 1
