"""Signs people in through an OpenID Connect provider, by the authorisation code flow with PKCE.

Authlib speaks the protocol and checks the ID token. The provider says only who somebody is, and the
users file says what they may do.
"""

from __future__ import annotations

import secrets
import zlib
from collections.abc import Mapping
from typing import Any

import httpx
from fastapi import FastAPI, Request
from fastapi.responses import RedirectResponse

from dmapd_fleet.files.extras import needs_extra
from dmapd_fleet.files.fields import Entry, parse
from dmapd_fleet.files.hosts import PrivateWebAddress
from dmapd_fleet.files.yaml_file import YamlFile
from dmapd_fleet.web.access.directory import Directory, Session
from dmapd_fleet.web.clients import client_options

with needs_extra("oidc"):
    from authlib.integrations.starlette_client import OAuth
    from starlette.middleware.sessions import SessionMiddleware


class _Settings(Entry):
    issuer: PrivateWebAddress
    client_id: str
    client_secret: str | None = None
    url: PrivateWebAddress
    """The address at which browsers reach the dashboard."""
    claim: str = "email"
    """The claim that holds the person's name in the users file."""


class _Refused(Exception):
    """The provider's answer does not name one of our users."""


class Provider:
    """The company's OpenID Connect provider, as an `oidc_file` describes it."""

    def __init__(self, path: str, directory: Directory) -> None:
        """Raises `InputError`. The provider is not contacted until somebody signs in."""
        file = YamlFile(path)
        with file.locating_errors():
            self._settings = given = parse(_Settings, file.content)
        self._directory, self.url = directory, given.url.rstrip("/")
        options = {"scope": "openid email profile", "code_challenge_method": "S256"}
        self._client = OAuth().register(
            "provider",
            client_id=given.client_id,
            client_secret=given.client_secret,
            server_metadata_url=f"{given.issuer.rstrip('/')}/.well-known/openid-configuration",
            client_kwargs=options | client_options(given.issuer),
        )

    def add_to(self, app: FastAPI) -> None:
        """Add the two routes of a sign-in. Call it after the guard has been added."""
        # Plain routes, because a provider may add any parameter to the callback's query.
        app.add_route("/sign-in", self._begin)
        app.add_route("/sign-in/callback", self._finish)
        app.add_middleware(
            SessionMiddleware,
            secret_key=secrets.token_hex(32),
            # Browsers share cookies among the ports of one host.
            session_cookie=f"dmapd_{zlib.crc32(self.url.encode()):08x}",
            max_age=None,
            https_only=self.url.startswith("https:"),
        )

    async def sign_out_url(self, session: Session) -> str | None:
        """Return where a browser ends its session with the provider too, if that offers it."""
        if not (url := (await self._client.load_server_metadata()).get("end_session_endpoint")):
            return None
        query = {"id_token_hint": session.id_token, "post_logout_redirect_uri": f"{self.url}/"}
        return str(httpx.URL(url).copy_merge_params(query))

    async def _begin(self, request: Request) -> Any:
        try:
            return await self._client.authorize_redirect(request, f"{self.url}/sign-in/callback")
        except Exception as error:  # Authlib passes on the errors of its HTTP and JWT libraries.
            return self._failed(request, f"The provider cannot be used: {error}")

    async def _finish(self, request: Request) -> RedirectResponse:
        try:
            token = await self._client.authorize_access_token(request)
            name = await self._name(token)
            if not (key := self._directory.begin_session(name, token["id_token"])):
                raise _Refused(f"{name} is not a user of this fleet. Ask its administrator.")
        except _Refused as refused:
            return self._failed(request, str(refused))
        except Exception as error:
            return self._failed(request, f"The provider did not sign you in: {error}")
        self._directory.end_session(request.session.get("id", ""))
        request.session["id"] = key
        return RedirectResponse(f"{self.url}/", 303)

    async def _name(self, token: Mapping[str, Any]) -> str:
        claims, wanted = token["userinfo"], self._settings.claim
        if wanted not in claims:  # Some providers leave it out of the ID token.
            more = await self._client.userinfo(token=token)
            claims = more if more["sub"] == claims["sub"] else claims
        if not isinstance(name := claims.get(wanted), str):
            raise _Refused(f"The provider did not send the claim '{wanted}'.")
        if wanted == "email" and claims.get("email_verified") in (False, "false"):
            raise _Refused(f"The provider has not verified the address {name}.")
        return name

    def _failed(self, request: Request, reason: str) -> RedirectResponse:
        print(f"A sign-in has failed: {reason[:300]!r}", flush=True)
        request.session["failure"] = reason[:300]
        return RedirectResponse(f"{self.url}/", 303)
