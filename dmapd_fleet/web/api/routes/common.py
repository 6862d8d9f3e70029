"""What several routes share: their FastAPI dependencies, and the way to reply with a stream."""

from collections.abc import AsyncIterator
from typing import Annotated, Any
from urllib.parse import unquote

from fastapi import Depends, Header, Path, Query
from fastapi.requests import HTTPConnection
from fastapi.responses import StreamingResponse

from dmapd_fleet.core.model.limits import MAX_NAME, MAX_STEP
from dmapd_fleet.files.fields import to_name
from dmapd_fleet.web.api.link import FleetLink
from dmapd_fleet.web.api.watcher import Watcher
from dmapd_fleet.web.limits import MAX_STREAMS
from dmapd_fleet.web.problems import RefusedError

# These functions are `async` only because FastAPI would otherwise run each on a thread.


# This takes the connection because `refuse_undeclared` assumes that a route which takes the
# `Request` reads a body.
async def _watcher(connection: HTTPConnection) -> Watcher:
    watcher: Watcher = connection.app.state.watcher
    return watcher


async def _link(connection: HTTPConnection) -> FleetLink:
    return (await _watcher(connection)).link


async def _id(
    id: Annotated[str, Path(description="The id must be percent-encoded, including any `/`.")],
) -> str:
    return _checked("id", unquote(id))  # `web.guard.Guard` left `/` and `%` encoded.


async def _key(
    key: Annotated[
        str,
        Header(
            alias="Idempotency-Key",
            max_length=MAX_NAME,
            description="Of several requests with the same key, only the first is applied.",
        ),
    ] = "",
) -> str:
    return key and _checked("Idempotency-Key", key)


async def _expires(
    step: Annotated[
        float | None,
        Header(
            alias="Expires-At-Step",
            ge=0,
            le=MAX_STEP,
            description="The request is refused if it reaches the token server after this step.",
        ),
    ] = None,
) -> float | None:
    return step


def _checked(field: str, name: str) -> str:
    try:
        return to_name(name)
    except ValueError as error:
        raise RefusedError(422, field, str(error)) from None


Watching = Annotated[Watcher, Depends(_watcher)]
Link = Annotated[FleetLink, Depends(_link)]
PathId = Annotated[str, Depends(_id)]
Expires = Annotated[float | None, Depends(_expires)]
Key = Annotated[str, Depends(_key)]
Seconds = Annotated[
    float | None, Query(ge=0, le=86_400, description="The stream ends after this many seconds.")
]
EVENT_STREAM: dict[int | str, dict[str, Any]] = {200: {"content": {"text/event-stream": {}}}}


def event_stream(watcher: Watcher, chunks: AsyncIterator[bytes]) -> StreamingResponse:
    """Reply with server-sent events, unless too many streams are open."""

    async def counted() -> AsyncIterator[bytes]:
        watcher.streams += 1
        try:
            async for chunk in chunks:
                yield chunk
        finally:
            watcher.streams -= 1

    if watcher.streams >= MAX_STREAMS:
        raise RefusedError(429, "", f"{MAX_STREAMS} event streams are open already")
    unbuffered = {"X-Accel-Buffering": "no"}  # Tells nginx to pass each event on at once.
    return StreamingResponse(counted(), headers=unbuffered, media_type="text/event-stream")
