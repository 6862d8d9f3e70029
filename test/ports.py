"""TCP ports for tests, each held by one process on this machine at a time."""

import contextlib
import random
import socket

# Above those that Linux hands out, which any connection could take before the server is up.
PORTS = range(61_000, 65_536)

_claims = []


def own_port():
    """A free port. Holding the UDP port of that number keeps other tests off it until exit."""
    for port in random.SystemRandom().sample(PORTS, 100):
        with contextlib.suppress(OSError), socket.socket(type=socket.SOCK_DGRAM) as claim:
            claim.bind(("127.0.0.1", port))
            socket.create_server(("127.0.0.1", port)).close()
            _claims.append(claim.dup())
            return port
    raise RuntimeError("no port is free")
