id: wnc_nc_arq_air
label: NC-ARQ Air
category: '[WNC]/Multicast'
flags: [python]

parameters:
- id: receivers
  label: Receivers
  dtype: int
  default: '2'
- id: snr_db
  label: SNR (dB)
  dtype: raw
  default: '20'
- id: taps
  label: Taps
  dtype: int
  default: '1'
- id: cfo_hz
  label: Carrier Offset (Hz)
  dtype: real
  default: '0'
- id: rician_db
  label: Rician Factor (dB)
  dtype: raw
  default: None
  hide: part
- id: fade_rounds
  label: Fade Length (rounds)
  dtype: int
  default: '1'
  hide: part
- id: clock_ppm
  label: Clock Offset (ppm)
  dtype: real
  default: '0'
  hide: part
- id: feedback_delay
  label: Feedback Delay (rounds)
  dtype: int
  default: '4'
  hide: part
- id: feedback_loss
  label: Feedback Loss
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
- id: doppler_hz
  label: Doppler (Hz)
  category: Room
  dtype: raw
  default: None
  hide: ${ 'part' if doppler_hz is None else 'none' }
- id: tone_db
  label: Tone (dB)
  category: Room
  dtype: raw
  default: None
  hide: ${ 'part' if tone_db is None else 'none' }
- id: noise_burst_db
  label: Noise Bursts (dB)
  category: Room
  dtype: raw
  default: None
  hide: ${ 'part' if noise_burst_db is None else 'none' }

inputs:
- label: in
  domain: stream
  dtype: complex
- id: feedback_in
  domain: message

outputs:
- label: out
  domain: stream
  dtype: complex
  multiplicity: ${ receivers }
- id: feedback_out
  domain: message

asserts:
- ${ 1 <= receivers <= 4 }
- ${ abs(cfo_hz) <= samp_rate / 2 }
- ${ 1 <= taps <= 16 }
- ${ rician_db is None or -100 <= rician_db <= 100 }
- ${ 1 <= fade_rounds <= 1e6 }
- ${ -200 <= clock_ppm <= 200 }
- ${ 1 <= feedback_delay <= 200 }
- ${ 0 <= feedback_loss <= 1 }
- ${ samp_rate >= 1 }
- ${ seed >= 0 }
- ${ doppler_hz is None or 0 <= doppler_hz <= min(1000, samp_rate / 200) }
- ${ tone_db is None or -100 <= tone_db <= 60 }
- ${ noise_burst_db is None or -100 <= noise_burst_db <= 60 }

templates:
  imports: from gnuradio import wnc
  make: |-
    wnc.nc_arq_air(
        ${receivers},
        ${snr_db},
        taps=${taps},
        cfo_hz=${cfo_hz},
        rician_db=${rician_db},
        fade_rounds=${fade_rounds},
        clock_ppm=${clock_ppm},
        feedback_delay=${feedback_delay},
        feedback_loss=${feedback_loss},
        samp_rate=${samp_rate},
        seed=${seed},
        doppler_hz=${doppler_hz},
        tone_db=${tone_db},
        noise_burst_db=${noise_burst_db},
    )
  callbacks:
  - set_snr(${snr_db})
  - set_cfo_hz(${cfo_hz})
  - set_feedback_loss(${feedback_loss})
  - set_interference(${tone_db}, None, ${noise_burst_db})

documentation: |-
  An emulated path from an NC-ARQ Sender to each of its receivers, and their feedback's
  way back. It paces the sender, so that one seed gives one result.

  Ports
      in: the sender's samples.
      feedback_in: from every receiver's feedback.
      out: what each receiver hears.
      feedback_out: to the sender's feedback.

  Parameters
      Receivers: 1 to 4.
      SNR (dB): One for all, or a list with one for each receiver; -50 to 200.
      Taps: Rayleigh taps of each path; 1 is a flat channel.
      Carrier Offset (Hz): Each receiver's.
      Rician Factor (dB): Of each path's own fading; -100 is Rayleigh, and None is none.
      Fade Length (rounds): How long a fade lasts, without Doppler.
      Clock Offset (ppm): The receivers' sample clocks against the sender's.
      Feedback Delay (rounds): On top of the two that a receiver takes to answer.
      Feedback Loss: The fraction of the statuses that is lost.
      Sample Rate: Gives the frequencies their scale.
      Seed: Of the paths, the noise and the losses.
      Doppler (Hz): The largest shift of continuous fading, or None.
      Tone (dB): A tone at each receiver, against the sender, or None.
      Noise Bursts (dB): Short bursts of noise, against the sender, or None.

file_format: 1
