# SPDX-License-Identifier: GPL-3.0-or-later
"""What it means when one of a node's counters rises."""

MEANINGS = {
    "overflows": "overflow: the radio's samples came faster than this host took them",
    "skipped_samples": "this host fell behind the radio, and skipped samples to catch up",
    "late_bursts": "bursts were late, and lost all or in part; raise this node's lead under timing",
    "unused_slots": "the source was late, or waited for data, and left slots unused",
    "underflows": "underflow: the radio ran out of samples within a burst",
    "sequence_errors": "samples were lost on their way to the radio; check its Ethernet",
    "missing_a": "source A is missing: B's bursts arrive alone",
    "missing_b": "source B is missing: A's bursts arrive alone",
    "mismatched_bursts": "the sources' bursts differ in round or mode",
    "late_patches": "emulated side links, or the relay's own mask, came too late to use",
    "datagrams_from_strangers": "dropped datagrams from an address that the file does not list",
    "datagrams_malformed": "dropped malformed datagrams",
    "datagrams_other_version": "dropped datagrams of another gr-wnc version",
    "datagrams_unauthentic": "dropped datagrams with the wrong key, or none",
    "datagrams_stale": "dropped stale datagrams",
    "datagrams_replayed": "dropped replayed or overtaken datagrams",
    "datagrams_unsent": "the network would not take datagrams",
    "user_datagrams_dropped": "dropped users' datagrams: the queue is full, or the sender unlisted",
    "packets_dropped": "dropped packets that could not be written or sent on",
    "ip_packets_refused": "the TUN device refused packets: it is down, or they are not IP",
    "wrong_packets": "test packets arrived that are not what was sent",
}
