id: wnc_feedback_channel
label: Feedback Channel
category: '[WNC]/Air'
flags: [python]

parameters:
- id: symbols
  label: Payload Symbols
  dtype: int
  default: '16'
- id: delay
  label: Feedback Delay (rounds)
  dtype: int
  default: '4'
- id: loss
  label: Feedback Loss
  dtype: real
  default: '0'
- id: clock_ppm
  label: Clock Offset (ppm)
  dtype: real
  default: '0'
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
- label: clock
  domain: stream
  dtype: complex
- id: in
  domain: message
  optional: true

outputs:
- id: out
  domain: message
  optional: true
- id: stats
  domain: message
  optional: true

asserts:
- ${ 1 <= symbols <= 256 }
- ${ 1 <= delay <= 200 }
- ${ 0 <= loss <= 1 }
- ${ -500 <= clock_ppm <= 500 }
- ${ seed >= 0 }

templates:
  imports: from gnuradio import wnc
  make: |-
    wnc.feedback_channel(
        symbols=${symbols},
        delay=${delay},
        loss=${loss},
        clock_ppm=${clock_ppm},
        seed=${seed},
        await_reports=${await_reports},
    )
  callbacks:
  - set_loss(${loss})

documentation: |-
  Delays the relay's feedback by whole rounds and loses some of it. With sources in
  lockstep, a run repeats exactly.

  Ports
      clock: the relay's output samples.
      in: the relay's feedback, and any reports and acknowledgements.
      out: one PDU per round for the sources, empty when nothing arrives.
      stats: counters and measurements, as a dictionary every 100,000 samples.

  Parameters
      Payload Symbols: The sources' payload in OFDM symbols, which sets the length of a
          round.
      Feedback Delay (rounds): Rounds until feedback reaches the sources; 1 to 200.
      Feedback Loss: The fraction of feedback that is lost; 0 to 1.
      Clock Offset (ppm): How much faster the relay's sample clock runs than the sources',
          in parts per million.
      Seed: One seed gives one result. Give each block its own.
      Await Reports: Each round waits for both destinations' report ports, which must then
          be connected to the feedback input, so that a run that adapts or retransmits
          repeats exactly.

file_format: 1
