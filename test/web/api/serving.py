"""A real web server on loopback, in front of a fleet that is down."""

import contextlib

import httpx

from dmapd_fleet.web.api.app import Access, WebServer
from dmapd_fleet.web.api.link import ServerDownError

ADMITTED = 503
"""What a request gets that has passed every check."""


class DownLink:
    def watch_orders(self, _):
        pass

    def __getattr__(self, _):
        raise ServerDownError("it is down")


@contextlib.contextmanager
def serving(port=0, verify=True, **access):
    server = WebServer(DownLink(), "127.0.0.1", port, Access(**access))
    server.start()
    with contextlib.ExitStack() as stack:
        stack.callback(server.stop)
        options = {"timeout": 60, "trust_env": False, "verify": verify}
        yield stack.enter_context(httpx.Client(base_url=server.url, **options))
