# SPDX-License-Identifier: GPL-3.0-or-later
"""The PDUs between the receivers, the air and the sender."""

import pmt

from ...nodes.messages import MessageSink, byte_pdu


class Forwarder(MessageSink):
    """A MessageSink that sends PDUs too."""

    def add_outputs(self, *ports: str) -> None:
        for port in ports:
            self.message_port_register_out(pmt.intern(port))

    def publish(self, port: str, data: bytes = b"", **numbers: int) -> None:
        self.message_port_pub(pmt.intern(port), byte_pdu(data, **numbers))

    def stop(self) -> bool:
        self.drain()
        return super().stop()
