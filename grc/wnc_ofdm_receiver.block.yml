id: wnc_ofdm_receiver
label: OFDM Receiver
category: '[WNC]/Modem'
flags: [python]

inputs:
- label: in
  domain: stream
  dtype: complex

outputs:
- label: out
  domain: stream
  dtype: complex
  vlen: 52
- id: stats
  domain: message
  optional: true

templates:
  imports: from gnuradio import wnc
  make: wnc.ofdm_receiver()

documentation: |-
  Finds bursts from one or two transmitters, removes DC and a carrier offset of up to 2.5%
  of the sample rate, reads the headers and takes the FFT.

  Ports
      in: samples at any level.
      out: 52 carriers per 80 samples, zero outside bursts. A `burst` tag holds the
          headers, the start in samples and the carrier offset in cycles per sample.
      stats: counters and measurements, as a dictionary every 100,000 samples.

file_format: 1
