# SPDX-License-Identifier: GPL-3.0-or-later
"""The PDUs between the receivers, the air and the sender."""

from typing import Any

import pmt

from ...nodes.messages import MessageSink


class Forwarder(MessageSink):
    """A MessageSink that sends PDUs too."""

    def add_outputs(self, *ports: str) -> None:
        for port in ports:
            self.message_port_register_out(pmt.intern(port))

    def publish(self, port: str, data: bytes = b"", **numbers: int) -> None:
        pdu = pmt.cons(pmt.to_pmt(numbers), pmt.init_u8vector(len(data), list(data)))
        self.message_port_pub(pmt.intern(port), pdu)

    def stop(self) -> bool:
        self.drain()
        return super().stop()


def is_byte_pdu(message: Any) -> bool:
    return bool(pmt.is_pair(message) and pmt.is_u8vector(pmt.cdr(message)))
