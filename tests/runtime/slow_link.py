"""A proxy on loopback that delays every byte, as a long link does."""

import socket
import time
from contextlib import contextmanager, suppress
from queue import SimpleQueue
from threading import Thread


@contextmanager
def slow_link(port, round_trip):
    """Gives the port that leads to `port`."""
    server, sockets = socket.create_server(("127.0.0.1", 0)), []

    def accept():
        with suppress(OSError):
            while True:
                near = server.accept()[0]
                sockets.extend((near, far := socket.create_connection(("127.0.0.1", port))))
                _relay(near, far, round_trip / 2)
                _relay(far, near, round_trip / 2)

    Thread(target=accept, daemon=True).start()
    try:
        yield server.getsockname()[1]
    finally:
        for each in (server, *sockets):
            with each, suppress(OSError):
                each.shutdown(socket.SHUT_RDWR)


def _relay(source, target, delay):
    on_the_way = SimpleQueue()

    def receive():
        with suppress(OSError):
            while data := source.recv(1 << 16):
                on_the_way.put((time.monotonic() + delay, data))
        on_the_way.put(None)

    def deliver():
        with suppress(OSError):
            for due, data in iter(on_the_way.get, None):
                time.sleep(max(0, due - time.monotonic()))
                target.sendall(data)
            target.shutdown(socket.SHUT_WR)

    for half in (receive, deliver):
        Thread(target=half, daemon=True).start()
