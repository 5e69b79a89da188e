id: wnc_relay_station
label: Relay Station
category: '[WNC]/Testbed'
flags: [python]

parameters:
- id: testbed
  label: Testbed
  dtype: raw
  default: testbed
  hide: part
- id: node
  label: Relay
  dtype: name
  default: relay
- id: source
  label: USRP Source
  dtype: name
  default: usrp_source
- id: sink
  label: USRP Sink
  dtype: name
  default: usrp_sink
- id: record
  label: Record Directory
  dtype: string
  default: ''
  hide: part
- id: log
  label: Log File
  dtype: file_save
  default: ''
  hide: part

inputs:
- label: radio
  domain: stream
  dtype: complex
- label: relay
  domain: stream
  dtype: complex
- id: feedback
  domain: message
- id: async_msgs
  domain: message
- id: report
  domain: message
  optional: true
- id: node_stats
  domain: message
  optional: true

outputs:
- label: relay
  domain: stream
  dtype: complex
- label: radio
  domain: stream
  dtype: complex
- id: requests
  domain: message
  optional: true

templates:
  imports: from gnuradio import wnc
  make: |-
    wnc.relay_station(
        ${testbed},
        ${ 'None' if node == 'none' else 'self.' + node },
        self.${source},
        self.${sink},
        record=${record},
        log=${log},
    )

documentation: |-
  Runs a Relay on a half-duplex USRP. It sends each broadcast some rounds later, blanks what
  the radio hears meanwhile, bridges overflows, and sends the feedback over UDP.

  It sets the radio's clocks, rate, frequency, antennas and gains from the testbed file,
  checks them, and gives it any common PPS time. So choose No Sync in the UHD block. It
  shows the node's status on the console.

  Ports
      radio (input), relay (output): from the USRP Source, and on to the Relay.
      relay (input), radio (output): from the Relay, and on to the USRP Sink.
      feedback: from the Relay.
      async_msgs: from the USRP Sink, to count late bursts.
      report: from the node, for the sources if the testbed adapts.
      requests: to the Relay, from destinations that have missed a broadcast.
      node_stats: the `stats` of your own blocks, if they take the node's place.

  Parameters
      Testbed: The ID of a Testbed File.
      Relay: The ID of the Relay, or of a hierarchical block of your own;
          or none, for blocks of your own in this flowgraph.
      USRP Source: The ID of the UHD: USRP Source.
      USRP Sink: The ID of the UHD: USRP Sink. Its TSB tag name must be packet_len,
          and its stream args underflow_policy=next_burst.
      Record Directory: Where to record what the node hears, as SigMF; blank for nowhere.
      Log File: A file to which status and events are appended as JSON lines; blank for none.

file_format: 1
