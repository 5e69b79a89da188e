id: wnc_nc_arq_sender
label: NC-ARQ Sender
category: '[WNC]/Multicast'
flags: [python]

parameters:
- id: receivers
  label: Receivers
  dtype: int
  default: '2'
- id: policy
  label: Policy
  dtype: enum
  default: '"s1"'
  options: ['"s1"', '"s2"', '"s3"', '"s4"']
  option_labels: ['S1, XOR of many', 'S2, XOR of two', 'S3, plain retransmission', 'S4, none']
- id: retries
  label: Retries
  dtype: raw
  default: None
- id: mode
  label: Mode
  dtype: raw
  default: None
- id: patience
  label: Patience (rounds)
  dtype: int
  default: '1000'
  hide: part

inputs:
- id: in
  domain: message
  optional: true
- id: feedback
  domain: message

outputs:
- label: out
  domain: stream
  dtype: complex
- id: stats
  domain: message
  optional: true

asserts:
- ${ 1 <= receivers <= 4 }
- ${ retries is None or 0 <= retries <= 1000 }
- ${ mode is None or 1 <= mode <= 6 }
- ${ 300 <= patience <= 1e9 }

templates:
  imports: from gnuradio import wnc
  make: |-
    wnc.nc_arq_sender(
        ${receivers},
        ${policy},
        retries=${retries},
        mode=${mode},
        patience=${patience},
    )

documentation: |-
  Sends the same packets to a group of NC-ARQ Receivers. It cuts them into segments, and
  repairs the losses of several receivers with one XOR. Each round waits for an NC-ARQ Air.

  Ports
      in: PDUs of bytes, of up to 1 MiB. Up to 32 MiB wait, and more are dropped. Once
          their supplier has ended, the stream ends when all have arrived.
      feedback: from the air's feedback_out.
      out: samples, with zeros between bursts.
      stats: those of the Link Sender inside it. A Function Probe on stats gets its own.

  Parameters
      Receivers: 1 to 4.
      Policy: S1 and S2 choose the mode by the group's mean error rate, and XOR any number
          of lost segments, or two. S3 and S4 go by the weakest receiver, and send each
          lost segment again alone, or not at all.
      Retries: How often a segment may be sent again. None is no limit.
      Mode: 1 to 6, for 0.5 to 4.5 bit/symbol. None adapts.
      Patience (rounds): After so many without progress, the others no longer wait for a
          receiver. It joins again when it decodes bursts.

file_format: 1
