id: wnc_butterfly_air
label: Butterfly Air
category: '[WNC]/Air'
flags: [python]

parameters:
- id: snr_mac
  label: MAC SNR (dB)
  dtype: real
  default: '40'
- id: snr_hsi
  label: Side Link SNR (dB)
  dtype: real
  default: '40'
- id: snr_bc
  label: Broadcast SNR (dB)
  dtype: real
  default: '40'
- id: snr_direct
  label: Direct SNR (dB)
  dtype: raw
  default: None
  hide: part
- id: gain_b_db
  label: Gain of B (dB)
  dtype: real
  default: '0'
  hide: part
- id: phase_deg
  label: Phase of B (deg)
  dtype: raw
  default: None
- id: drift_deg
  label: Phase Drift (deg)
  dtype: real
  default: '0'
  hide: part
- id: cfo_hz
  label: Carrier Offset (Hz)
  dtype: real
  default: '0'
- id: source_cfo_hz
  label: Offset of B (Hz)
  dtype: real
  default: '0'
  hide: part
- id: delay_b
  label: Delay of B (samples)
  dtype: real
  default: '0'
  hide: part
- id: taps
  label: Taps
  dtype: int
  default: '1'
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
- id: symbols
  label: Payload Symbols
  dtype: int
  default: '16'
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
- id: await_reports
  label: Await Reports
  dtype: bool
  default: 'False'
  options: ['True', 'False']
  option_labels: ['On', 'Off']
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
- id: tone_hz
  label: Tone Frequency (Hz)
  category: Room
  dtype: raw
  default: None
  hide: ${ 'part' if tone_hz is None else 'none' }
- id: noise_burst_db
  label: Noise Bursts (dB)
  category: Room
  dtype: raw
  default: None
  hide: ${ 'part' if noise_burst_db is None else 'none' }
- id: phase_noise_deg
  label: Phase Noise (deg)
  category: Room
  dtype: real
  default: '0'
  hide: ${ 'part' if phase_noise_deg == 0 else 'none' }
- id: iq_image_db
  label: IQ Image (dB)
  category: Room
  dtype: raw
  default: None
  hide: ${ 'part' if iq_image_db is None else 'none' }
- id: backoff_db
  label: Back-off (dB)
  category: Room
  dtype: raw
  default: None
  hide: ${ 'part' if backoff_db is None else 'none' }
- id: source_clock_ppm
  label: Clock of B (ppm)
  category: Room
  dtype: real
  default: '0'
  hide: ${ 'part' if source_clock_ppm == 0 else 'none' }

inputs:
- label: A
  domain: stream
  dtype: complex
- label: B
  domain: stream
  dtype: complex
- label: relay
  domain: stream
  dtype: complex
- id: feedback_in
  domain: message
  optional: true

outputs:
- label: relay
  domain: stream
  dtype: complex
- label: dest A
  domain: stream
  dtype: complex
- label: dest B
  domain: stream
  dtype: complex
- id: feedback_out
  domain: message
  optional: true
- id: stats
  domain: message
  optional: true

asserts:
- ${ -50 <= snr_mac <= 200 }
- ${ -50 <= snr_hsi <= 200 }
- ${ -50 <= snr_bc <= 200 }
- ${ snr_direct is None or -50 <= snr_direct <= 200 }
- ${ -40 <= gain_b_db <= 40 }
- ${ phase_deg is None or abs(phase_deg) <= 1e6 }
- ${ 0 <= drift_deg <= 1e6 }
- ${ abs(cfo_hz) <= samp_rate / 2 }
- ${ abs(cfo_hz + source_cfo_hz) <= samp_rate / 2 }
- ${ -42720 <= delay_b <= 42720 }
- ${ 1 <= taps <= 16 }
- ${ rician_db is None or -100 <= rician_db <= 100 }
- ${ 1 <= fade_rounds <= 1e6 }
- ${ -200 <= clock_ppm <= 200 }
- ${ abs(dc) <= 1e6 }
- ${ 0 <= clip <= 1e6 }
- ${ 1 <= feedback_delay <= 200 }
- ${ 0 <= feedback_loss <= 1 }
- ${ 1 <= symbols <= 256 }
- ${ samp_rate >= 1 }
- ${ seed >= 0 }
- ${ doppler_hz is None or 0 <= doppler_hz <= min(1000, samp_rate / 200) }
- ${ tone_db is None or -100 <= tone_db <= 60 }
- ${ tone_hz is None or abs(tone_hz) <= samp_rate / 2 }
- ${ noise_burst_db is None or -100 <= noise_burst_db <= 60 }
- ${ 0 <= phase_noise_deg <= 30 }
- ${ iq_image_db is None or -100 <= iq_image_db <= -6 }
- ${ backoff_db is None or -10 <= backoff_db <= 60 }
- ${ -50 <= source_clock_ppm <= 50 }

