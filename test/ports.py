"""TCP ports for tests, each held by one process on this machine at a time."""

import contextlib
import random
import socket

# Above those that Linux hands out, which any connection could take before the server is up.
PORTS = range(61_000, 65_536)

_claims = []


def own_port(count=1):
    """The first of `count` free ports in a row."""
    for first in random.SystemRandom().sample(PORTS[:-count], 100):
        with contextlib.suppress(OSError):
            for port in range(first, first + count):
                _claim(port)
            return first
    raise RuntimeError("no port is free")


def _claim(port):
    """Holding the UDP port of that number keeps other tests off it until exit."""
    with socket.socket(type=socket.SOCK_DGRAM) as claim:
        claim.bind(("127.0.0.1", port))
        socket.create_server(("127.0.0.1", port)).close()
        _claims.append(claim.dup())
