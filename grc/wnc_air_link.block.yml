id: wnc_air_link
label: Air Link
category: '[WNC]/Air'
flags: [python]

parameters:
- id: gain_db
  label: Gain (dB)
  dtype: real
  default: '0'
- id: phase_deg
  label: Phase (deg)
  dtype: real
  default: '0'
- id: taps
  label: Taps
  dtype: complex_vector
  default: '[1]'
- id: delay
  label: Delay (samples)
  dtype: real
  default: '0'
- id: cfo_hz
  label: Carrier Offset (Hz)
  dtype: real
  default: '0'
- id: drift_deg
  label: Phase Drift (deg)
  dtype: real
  default: '0'
  hide: part
- id: clock_ppm
  label: Clock Offset (ppm)
  dtype: real
  default: '0'
  hide: part
- id: samp_rate
  label: Sample Rate
  dtype: real
  default: samp_rate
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

outputs:
- label: out
  domain: stream
  dtype: complex

asserts:
- ${ -300 <= gain_db <= 100 }
- ${ 1 <= len(taps) <= 256 }
- ${ 0 <= delay <= 1e6 }
- ${ abs(cfo_hz) <= samp_rate / 2 }
- ${ 0 <= drift_deg <= 1e6 }
- ${ -500 <= clock_ppm <= 500 }
- ${ samp_rate >= 1 }
- ${ seed >= 0 }

templates:
  imports: from gnuradio import wnc
  make: |-
    wnc.air_link(
        gain_db=${gain_db},
        phase_deg=${phase_deg},
        taps=${taps},
        delay=${delay},
        cfo_hz=${cfo_hz},
        drift_deg=${drift_deg},
        clock_ppm=${clock_ppm},
        samp_rate=${samp_rate},
        seed=${seed},
    )
  callbacks:
  - set_gain_db(${gain_db})
  - set_phase_deg(${phase_deg})
  - set_cfo_hz(${cfo_hz})
  - set_drift_deg(${drift_deg})

documentation: |-
  One emulated radio path, without noise. No tag crosses it.

  Ports
      in: a transmitter's samples.
      out: for an Air Front End.

  Parameters
      Gain (dB): Power gain in dB.
      Phase (deg): Phase in degrees.
      Taps: Multipath: up to 256 linear gains, one sample apart.
      Delay (samples): Delay in samples, which may be fractional.
      Carrier Offset (Hz): The receiver's carrier offset, in Hz.
      Phase Drift (deg): The phase walks at random, with this standard deviation in
          degrees after one second.
      Clock Offset (ppm): How much faster the receiver's sample clock runs, in parts per
          million. Links into one front end must agree on it.
      Sample Rate: Samples per second.
      Seed: One seed gives one result. Give each block its own.

file_format: 1
