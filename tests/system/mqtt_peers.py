"""Just enough MQTT for tests: a client, and a broker that can be as strict as a cloud's."""

import contextlib
import socket
import socketserver
import threading
from typing import BinaryIO

CONNECT, SUBSCRIBE = 1, 8


def text(value: str) -> bytes:
    return len(value.encode()).to_bytes(2, "big") + value.encode()


def take_text(body: bytes) -> tuple[str, bytes]:
    end = 2 + int.from_bytes(body[:2], "big")
    return body[2:end].decode(), body[end:]


def packet(first: int, body: bytes) -> bytes:
    head, size = [first], len(body)
    while size > 127:
        head.append(size % 128 + 128)
        size //= 128
    return bytes([*head, size]) + body


def read_packet(stream: BinaryIO) -> tuple[int, bytes]:
    """Its type and body. Raises IndexError at the end of the stream."""
    kind, size = stream.read(1)[0] >> 4, 0
    for shift in range(0, 28, 7):
        digit = stream.read(1)[0]
        size += digit % 128 << shift
        if digit < 128:
            break
    return kind, stream.read(size)


class Client:
    """Of MQTT 3.1.1. It keeps every payload on every topic."""

    def __init__(self, port: int) -> None:
        self.heard: dict[str, list[str]] = {}
        self.in_order: list[tuple[str, bytes]] = []
        self.socket = socket.create_connection(("127.0.0.1", port))
        self.stream = self.socket.makefile("rb")
        self.socket.sendall(packet(0x10, text("MQTT") + b"\x04\x02\x00\x3c" + text("")))
        read_packet(self.stream)
        self.socket.sendall(packet(0x82, b"\x00\x01" + text("#") + b"\x00"))
        read_packet(self.stream)
        self.listener = threading.Thread(target=self.listen)
        self.listener.start()

    def listen(self) -> None:
        with contextlib.suppress(IndexError, OSError):
            while True:
                topic, payload = take_text(read_packet(self.stream)[1])
                self.heard.setdefault(topic, []).append(payload.decode(errors="replace"))
                self.in_order.append((topic, payload))

    def publish(self, topic: str, payload: str | bytes, retain: bool = False) -> None:
        body = payload.encode() if isinstance(payload, str) else payload
        self.socket.sendall(packet(0x30 + retain, text(topic) + body))

    def close(self) -> None:
        with contextlib.suppress(OSError):
            self.socket.shutdown(socket.SHUT_RDWR)
        self.listener.join()
        self.stream.close()
        self.socket.close()


class StrictBroker(socketserver.ThreadingTCPServer):
    """Refuses the filters in `forbidden`, and drops a client that asks for more than eight at once."""

    daemon_threads = True

    def __init__(self, forbidden: set[str]) -> None:
        super().__init__(("127.0.0.1", 0), StrictSession)
        self.forbidden = forbidden
        self.granted: set[str] = set()
        threading.Thread(target=self.serve_forever, daemon=True).start()


class StrictSession(socketserver.StreamRequestHandler):
    server: StrictBroker

    def handle(self) -> None:
        properties = b""
        with contextlib.suppress(IndexError, OSError):
            while True:
                kind, body = read_packet(self.rfile)
                if kind == CONNECT:
                    properties = b"\x00" if body[6] == 5 else b""
                    self.wfile.write(packet(0x20, b"\x00\x00" + properties))
                elif kind == SUBSCRIBE:
                    filters = self.filters_in(body[3 + body[2]:] if properties else body[2:])
                    if len(filters) > 8:
                        return
                    granted = set(filters) - self.server.forbidden
                    self.server.granted |= granted
                    answers = bytes(0 if one in granted else 0x80 for one in filters)
                    self.wfile.write(packet(0x90, body[:2] + properties + answers))

    @staticmethod
    def filters_in(rest: bytes) -> list[str]:
        filters = []
        while rest:
            one, rest = take_text(rest)
            filters.append(one)
            rest = rest[1:]
        return filters
