"""What the verbs for a running fleet share: a client of its gateway."""

from __future__ import annotations

import time
import uuid
from collections.abc import Iterator
from pathlib import Path
from typing import Annotated, Any, NoReturn
from urllib.parse import quote

import httpx
import typer

from dmapd_fleet.cli.output import console
from dmapd_fleet.cli.reading import tell
from dmapd_fleet.core.model.limits import MAX_PAGE
from dmapd_fleet.files.errors import InputError
from dmapd_fleet.files.hosts import is_private_channel
from dmapd_fleet.files.text import read_bytes
from dmapd_fleet.web.access.tokens import TOKEN_VARIABLE, token_in_environment
from dmapd_fleet.web.clients import client_options
from dmapd_fleet.web.limits import CSV, DEFAULT_PORT, MAX_SHEET, XLSX

DEFAULT_URL = f"http://127.0.0.1:{DEFAULT_PORT}"
UNREACHABLE = 1
"""The exit status when the gateway or the token server is down."""

UrlOption = Annotated[
    str,
    typer.Option(
        envvar="DMAPD_URL",
        help="The address of the fleet's HTTP gateway. If it needs an access token, set "
        "DMAPD_TOKEN.",
    ),
]
JsonOption = Annotated[bool, typer.Option("--json", help="Print the result as JSON.")]

_TRIES = 3
_TIMEOUT = httpx.Timeout(600, connect=5)
"""The HTTP timeouts in seconds. Importing the longest sheets takes minutes."""


class Remote:
    """Calls a fleet's gateway. A refusal raises `InputError`; no answer ends the command."""

    def __init__(self, url: str) -> None:
        token = token_in_environment()
        try:
            self._url = httpx.URL(url if "://" in url else f"http://{url}")
        except httpx.InvalidURL as error:
            raise InputError("--url", "", str(error)) from None
        if token and not is_private_channel(str(self._url)):
            cause = f"{TOKEN_VARIABLE} would cross the network in the clear: use https://"
            raise InputError(self._url, "", cause)
        self._http = httpx.Client(
            base_url=self._url,
            headers={"Authorization": f"Bearer {token}"} if token else {},
            timeout=_TIMEOUT,
            **client_options(str(self._url)),
        )

    def get(self, path: str, **query: Any) -> Any:
        return self.send("GET", path, params=query).json()

    def change(
        self, path: str, body: object = None, key: str | None = None, method: str = "POST"
    ) -> Any:
        """Send a change under an idempotency key, so that a retry cannot apply it twice."""
        headers = {"Idempotency-Key": key or uuid.uuid4().hex}
        return self.send(method, path, json=body, headers=headers).json()

    def upload(self, path: str, sheet: Path, columns: list[str] | None, **others: str) -> Any:
        """Send a sheet, and tell the user how it was read."""
        content = read_bytes(sheet, MAX_SHEET)
        headers = {"Content-Type": XLSX if sheet.suffix.lower() == ".xlsx" else CSV}
        query = {"column": columns or [], **{name: its for name, its in others.items() if its}}
        receipt = self.send(
            "POST", path, source=sheet, content=content, headers=headers, params=query
        ).json()
        tell(*(f"{sheet}: {note}" for note in receipt.get("notes", ())))
        return receipt

    def orders(self, **conditions: Any) -> Iterator[dict[str, Any]]:
        """Yield all orders that meet the conditions which are set, fetching a page at a time."""
        query = {name: value for name, value in conditions.items() if value}
        after = -1
        while after is not None:
            page = self.get("/orders", after=after, limit=MAX_PAGE, **query)
            yield from page["orders"]
            after = page["next"]

    def send(self, method: str, path: str, source: object = "", **options: Any) -> httpx.Response:
        """Send a request, and retry if the fleet is busy or silent. An error names `source`."""
        for attempt in range(_TRIES):
            time.sleep(attempt / 2)
            try:
                response = self._http.request(method, path, **options)
            except httpx.TransportError as error:
                problem = self._silence(error)
                continue
            except UnicodeError:
                raise InputError("", "", "an argument holds what cannot be sent as text") from None
            if response.is_success and "html" not in response.headers.get("content-type", ""):
                return response
            field, problem = self._problem(response)
            if response.status_code not in (429, 503):
                raise InputError(source, field, problem)
        return self._give_up(problem)

    def _silence(self, error: httpx.TransportError) -> str:
        if "CERTIFICATE_VERIFY_FAILED" in str(error):
            remedy = "SSL_CERT_FILE must name a file that holds it, or its authority's"
            return f"the gateway's certificate is not trusted ({error}): {remedy}"
        if isinstance(error, httpx.RemoteProtocolError | httpx.ReadError) or "[SSL" in str(error):
            other = "http" if self._url.scheme == "https" else "https"
            return f"the connection failed ({error}). Does the gateway expect {other}://?"
        return f"no gateway answers ({error}). Is the fleet running?"

    def _problem(self, response: httpx.Response) -> tuple[str, str]:
        if response.status_code == 401:
            return str(self._url), "needs a valid token in DMAPD_TOKEN"
        try:
            body = response.json()
            return body["field"], body["reason"]
        except (ValueError, KeyError, TypeError):
            self._give_up(f"this is no dmapd gateway (status {response.status_code})")

    def _give_up(self, problem: str) -> NoReturn:
        console(stderr=True).print(f"dmapd: {self._url}: {problem}", soft_wrap=True)
        raise typer.Exit(UNREACHABLE)


def order_path(order: str) -> str:
    return f"/orders/{quote(order, safe='', errors='replace')}"
