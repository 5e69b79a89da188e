id: wnc_group_air
label: Group Air
category: '[WNC]/Air'
flags: [python]

parameters:
- id: sinks
  label: Sinks
  dtype: int
  default: '5'
- id: snr_mac
  label: SNR of A (dB)
  dtype: real
  default: '40'
- id: snr_step_db
  label: SNR Step (dB)
  dtype: real
  default: '0'
- id: cfo_hz
  label: Carrier Offset (Hz)
  dtype: real
  default: '0'
- id: taps
  label: Taps
  dtype: int
  default: '1'
- id: rician_db
  label: Rician Factor (dB)
  dtype: raw
  default: 'None'
  hide: part
- id: doppler_hz
  label: Doppler (Hz)
  dtype: raw
  default: 'None'
  hide: part
- id: feedback_loss
  label: Feedback Loss
  dtype: real
  default: '0'
  hide: part
- id: symbols
  label: Payload Symbols
  dtype: int
  default: '16'
- id: samp_rate
  label: Sample Rate
  dtype: real
  default: 'samp_rate'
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
- id: feedback_in
  domain: message
  optional: true

outputs:
- label: out
  domain: stream
  dtype: complex
  multiplicity: ${ sinks }
- id: feedback_out
  domain: message
  optional: true
- id: stats
  domain: message
  optional: true

asserts:
- ${ 2 <= sinks <= 5 }
- ${ -50 <= snr_mac <= 200 }
- ${ 0 <= snr_step_db <= 40 }
- ${ abs(cfo_hz) <= samp_rate / 2 }
- ${ 1 <= taps <= 16 }
- ${ rician_db is None or -100 <= rician_db <= 100 }
- ${ doppler_hz is None or 0 <= doppler_hz <= min(1000, samp_rate / 200) }
- ${ 0 <= feedback_loss <= 1 }
- ${ 1 <= symbols <= 256 }
- ${ samp_rate >= 1 }
- ${ seed >= 0 }

templates:
  imports: from gnuradio import wnc
  make: |-
    wnc.group_air(
        ${sinks},
        ${snr_mac},
        snr_step_db=${snr_step_db},
        cfo_hz=${cfo_hz},
        taps=${taps},
        rician_db=${rician_db},
        doppler_hz=${doppler_hz},
        feedback_loss=${feedback_loss},
        symbols=${symbols},
        samp_rate=${samp_rate},
        seed=${seed},
    )
  callbacks:
  - set_snr(${snr_mac})
  - set_cfo_hz(${cfo_hz})
  - set_feedback_loss(${feedback_loss})

documentation: |-
  The paths from a Group Sender to its sinks, and the way back of their reports.

  Ports
      in: what the sender sends.
      out: what each sink hears, A's first.
      feedback_in: every sink's report. Each round waits for them all.
      feedback_out: to a Mode Controller, or to the sender's feedback.
      stats: counters and measurements, as a dictionary every 100,000 samples.

  Parameters
      Sinks: 2 to 5.
      SNR of A (dB): Per data carrier, at the first sink.
      SNR Step (dB): How much weaker each sink is than the one before.
      Carrier Offset (Hz): Each receiver's carrier offset.
      Taps: Rayleigh taps per link, drawn from the seed; 1 is a flat channel.
      Rician Factor (dB): Line of sight over scattered power; -100 is Rayleigh. Without Doppler,
          each link fades anew in every round, and None is no fading.
      Doppler (Hz): The largest Doppler shift of continuous fading; None for no motion.
      Feedback Loss: The fraction of feedback that is lost; 0 to 1.
      Payload Symbols: As the sender has them.
      Sample Rate: Samples per second.
      Seed: One seed gives one result.

file_format: 1