templates:
  imports: from gnuradio import wnc
  make: |-
    wnc.butterfly_air(
        ${snr_mac},
        ${snr_hsi},
        ${snr_bc},
        snr_direct=${snr_direct},
        gain_b_db=${gain_b_db},
        phase_deg=${phase_deg},
        drift_deg=${drift_deg},
        cfo_hz=${cfo_hz},
        source_cfo_hz=${source_cfo_hz},
        delay_b=${delay_b},
        taps=${taps},
        rician_db=${rician_db},
        fade_rounds=${fade_rounds},
        clock_ppm=${clock_ppm},
        dc=${dc},
        clip=${clip},
        feedback_delay=${feedback_delay},
        feedback_loss=${feedback_loss},
        symbols=${symbols},
        samp_rate=${samp_rate},
        seed=${seed},
        await_reports=${await_reports},
        doppler_hz=${doppler_hz},
        tone_db=${tone_db},
        tone_hz=${tone_hz},
        noise_burst_db=${noise_burst_db},
        phase_noise_deg=${phase_noise_deg},
        iq_image_db=${iq_image_db},
        backoff_db=${backoff_db},
        source_clock_ppm=${source_clock_ppm},
    )
  callbacks:
  - set_snr(${snr_mac}, ${snr_hsi}, ${snr_bc}, ${snr_direct})
  - set_cfo_hz(${cfo_hz}, ${source_cfo_hz})
  - set_phase_deg(${phase_deg})
  - set_gain_b_db(${gain_b_db})
  - set_drift_deg(${drift_deg})
  - set_feedback_loss(${feedback_loss})
  - set_interference(${tone_db}, ${tone_hz}, ${noise_burst_db})

documentation: |-
  Every link of the butterfly, and the feedback's way back to the sources.

  Ports
      A, B, relay (inputs): what each transmitter sends.
      relay, dest A, dest B (outputs): what each receiver hears.
      feedback_in, feedback_out: from the relay, and to the sources.
      stats: counters and measurements, as a dictionary every 100,000 samples.

  Parameters
      MAC SNR (dB): SNR per data carrier from each source to the relay, in dB.
      Side Link SNR (dB): SNR per data carrier from each source to the other destination,
          in dB.
      Broadcast SNR (dB): SNR per data carrier from the relay to each destination, in dB.
      Direct SNR (dB): SNR from each source to its own destination, in dB, or None for no
          such links.
      Gain of B (dB): How much stronger B is than A at the relay, in dB.
      Phase of B (deg): Phase of B against A at the relay, in degrees, or None to draw it
          from the seed.
      Phase Drift (deg): The phase walks at random, with this standard deviation in
          degrees after one second.
      Carrier Offset (Hz): The receiver's carrier offset, in Hz.
      Offset of B (Hz): B's carrier offset against A, in Hz.
      Delay of B (samples): B's lag behind A, in samples, up to a round.
      Taps: Rayleigh taps per link, drawn from the seed, with unit mean gain; 1 is a flat
          channel.
      Rician Factor (dB): Line of sight over scattered power, in dB; -100 is Rayleigh.
          Without Doppler, each link has flat fades of whole rounds, and None is no fading.
      Fade Length (rounds): Rounds for which a fade lasts, without Doppler.
      Clock Offset (ppm): Sample-clock offset over each hop, in parts per million.
      DC: DC added at the receiver, in sample units; a burst's RMS is 0.2.
      Clip Level: I and Q are clipped at this level, in sample units; 0 for no clipping.
      Feedback Delay (rounds): Rounds until feedback reaches the sources; 1 to 200.
      Feedback Loss: The fraction of feedback that is lost; 0 to 1.
      Payload Symbols: The sources' payload in OFDM symbols, which sets the length of a
          round.
      Sample Rate: Samples per second.
      Seed: One seed gives one result. Give each block its own.
      Await Reports: Each round waits for both destinations' report ports, which must then
          be connected to the feedback input, so that a run that adapts or retransmits
          repeats exactly.
      Doppler (Hz): The largest Doppler shift of continuous fading on each link, which is
          Rayleigh unless there is a Rician factor; None for no motion.
      Tone (dB): A tone at each receiver, in dB against its strongest link; None for no
          tone.
      Tone Frequency (Hz): The tone's distance from the carrier, or None to draw a place in
          the band from the seed.
      Noise Bursts (dB): Noise at each receiver for 0.2 ms at a time and a twentieth of the
          time, in dB against its strongest link; None for no bursts.
      Phase Noise (deg): RMS phase noise of each transmitter and receiver, 100 kHz wide.
      IQ Image (dB): The mirror image that each transmitter and receiver adds, such as -25;
          None for no image.
      Back-off (dB): How far a burst's power is under each amplifier's saturation; None for
          linear amplifiers.
      Clock of B (ppm): B's sample clock against A's, in parts per million.

file_format: 1
