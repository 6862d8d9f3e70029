"""The checks that a request passes before any route sees it."""

from __future__ import annotations

import asyncio
import time
from urllib.parse import unquote, urlsplit

from starlette.datastructures import Headers, MutableHeaders
from starlette.requests import ClientDisconnect, Request
from starlette.types import ASGIApp, Message, Receive, Scope, Send

from dmapd_fleet.files.hosts import is_loopback
from dmapd_fleet.files.users import Role
from dmapd_fleet.web import limits
from dmapd_fleet.web.access.directory import CALLER, Caller, Directory, DirectoryError
from dmapd_fleet.web.access.roles import PAGES, role_needed
from dmapd_fleet.web.problems import RefusedError
from dmapd_fleet.web.rate import RateLimit

_SECURITY_HEADERS = {
    "Content-Security-Policy": "default-src 'self'; base-uri 'none'; frame-ancestors 'none'",
    "Cross-Origin-Resource-Policy": "same-origin",
    "X-Content-Type-Options": "nosniff",
    "Cache-Control": "no-cache",
}


class _Revoked(Exception):
    """Ends a reply whose caller has lost the right to it."""


class Guard:
    """ASGI middleware that checks a request's host, origin, rate, caller and size.

    A session travels in a cookie, so it is the check of the origin that keeps another site's pages
    from using it.
    """

    def __init__(self, app: ASGIApp, directory: Directory, rate: RateLimit, max_body: int) -> None:
        self._app, self._directory, self._rate = app, directory, rate
        self._max_body = max_body

    async def __call__(self, scope: Scope, receive: Receive, send: Send) -> None:
        if scope["type"] != "http":
            return await self._app(scope, receive, send)
        request = Request({**scope, "path": _decode_within_segments(scope["raw_path"])}, receive)
        send, role = (
            _with_security_headers(send),
            role_needed(request.method, request.scope["path"]),
        )
        try:
            self._check_source(request)
            if role:
                self._admit(request, role, scope)
            body = await _read_body(request, self._max_body)
            # Sending a body can take minutes, in which a token may be revoked.
            caller = self._admit(request, role, scope) if role else None
        except RefusedError as refused:
            return await refused.response()(scope, receive, send)
        except ClientDisconnect:
            return None
        receive = _receive_again(body, receive)
        if not caller or self._directory.is_open:
            return await self._app(request.scope, receive, send)
        return await self._serve(caller, request, receive, send)

    def _check_source(self, request: Request) -> None:
        # A token already defeats DNS rebinding, so with one the gateway may have any host name.
        if self._directory.is_open:
            _check_host(request.headers)
        if request.scope["path"] not in PAGES:
            _check_origin(request.headers)
        if not self._rate.allows(request.client.host if request.client else "", time.monotonic()):
            raise RefusedError(429, "", "too many requests from this address; slow down")

    def _admit(self, request: Request, role: Role, logged: Scope) -> Caller:
        try:
            caller = self._directory.caller(request)
        except DirectoryError:
            raise RefusedError(503, "", "the gateway cannot read its users: see its log") from None
        if not caller:
            raise RefusedError(401, "Authorization", "must be 'Bearer' and a valid token")
        logged["user"] = caller.name
        if not caller.role.includes(role):
            cause = f"this needs the role {role}, and {caller.name} has the role {caller.role}"
            raise RefusedError(403, "", cause)
        return caller

    async def _serve(self, caller: Caller, request: Request, receive: Receive, send: Send) -> None:
        """Serve a request, and cut a stream or a long wait short if its caller's rights change."""
        has_begun = False

        async def send_if_allowed(message: Message) -> None:
            nonlocal has_begun
            is_start = message["type"] == "http.response.start"
            # A change that has been made is always answered.
            is_news = message.get("more_body") or (is_start and request.method == "GET")
            if is_news and not self._is_still(caller, request):
                raise _Revoked
            has_begun = True
            await send(message)

        earlier = CALLER.set(caller)
        try:
            await self._app(request.scope, receive, send_if_allowed)
        except* _Revoked:
            if has_begun:
                await send({"type": "http.response.body"})
            else:
                refused = RefusedError(401, "Authorization", "has changed while the request waited")
                await refused.response()(request.scope, receive, send)
        finally:
            CALLER.reset(earlier)

    def _is_still(self, caller: Caller, request: Request) -> bool:
        try:
            return self._directory.caller(request) == caller
        except DirectoryError:
            return False


def _check_host(headers: Headers) -> None:
    """Refuse any `Host` but loopback, so that another site cannot point its own name at us.

    That attack, DNS rebinding, would give the other site's pages the same origin as ours.
    """
    try:
        host = urlsplit("//" + headers.get("host", "")).hostname or ""
    except ValueError:
        host = ""
    if not is_loopback(host):
        raise RefusedError(403, "Host", "must be localhost or a loopback address")


def _check_origin(headers: Headers) -> None:
    """Refuse a request that a page of another origin has made.

    The browser's `Sec-Fetch-Site` header is trusted first, because a proxy may have changed `Host`
    so that it no longer matches `Origin`.
    """
    if (site := headers.get("sec-fetch-site", "none")) == "same-origin":
        return
    own = [f"{scheme}://{headers.get('host')}" for scheme in ("http", "https")]
    if site != "none" or headers.get("origin", own[0]) not in own:
        raise RefusedError(403, "Origin", "pages of other origins may not use this API")


async def _read_body(request: Request, max_bytes: int) -> bytes:
    """Read the whole body, and refuse one that is too large or arrives too slowly."""
    if request.headers.get("content-type", "").lower().startswith(limits.SHEET_TYPES):
        max_bytes = max(max_bytes, limits.MAX_SHEET)
    body, began = bytearray(), asyncio.get_running_loop().time()
    seconds = limits.BODY_SECONDS
    try:
        async with asyncio.timeout(seconds) as timeout:
            async for chunk in request.stream():
                body += chunk
                if len(body) > max_bytes:
                    raise RefusedError(413, "body", f"is over {max_bytes} bytes")
                seconds = limits.BODY_SECONDS * (1 + len(body) // limits.MAX_BODY)
                timeout.reschedule(began + seconds)
    except TimeoutError:
        raise RefusedError(408, "body", f"took over {seconds:g} s to send") from None
    return bytes(body)


def _decode_within_segments(raw_path: bytes) -> str:
    """Decode a path except for `/` and `%`, so that an id such as `PO/17` stays one segment."""
    segments = (unquote(segment) for segment in raw_path.split(b"/"))
    return "/".join(segment.replace("%", "%25").replace("/", "%2F") for segment in segments)


def _receive_again(body: bytes, receive: Receive) -> Receive:
    """Return an ASGI `receive` that hands the route the body which the guard has already read."""
    unread: list[Message] = [{"type": "http.request", "body": body}]

    async def replay() -> Message:
        return unread.pop() if unread else await receive()

    return replay


def _with_security_headers(send: Send) -> Send:
    async def send_with_headers(message: Message) -> None:
        if message["type"] == "http.response.start":
            MutableHeaders(scope=message).update(_SECURITY_HEADERS)
        await send(message)

    return send_with_headers
