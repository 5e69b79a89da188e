id: wnc_multiple_access_air
label: Multiple-Access Air
category: '[WNC]/Air'
flags: [python]

parameters:
- id: snr_mac
  label: MAC SNR (dB)
  dtype: real
  default: '40'
- id: snr_hsi
  label: Side SNR (dB)
  dtype: real
  default: '40'
- id: snr_bc
  label: Broadcast SNR (dB)
  dtype: real
  default: '40'
- id: cut_link
  label: Cut Link
  dtype: raw
  default: 'None'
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
- id: await_reports
  label: Await Reports
  dtype: bool
  default: 'False'
  options: ['True', 'False']
  option_labels: ['On', 'Off']
  hide: part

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
- label: destination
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
- ${ abs(cfo_hz) <= samp_rate / 2 }
- ${ 1 <= taps <= 16 }
- ${ rician_db is None or -100 <= rician_db <= 100 }
- ${ doppler_hz is None or 0 <= doppler_hz <= min(1000, samp_rate / 200) }
- ${ 0 <= feedback_loss <= 1 }
- ${ 1 <= symbols <= 256 }
- ${ samp_rate >= 1 }
- ${ seed >= 0 }
- ${ cut_link in (None, "", "a_side", "b_side", "broadcast", "a_relay", "b_relay") }

templates:
  imports: from gnuradio import wnc
  make: |-
    wnc.multiple_access_air(
        ${snr_mac},
        ${snr_hsi},
        ${snr_bc},
        cut_link=${cut_link},
        cfo_hz=${cfo_hz},
        taps=${taps},
        rician_db=${rician_db},
        doppler_hz=${doppler_hz},
        feedback_loss=${feedback_loss},
        symbols=${symbols},
        samp_rate=${samp_rate},
        seed=${seed},
        await_reports=${await_reports},
    )
  callbacks:
  - set_snr(${snr_mac}, ${snr_hsi}, ${snr_bc})
  - set_cut_link(${cut_link})
  - set_cfo_hz(${cfo_hz})
  - set_feedback_loss(${feedback_loss})

documentation: |-
  The links of two sources and a relay to one destination, and the feedback's way back.

  Ports
      A, B, relay (inputs): what each transmitter sends.
      relay, destination (outputs): what each receiver hears.
      feedback_in, feedback_out: from the relay and the destination, and to the sources.
      stats: counters and measurements, as a dictionary every 100,000 samples.

  Parameters
      MAC SNR (dB): From each source to the relay.
      Side SNR (dB): From each source to the destination.
      Broadcast SNR (dB): From the relay to the destination.
      Cut Link: "a_side", "b_side" or "broadcast" erases that slot; None erases none.
      Carrier Offset (Hz): Each receiver's carrier offset.
      Taps: Rayleigh taps per link, drawn from the seed; 1 is a flat channel.
      Rician Factor (dB): Line of sight over scattered power; -100 is Rayleigh. Without Doppler,
          each link fades anew in every round, and None is no fading.
      Doppler (Hz): The largest Doppler shift of continuous fading; None for no motion.
      Feedback Loss: The fraction of feedback that is lost; 0 to 1.
      Payload Symbols: As the sender has them.
      Sample Rate: Samples per second.
      Seed: One seed gives one result.
      Await Reports: Each round waits for the destination's report, so that a run that
          retransmits repeats exactly.

file_format: 1
