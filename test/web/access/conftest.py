import contextlib
import subprocess

import httpx
import pytest

from test.bringup.running import ROOT
from test.parts import require
from test.ports import own_port
from test.web.launched import until


@pytest.fixture(scope="package")
def issuer():
    """The address of an OpenID Connect provider on loopback, at which anybody can sign in."""
    program, port = ROOT / ".venv-provider/bin/oidc-provider-mock", own_port()
    require(program.exists(), "the OpenID Connect provider, which scripts/test installs,")

    def answers():
        with contextlib.suppress(httpx.TransportError):
            return httpx.get(f"http://127.0.0.1:{port}", trust_env=False).is_success
        return False

    with subprocess.Popen([program, "--port", str(port), "--require-nonce", "true"]) as provider:
        try:
            until(answers, "the provider")
            yield f"http://localhost:{port}"
        finally:
            provider.kill()
