"""The routes that read the feed, a page at a time or as server-sent events."""

import asyncio
import contextlib
import json
import time
from collections.abc import AsyncIterator
from datetime import datetime
from typing import Annotated, Any

from fastapi import APIRouter, Header, Query, Response
from fastapi.responses import StreamingResponse
from pydantic import BaseModel, Field

from dmapd_fleet.core.model.limits import MAX_NAME, MAX_PAGE
from dmapd_fleet.core.model.requests import Refusal
from dmapd_fleet.web.access.directory import CALLER
from dmapd_fleet.web.api.link import FeedPage, ServerDownError
from dmapd_fleet.web.api.routes.common import EVENT_STREAM, Seconds, Watching, event_stream
from dmapd_fleet.web.api.watcher import Watcher
from dmapd_fleet.web.problems import RefusedError

router = APIRouter(tags=["feed"])

_POLL_SECONDS = 0.05
_REREAD_SECONDS = 1.0
"""A waiting reader's cursor is checked at this interval, as the fleet may have been restored."""

After = Annotated[
    str,
    Query(
        max_length=MAX_NAME,
        description="The cursor after which to begin, or `latest` for the end of the feed. "
        "Without it, the feed is read from its start.",
    ),
]


class EventView(BaseModel):
    """One change to the fleet."""

    cursor: str = Field(description="Pass this as `after` to get the events that follow.")
    type: str = Field(description="The kind of change, such as `order.completed`.")
    time: datetime = Field(description="The clock time of the change.")
    step: float = Field(description="The step of the change.")
    order: str | None = Field(description="The id of the order that has changed, if any.")
    revision: int | None = Field(description="Counts that order's events, from 1.")
    user: str | None = Field(description="The user whose request made the change, if any.")
    text: str = Field(description="What happened, in words for people.")
    data: dict[str, Any] = Field(description="The details, which depend on the `type`.")


class EventPage(BaseModel):
    """One page of the feed."""

    events: list[EventView] = Field(description="The events, oldest first.")
    next: str = Field(description="The cursor to go on from, even if there were no events.")


@router.get("/feed", response_model=EventPage)
async def read_feed(
    watcher: Watching,
    after: After = "",
    limit: Annotated[
        int, Query(ge=1, le=MAX_PAGE, description="A page has at most this many events.")
    ] = 100,
    wait: Annotated[
        float,
        Query(ge=0, le=60, description="If there is no event yet, wait this many seconds for one."),
    ] = 0,
) -> Response:
    """Read the stored feed of every change, oldest first.

    A cursor that has been pruned, or is from before a restore, gets 410.
    """
    ends, page = time.monotonic() + wait, await _read(watcher, after, limit)
    while not (page.events or watcher.closing) and time.monotonic() < ends:
        await _wait_for_more(watcher, page, ends)
        page = await _read(watcher, page.next, limit)
    body = f'{{"events":[{",".join(page.events)}],"next":"{page.next}"}}'
    return Response(body, media_type="application/json")


@router.get("/feed/stream", response_class=StreamingResponse, responses=EVENT_STREAM)
async def stream_feed(
    watcher: Watching,
    after: After = "",
    last_event_id: Annotated[
        str,
        Header(
            alias="Last-Event-ID",
            max_length=MAX_NAME,
            description="A cursor that takes the place of `after` when a client reconnects.",
        ),
    ] = "",
    seconds: Seconds = None,
) -> StreamingResponse:
    """Follow the feed as server-sent events, each with its cursor as its `id`.

    The stream waits while the token server is down. If its cursor becomes invalid, it ends with an
    event named `gone`.
    """
    start = await _read(watcher, last_event_id or after, limit=0)
    return event_stream(watcher, _follow(watcher, start, seconds))


async def _follow(watcher: Watcher, page: FeedPage, seconds: float | None) -> AsyncIterator[bytes]:
    ends = time.monotonic() + (float("inf") if seconds is None else seconds)
    yield f"id: {page.next}\n\n".encode()
    while not watcher.closing:
        try:
            page = await _read(watcher, page.next, MAX_PAGE)
        except ServerDownError:
            page = page._replace(events=[])
        except RefusedError as refused:
            yield b"event: gone\ndata: " + refused.response().body + b"\n\n"
            return
        blocks = (f"id: {json.loads(each)['cursor']}\ndata: {each}\n\n" for each in page.events)
        yield "".join(blocks).encode() or b": nothing new\n\n"
        if time.monotonic() >= ends and (seconds or not page.events):
            return
        if not page.events:
            await _wait_for_more(watcher, page, ends)


async def _read(watcher: Watcher, after: str, limit: int) -> FeedPage:
    reply, page = await watcher.link.feed(after, limit)
    if reply.refusal is Refusal.CONFLICT:
        raise RefusedError(410, reply.field, reply.reason)
    if not page:
        raise RefusedError.of(reply)
    if name := CALLER.get().name:
        watcher.feed_positions[name] = page.position
    return page


async def _wait_for_more(watcher: Watcher, page: FeedPage, ends: float) -> None:
    ends = min(ends, time.monotonic() + _REREAD_SECONDS)
    while time.monotonic() < ends:
        await asyncio.sleep(_POLL_SECONDS)
        with contextlib.suppress(ServerDownError):
            if watcher.link.feed_end() > page.position:
                return
