"""Serves an application on a thread of its own, which leaves the main thread to ROS."""

from __future__ import annotations

import socket
import threading

import uvicorn
from fastapi import FastAPI

_BACKLOG = 2_048


class AppServer:
    """Runs uvicorn on a thread. The constructor binds the port, and raises OSError if it cannot."""

    def __init__(
        self, app: FastAPI, host: str, port: int, certificate: str = "", key: str = ""
    ) -> None:
        """With a certificate, it serves TLS and nothing else."""
        self._socket = _listen(host, port)
        config = uvicorn.Config(
            app,
            log_level="warning",
            ws="none",
            ssl_certfile=certificate or None,
            ssl_keyfile=key or None,
            backlog=_BACKLOG,
            # With proxy headers, a client could forge its address and evade the rate limit.
            proxy_headers=False,
            # This is longer than clients keep idle connections, so we never close one that a client
            # is about to reuse.
            timeout_keep_alive=75,
            timeout_graceful_shutdown=2,
        )
        self._server = uvicorn.Server(config)
        self._thread = threading.Thread(
            target=self._server.run, args=([self._socket],), name="http", daemon=True
        )
        self.url = _url("https" if certificate else "http", *self._socket.getsockname()[:2])

    def start(self) -> None:
        """Start answering requests."""
        self._thread.start()

    def stop(self) -> None:
        """Finish the requests that are under way, and close the port."""
        self._server.should_exit = True
        self._thread.join()


def _listen(host: str, port: int) -> socket.socket:
    family = socket.AF_INET6 if ":" in host else socket.AF_INET
    listener = socket.create_server((host, port), family=family, backlog=_BACKLOG)
    # Connections inherit this option. Without it, a reply's body waits 40 ms behind its headers.
    listener.setsockopt(socket.IPPROTO_TCP, socket.TCP_NODELAY, 1)
    return listener


def _url(scheme: str, address: str, port: int) -> str:
    if address in ("0.0.0.0", "::"):
        address = socket.gethostname()
    return f"{scheme}://[{address}]:{port}" if ":" in address else f"{scheme}://{address}:{port}"
